// The evidence of a step: each test against its alpha. See view/gates.py.

import { box, classes, html } from "./dom.js";
import { drawScatter } from "./scatter.js";
import { drawTerm } from "./tooltip.js";

const ANSWERS = { yes: "✓ yes", no: "✗ no", best: "best" };
const percent = (share) => `${(share * 100).toFixed(1)}%`;

function drawAxis({ at, alphaAt, yesAbove, outcome }) {
  if (at === undefined) return box("axis is-idle");
  const [left, width] = yesAbove ? [alphaAt, 1 - alphaAt] : [0, alphaAt];
  const place = (name, style, text) =>
    html("span", { class: classes(name.split(" ")), style }, text);
  const scored = outcome === "best" || outcome === "other";
  return html(
    "div",
    { class: classes("axis"), "aria-hidden": "true" },
    place(
      yesAbove ? "zone is-above" : "zone",
      `left:${percent(left)};width:${percent(width)}`,
      scored ? "better" : "yes",
    ),
    place("alpha", `left:${percent(alphaAt)}`),
    place("dot", `left:${percent(at)}`),
  );
}

function drawRow(row, secret) {
  const answer = secret ? "" : ANSWERS[row.outcome];
  return html(
    "div",
    { class: classes("row") },
    html("span", { class: classes("row-label"), title: row.label }, row.label),
    drawAxis(row),
    html("span", { class: classes("value") }, row.text),
    html("span", { class: classes("answer", answer && `is-${row.outcome}`) }, answer),
  );
}

function drawCard(card, { secret, ranked }) {
  const judged = card.status && !secret;
  return box(
    `card ${judged ? `is-${card.outcome}` : ""} ${["is-idle", ""][card.items.length] ?? "is-shared"}`,
    card.title &&
      box(
        "card-title",
        html("span", { title: card.title }, card.title),
        judged && html("b", { class: classes("answer", `is-${card.outcome}`) }, card.status),
      ),
    card.note && box("note", secret && card.telling ? "Not run." : card.note),
    card.items.map(({ plot, row }) => [
      plot && drawScatter(plot, ranked),
      row && drawRow(row, secret),
    ]),
  );
}

/**
 * @param {object} gate
 * @param {{number: number | false, secret: boolean, ranked: boolean, minor: boolean,
 *   plain?: boolean}} options `plain` is for a place with no glossary.
 *   `secret` withholds every conclusion. A `minor` gate may shrink to a line, for the plots' sake.
 */
export function drawGate(gate, options) {
  const hint = (text, term) =>
    html("span", { class: classes("hint") }, options.plain ? text : drawTerm({ text, term }));
  return html(
    "section",
    { class: classes("gate", gate.cards.length > 0 && "has-cards", options.minor && "is-minor") },
    box(
      "gate-title",
      html("b", {}, options.number && `${options.number}. `, gate.title),
      hint(gate.test, gate.term),
      html(
        "span",
        { class: classes("rule", gate.term === "independent" && "is-reversed") },
        gate.rule,
      ),
      gate.alpha && hint(gate.alpha, "alpha"),
    ),
    gate.empty && box("note", gate.empty),
    box(
      `rows ${gate.rows.length > 3 ? "is-long" : ""}`,
      gate.rows.map((row) => drawRow(row, options.secret)),
    ),
    gate.cards.length > 0 &&
      box(
        "cards",
        gate.cards.map((card) => drawCard(card, options)),
      ),
  );
}
