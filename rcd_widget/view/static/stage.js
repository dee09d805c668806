// One step of a run, or its result, drawn whole. The panel and the standalone page both use this.

import { drawParts } from "./blocks.js";
import { createCommentary } from "./commentary.js";
import { box, classes, html, region } from "./dom.js";
import { createEvidencePane } from "./evidence_pane.js";
import { createGraphPane } from "./graph_pane.js";
import { createSets } from "./sets.js";
import { createTimeline } from "./timeline.js";
import { attachTooltip } from "./tooltip.js";
import { drawVerdict, isReview, isSecret } from "./verdict.js";

/** @typedef {object} View `View` in view/shapes.py, with its `outline` and `drawing`. */

const LABEL = "RCD, step by step. Use the left and right arrow keys.";

/** @param {import("./dom.js").Act} act */
export function createStage(act) {
  const element = html("div", {
    class: classes("root", "stage"),
    tabindex: 0,
    role: "group",
    "aria-label": LABEL,
  });
  const flag = (name, on) => element.classList.toggle(`rcd-is-${name}`, on);
  const [timeline, evidence, commentary, sets] = [
    createTimeline(act),
    createEvidencePane(),
    createCommentary(act),
    createSets(act),
  ];
  const graph = createGraphPane(act, (enlarged) => flag("enlarged", enlarged), [
    evidence.ranks,
    commentary.toggle,
  ]);
  const [opening, position, verdict] = ["opening", "position", "verdict"].map(region);
  const announcer = html("div", {
    class: classes("unseen"),
    "aria-live": "polite",
    "aria-atomic": "true",
  });
  element.append(
    timeline.element,
    box("lead", opening.element, position.element, verdict.element),
    box("left", graph.element, sets.element),
    box("right", evidence.element, commentary.elements),
    announcer,
  );
  let glossary = {};
  let [timer, reviewed] = [null, false];
  attachTooltip(element, "term", (term) => glossary[term]);

  /** @param {View} view */
  function update(view) {
    const { outline, frame } = view;
    const secret = isSecret(view);
    const step = `Step ${frame.index + 1} of ${outline.count}`;
    reviewed = Boolean(view.answers) && (reviewed || isReview(view));
    const { drawn, spoken } = drawVerdict(view, act, reviewed);
    glossary = outline.glossary;
    flag(
      "wordy",
      outline.names.some((name) => name.length > 10),
    );
    flag("result", Boolean(view.result));
    flag("editing", Boolean(view.editing));
    flag("asking", Boolean(view.asked));
    flag("predicting", Boolean(view.answers));
    timeline.update(outline, frame.index, Boolean(view.answers));
    const opens = frame.index === 0 && !view.result && !view.answers;
    opening.show(opens, () => opens && outline.opening);
    // Only if they differ, or a button could be replaced in the middle of a click.
    position.show([frame.subject, frame.where, step, outline.finished], () => [
      html("span", { class: classes("subject") }, drawParts(frame.subject, act)),
      html(
        "span",
        {},
        html("b", { class: classes("step") }, step),
        !outline.finished && html("b", { class: classes("unfinished") }, " so far"),
        " · ",
        drawParts(frame.where, act),
      ),
    ]);
    verdict.show(
      [spoken, frame.index, outline.count, view.answers, view.result, reviewed],
      () => drawn,
    );
    graph.update(view, secret);
    sets.update(view, secret);
    evidence.update(view, secret);
    commentary.update(view, secret);
    const speech = view.result ? spoken : `${step}. ${spoken}`;
    if (!view.delay && announcer.textContent !== speech) announcer.textContent = speech;
    // Each step is asked for only once the last is on screen, so a slow kernel builds no backlog.
    clearTimeout(timer);
    const tick = () => act({ type: "tick", index: frame.index });
    if (view.delay && !secret && !view.result) timer = setTimeout(tick, view.delay);
  }

  return { element, update, stop: () => clearTimeout(timer) };
}
