// The left pane: the graph so far, with what the step is about marked on it.

import { drawParts } from "./blocks.js";
import { box, classes, html, region } from "./dom.js";
import { legend } from "./edges.js";
import { createFinder, FEW_NODES } from "./finder.js";
import { createGraph } from "./graph.js";
import { createMenu } from "./menu.js";

const HINTS = {
  why: "Click two variables to ask why.",
  ancestor: "Click cause, then effect.",
  "not-ancestor": "Click A, then B: A ↛ B.",
};
const PARTS = [
  ["cause", "cause"],
  ["outcome", "outcome"],
  ["held", "held fixed"],
  ["instrument", "instrument"],
];
const FEW_EDGES = 25;
const ZOOM = 1.5;

const link = (text, action) => ({ text, label: text, style: "link", action });
const ORDERS = [
  link("Arrange by causal order", { type: "arrange", order: "causal" }),
  link("Ring", { type: "arrange", order: "ring" }),
];
const among = (names, { from, to }) => names.includes(from) && names.includes(to);
const touches = (names, { from, to }) => names.includes(from) || names.includes(to);

/** In a crowded graph, the edges that have nothing to do with the step or the question step back. */
function standingOut({ outline, frame, why, result }, { nodes, edges, found }, secret) {
  const telling = !secret && !result;
  const isFresh = (edge) => telling && frame.fresh.some((pair) => among(pair, edge));
  const asked = why?.pair ?? (found && [found]);
  const midway = !result && frame.index < outline.count - 1;
  const dim = edges.length > FEW_EDGES && (Boolean(asked) || midway);
  const involved = [...frame.subset, ...frame.removed];
  const matters = (edge) =>
    asked ? touches(asked, edge) : touches(frame.subset, edge) && among(involved, edge);
  const echoes = edges
    .filter((edge) => (dim && matters(edge)) || isFresh(edge))
    .map((edge) => ({ ...edge, fresh: isFresh(edge) }));
  const replaced = ({ from, to }) => edges.some((edge) => among([from, to], edge));
  const drawn = nodes.map((node) => node.name);
  const ghosts = (telling ? frame.ghosts : [])
    .filter((ghost) => among(drawn, ghost))
    .map((ghost) => ({ ...ghost, lane: Number(replaced(ghost)) }));
  return { echoes: [...ghosts, ...echoes], dim };
}

function drawKey(view, edges) {
  const key = drawLegend(view, edges);
  const doubted = edges.some((edge) => edge.tone === "tentative");
  if (doubted) key.append(html("span", { class: classes("dashes") }, "tentative"));
  return key;
}

function drawLegend({ frame, result, roles: parts = {} }, edges) {
  if (result) {
    const used = PARTS.filter(([part]) => Object.values(parts).includes(part));
    return legend(
      edges,
      [],
      used.map(([part, meaning]) => [`is-${part}`, meaning]),
    );
  }
  const ancestors = frame.stage === "ancestors";
  const roles = [["is-subset", ancestors ? "tested (U)" : "the pair"]];
  const common = frame.subject.some((part) => part.term === "H_U");
  const removed = common ? ["regressed out (H", html("sub", {}, "U"), ")"] : "regressed out";
  if (frame.removed.length) roles.push(["is-removed", removed]);
  return legend(edges, ancestors ? ["ancestor"] : ["arrow", "confounded"], roles);
}

/**
 * @param {import("./dom.js").Act} act
 * @param {(enlarged: boolean) => void} resize
 * @param {HTMLElement[]} options More controls for the menu.
 */
export function createGraphPane(act, resize, options) {
  const graph = createGraph(act, (zoom) => {
    whole.hidden = zoom === 1;
    if (zoom > 1) foot.hidden = false;
  });
  const finder = createFinder(act, (found) => {
    again();
    if (found) graph.centreOn(found);
  });
  const [hint, key, layouts] = ["hint", "key", "orders"].map(region);
  const tool = (text, label, click) =>
    html(
      "button",
      { type: "button", class: classes("button"), "aria-label": label, title: label, click },
      text,
    );
  const whole = tool("1:1", "Show the whole graph", () => graph.zoomBy(0));
  const zoom = box(
    "zoom",
    whole,
    tool("−", "Zoom out", () => graph.zoomBy(1 / ZOOM)),
    tool("+", "Zoom in", () => graph.zoomBy(ZOOM)),
  );
  const toggle = html(
    "button",
    { type: "button", class: classes("link"), click: enlarge },
    "Enlarge",
  );
  let again;
  whole.hidden = true;

  function enlarge() {
    const enlarged = toggle.textContent === "Enlarge";
    toggle.textContent = enlarged ? "Shrink" : "Enlarge";
    resize(enlarged);
  }

  /** @param {import("./stage.js").View} view */
  function update(view, secret) {
    const { outline, frame, layout, answers, tool, result, drawing } = view;
    again = () => update(view, secret);
    finder.update(view);
    const pick = answers && tool === "why" ? null : { type: "pick" };
    const role = (name) =>
      frame.subset.includes(name) ? "subset" : frame.removed.includes(name) && "removed";
    const parts = new Map(Object.entries(view.roles ?? {}));
    const nodes = outline.names.map((name, i) => ({
      name,
      label: outline.labels[i],
      x: layout[name][0],
      y: layout[name][1],
      role: result ? parts.get(name) : !view.asked && role(name),
    }));
    const shown = finder.narrow(nodes, drawing.edges);
    const asked = (name) => name === shown.found || (view.why?.pair ?? view.asked)?.includes(name);
    const final = result || (outline.finished && frame.index === outline.count - 1 && !secret);
    graph.update({
      label: final ? "The final graph" : "The graph so far",
      nodes: shown.nodes.map((node) => ({ ...node, asked: asked(node.name) })),
      edges: shown.edges,
      ...standingOut(view, shown, secret),
      pick,
      drag: shown.rearranged ? null : { type: "drag" },
    });
    const small = nodes.length <= FEW_NODES;
    element.classList.toggle("rcd-is-small", small);
    // A touchpad can zoom any graph, so the way back must then be there.
    foot.hidden = small && finder.sure.hidden && whole.hidden;
    hint.show(
      [pick, tool],
      () => pick && html("span", { class: classes(tool !== "why" && "is-active") }, HINTS[tool]),
    );
    const looks = shown.edges.map((e) => `${e.kind}${e.given}${e.tone}${e.path}${!e.sketch}`);
    const kinds = [...new Set([...looks, ...parts.values()])];
    key.show([frame.stage, frame.removed.length > 0, view.outline.lines, kinds, !result], () =>
      drawKey(view, shown.edges),
    );
    layouts.show(!answers, () => !answers && drawParts(ORDERS, act));
  }

  const foot = box("tools foot", finder.sure, finder.hide, zoom);
  const element = box(
    "pane graph-pane",
    box(
      "tools",
      finder.search,
      hint.element,
      createMenu("Display", layouts.element, toggle, options),
    ),
    finder.choices,
    graph.element,
    key.element,
    foot,
  );
  return { element, update };
}
