// The card under the evidence. It shows whatever was last asked for: why a pair has its edge, what
// an edit changed, predict mode's review, or the whole algorithm. Otherwise it gives the current
// line, and the pass so far.

import { drawBlocks, drawParts } from "./blocks.js";
import { box, classes, html, region, scroller } from "./dom.js";
import { drawReview } from "./review.js";
import { isReview } from "./verdict.js";

const closer = (label, action) => ({ text: "✕", label, style: "button close", action });
const CLOSE_WHY = closer("Close the answer", { type: "why", pair: null });
const CLOSE_NOTICE = closer("Close this note", { type: "dismiss" });

function drawLine(text, current) {
  const indent = text.length - text.trimStart().length;
  return html(
    "li",
    { style: `--indent:${indent}`, "aria-current": current && "step" },
    text.trim(),
  );
}

/**
 * `toggle` opens the whole algorithm, and is for the stage to place.
 * @param {import("./dom.js").Act} act
 */
export function createCommentary(act) {
  const [why, notice, summary] = ["pane why", "pane change", "summary"].map(region);
  const [lines, review] = ["lines", "pane review"].map(region);
  const click = () => {
    whole = !whole;
    again();
  };
  const toggle = html("button", { type: "button", class: classes("link"), click }, "The algorithm");
  const shut = html(
    "button",
    { type: "button", class: classes("button", "close"), "aria-label": "This line only", click },
    "✕",
  );
  const card = box("pane commentary", box("algorithm", lines.element, shut), summary.element);
  let [whole, again] = [false, null];
  // A section that is open over the evidence ends where this card begins.
  new ResizeObserver(() => {
    const height = `${notice.element.offsetHeight}px`;
    notice.element.closest(".rcd-panel")?.style.setProperty("--rcd-change-height", height);
  }).observe(notice.element);

  /** @param {import("./stage.js").View} view */
  function update(view, secret) {
    const { outline, frame } = view;
    again = () => update(view, secret);
    why.element.hidden = !view.why;
    notice.element.hidden = Boolean(view.why) || !view.notice.length;
    card.hidden = Boolean(view.why || view.result) || view.notice.length > 0 || isReview(view);
    review.element.hidden = !isReview(view);
    if (isReview(view)) review.show([view.answers, view.missed], () => drawReview(view, act));
    why.show(
      view.why,
      () =>
        view.why && [
          box("pane-title", html("span", {}, view.why.title), drawParts([CLOSE_WHY], act)),
          scroller("blocks", drawBlocks(view.why.blocks, act)),
        ],
    );
    notice.show(view.notice, () => [
      scroller("blocks", drawBlocks(view.notice, act)),
      drawParts([CLOSE_NOTICE], act),
    ]);

    const ends = Boolean(frame.summary.ends) && !secret;
    const all = outline.lines[frame.stage];
    const turns = ends && frame.stage === "ancestors";
    const isCurrent = (i) => !secret && (i === frame.line || (turns && i === all.length - 1));
    const shown = whole ? all : [secret ? all[0] : all[frame.line].trim()];
    const marks = whole ? all.map((_, i) => isCurrent(i)) : [!secret];
    lines.show([shown, marks], () =>
      html(
        "ol",
        { "aria-label": "The algorithm" },
        shown.map((text, i) => drawLine(text, marks[i])),
      ),
    );
    shut.hidden = !whole;
    toggle.hidden = whole || card.hidden;
    card.classList.toggle("rcd-is-whole", whole);
    card.classList.toggle("rcd-is-ending", ends);

    const { title, blocks } = secret
      ? { title: "How to read it", blocks: outline.coaching[frame.stage] }
      : frame.summary;
    summary.show([title, blocks], () =>
      scroller("", html("b", {}, `${title}. `), drawBlocks(blocks, act)),
    );
  }

  return { elements: [card, why.element, notice.element, review.element], toggle, update };
}
