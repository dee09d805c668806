// The line above the graph: what the step decided or, in predict mode, the question and feedback.

import { drawBlocks } from "./blocks.js";
import { box, classes, html, scroller } from "./dom.js";

/** @typedef {Record<string, {choice: number, right: boolean}>} Answers By step index. */

/** Whether the step still waits for the student's answer. */
export const isSecret = ({ frame, answers }) =>
  Boolean(answers && frame.question && !answers[frame.index]);

/** Whether the student has answered their way to the end. */
export const isReview = (view) =>
  Boolean(view.answers && view.outline.finished && !isSecret(view)) &&
  view.frame.index === view.outline.count - 1 &&
  Object.keys(view.answers).length > 0;

/** @param {Answers} answers */
function drawScore(answers) {
  const given = Object.values(answers);
  return box("score", `Score: ${given.filter((answer) => answer.right).length} of ${given.length}`);
}

const button = (text, click, key) =>
  html(
    "button",
    { type: "button", class: classes("button"), "data-key": key, "data-heir": true, click },
    text,
  );

/**
 * Returns what to draw, and what a screen reader should say.
 * @param {boolean} reviewed Whether the review has been seen, so that a mistake leads back to it.
 */
export function drawVerdict(view, act, reviewed) {
  const { frame, answers } = view;
  const { question, index } = frame;
  if (view.result) {
    const { label, tone, blocks } = view.result;
    const sentence = scroller("sentence", drawBlocks(blocks, act));
    return {
      spoken: `${label}. ${sentence.textContent}`,
      drawn: [box(`badge is-${tone}`, label), sentence],
    };
  }
  if (isSecret(view)) {
    const choose = (choice) => () => act({ type: "answer", index, choice });
    const choices = question.choices.map((text, choice) =>
      button(text, choose(choice), `choice ${choice}`),
    );
    return {
      spoken: question.prompt,
      drawn: [
        box("badge is-question", "Your turn", drawScore(answers)),
        scroller(
          "sentence",
          html("b", {}, question.prompt),
          html(
            "span",
            { class: classes("choices"), role: "group", "aria-label": "Your answer" },
            choices,
          ),
        ),
      ],
    };
  }
  const answer = question && answers?.[index];
  const right = answer && question.choices[question.answer];
  const feedback =
    answer &&
    (answer.right
      ? ""
      : `You chose “${question.choices[answer.choice]}”; the answer is “${right}”. `);
  const label = answer ? (answer.right ? "✓ Right" : "✗ Not quite") : frame.label;
  const tone = answer ? (answer.right ? "is-yes" : "is-no") : frame.changed ? "is-changed" : "";
  const [way, move] =
    reviewed && answer?.right === false
      ? ["Back to the review", "last_step"]
      : ["Next question", "next_question"];
  const onward = () => act({ type: "move", move });
  return {
    spoken: `${label}. ${feedback || ""}${frame.sentence}`,
    drawn: [
      box(`badge ${tone}`, label, answers && drawScore(answers)),
      scroller("sentence", feedback && html("b", {}, feedback), frame.sentence),
      answers && index < view.outline.count - 1 && button(way, onward, "onward"),
    ],
  };
}
