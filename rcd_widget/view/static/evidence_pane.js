// The right pane: the step's tests and plots.

import { drawParts } from "./blocks.js";
import { box, checkbox, classes, html, morph, region, scroller } from "./dom.js";
import { drawGate } from "./gates.js";

const MOST_ROWS_ABOVE_PLOTS = 3;
const ROOMY = 25; // ems of height, below which the first questions make way for the plots

/** `ranks` is a checkbox for the stage to place. */
export function createEvidencePane() {
  const [gates, notes] = [box("gate-list"), region("tools")];
  const element = box("pane evidence", scroller("gates", gates), notes.element);
  const ranks = checkbox("Plot ranks", false, () => again());
  ranks.element.dataset.term = "ranks";
  let again;

  new ResizeObserver(([{ contentRect }]) => {
    const short = contentRect.height < ROOMY * parseFloat(getComputedStyle(element).fontSize);
    if (contentRect.height) element.classList.toggle("rcd-is-short", short);
  }).observe(element);

  function drawNotes(plotted, fitted, thinned) {
    const hint = (...parts) => html("span", { class: classes("hint") }, drawParts(parts));
    return [
      plotted && hint({ text: "A level, even band", term: "band" }, " suggests independence."),
      fitted ? hint("Fitted by ", { text: "MLHSICR", term: "MLHSICR" }) : plotted && hint(thinned),
    ];
  }

  /** @param {import("./stage.js").View} view */
  function update(view, secret) {
    const { frame, outline } = view;
    again = () => update(view, secret);
    const cards = frame.gates.flatMap((gate) => gate.cards);
    const plotted = cards.some((card) => card.items.some((item) => item.plot));
    const numbered = frame.gates.length > 1;
    const drawn = frame.gates.map((gate, i) =>
      drawGate(gate, {
        number: numbered && i + 1,
        secret,
        ranked: ranks.input.checked,
        minor: plotted && frame.stage === "ancestors" && !gate.cards.length,
      }),
    );
    morph(gates, box("gate-list", drawn));
    const rows = frame.gates.flatMap((gate) => gate.rows);
    element.classList.toggle("rcd-is-full", rows.length > MOST_ROWS_ABOVE_PLOTS);
    ranks.element.hidden = !plotted || Boolean(view.result);
    const shown = [plotted, cards.some((card) => card.mlhsicr), outline.thinned];
    notes.show(shown, () => drawNotes(...shown));
  }

  return { element, ranks: ranks.element, update };
}
