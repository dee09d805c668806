// Paragraphs, lists, tables and drawings from the plain data of view/shapes.py.

import { drawSweep } from "./chart.js";
import { box, checkbox, classes, html, scroller } from "./dom.js";
import { legend } from "./edges.js";
import { drawGate } from "./gates.js";
import { createGraph } from "./graph.js";
import { drawHistogram, drawPairPlot } from "./plots.js";
import { drawTerm } from "./tooltip.js";

/** @typedef {import("./dom.js").Act} Act */

/** A list that acts on a choice. Arrow keys and type-ahead only browse it, until Enter. */
function drawChoice({ text, options, action, label }, act) {
  let browsing = false;
  const commit = () => {
    const value = options[select.selectedIndex - 1];
    select.selectedIndex = 0;
    if (value !== undefined) act({ ...action, value });
  };
  const listeners = {
    change: () => browsing || commit(),
    keydown(event) {
      browsing = !(event.key === "Enter" || event.key === " " || event.altKey);
      if (event.key === "Enter" && select.selectedIndex > 0) {
        event.preventDefault();
        commit();
      }
    },
    pointerdown: () => (browsing = false),
    blur: () => (select.selectedIndex = 0),
  };
  const attributes = { class: classes("select"), "aria-label": label, "data-key": label };
  const select = html(
    "select",
    { ...attributes, ...listeners },
    [text, ...options].map((option) => html("option", {}, option)),
  );
  return select;
}

function drawPart(part, act) {
  if (typeof part === "string") return part;
  const { text, action, label } = part;
  if (part.term) return drawTerm(part);
  if (part.bars) return drawHistogram(part, act);
  if (part.options) return drawChoice(part, act);
  if ("checked" in part) {
    return checkbox(text, part.checked, (checked) => act({ ...action, checked })).element;
  }
  const look = classes(part.style.split(" "));
  if (!action) return html("span", { class: look }, text);
  const click = () => act(action);
  return html(
    "button",
    {
      type: "button",
      class: look,
      "aria-label": label,
      title: label !== text && label,
      "data-key": label,
      click,
    },
    text,
  );
}

const CLOSING = /^[.,;:]/;

/**
 * A line may break after any button, so one is tied to the punctuation that follows it.
 * @type {(parts: (string | object)[], act: Act) => import("./dom.js").Child}
 */
export function drawParts(parts, act) {
  const closes = (i) =>
    parts[i - 1]?.action && typeof parts[i] === "string" && CLOSING.test(parts[i]);
  return parts.map((part, i) => {
    if (closes(i)) return part.slice(1);
    if (!closes(i + 1)) return drawPart(part, act);
    return html("span", { class: classes("tied") }, drawPart(part, act), parts[i + 1][0]);
  });
}

const graphs = new WeakMap();

/** A graph outlasts the redrawing of its blocks, so that a slider's move need not lay it out anew. */
function graphFor(label, act) {
  if (!graphs.has(act)) graphs.set(act, new Map());
  const own = graphs.get(act);
  if (!own.has(label)) own.set(label, createGraph(act));
  return own.get(label);
}

const BLOCKS = {
  text: ({ parts, style }, act) =>
    html(
      "p",
      { class: classes("text", style), role: style === "error" && "alert" },
      drawParts(parts, act),
    ),
  list: ({ items }, act) =>
    html(
      "ul",
      {},
      items.map((item) => html("li", {}, drawParts(item, act))),
    ),
  table: ({ header, rows }, act) =>
    scroller(
      "table",
      html(
        "table",
        {},
        html(
          "thead",
          {},
          html(
            "tr",
            {},
            header.map((title) => html("th", { scope: "col" }, title)),
          ),
        ),
        html(
          "tbody",
          {},
          rows.map((row) =>
            html(
              "tr",
              {},
              row.map((cell) => html("td", {}, drawParts(cell, act))),
            ),
          ),
        ),
      ),
    ),
  columns: ({ columns }, act) =>
    box(
      "columns",
      columns.map((blocks) => box("blocks", drawBlocks(blocks, act))),
    ),
  fold: ({ summary, blocks, style }, act) =>
    html(
      "details",
      { class: classes("fold", style) },
      html("summary", {}, summary),
      drawBlocks(blocks, act),
    ),
  graph(block, act) {
    const graph = graphFor(block.label, act);
    graph.update(block);
    const roles = block.nodes.some((node) => node.hidden) ? [["is-hidden", "not observed"]] : [];
    return box(
      `figure ${block.nodes.length > 14 ? "is-tall" : block.nodes.length > 6 ? "is-busy" : ""}`,
      graph.element,
      legend(block.edges, [], roles),
    );
  },
  tests: ({ gates }) =>
    box(
      "pair-tests is-short",
      gates.map((gate) => drawGate(gate, { minor: !gate.cards.length, plain: true })),
    ),
  sweep: drawSweep,
  scatter: drawPairPlot,
};

/** @type {(blocks: {type: string}[], act: Act) => import("./dom.js").Child} */
export const drawBlocks = (blocks, act) => blocks.map((block) => BLOCKS[block.type](block, act));
