// The end of predict mode: the score, and each mistake with a way back to its step.

import { drawBlocks } from "./blocks.js";
import { box, scroller } from "./dom.js";

/** @param {import("./stage.js").View} view */
export function drawReview({ answers, missed }, act) {
  const count = Object.keys(answers).length;
  const items = missed.map(([index, { about, choices, answer }]) => {
    const text = `Step ${index + 1}`;
    return [
      { text, label: `Back to step ${index + 1}`, style: "link", action: { type: "goto", index } },
      `, on ${about}: you chose “${choices[answers[index].choice]}”, `,
      `and the answer is “${choices[answer]}”.`,
    ];
  });
  const said = (words) => ({ type: "text", parts: [words], style: "" });
  const blocks = items.length ? [{ type: "list", items }] : [said("You made no mistake.")];
  return [
    box("pane-title", `Review: ${count - missed.length} of ${count} right`),
    scroller("blocks", drawBlocks(blocks, act)),
  ];
}
