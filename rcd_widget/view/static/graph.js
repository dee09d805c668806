// A graph that can be clicked and dragged.

import { classes, keyedList, pressable, svg } from "./dom.js";
import { drawEcho, drawEdge, drawMark } from "./edges.js";
import { cornerOf, createRouter } from "./geometry.js";
import { FEW_NODES, LINE_HEIGHT, placeNodes } from "./nodes.js";
import { attachTooltip } from "./tooltip.js";
import { createViewport } from "./viewport.js";

/** @typedef {import("./edges.js").Edge} Edge */
/**
 * @typedef {object} Graph
 * @property {string} label
 * @property {{name: string, label?: string, x: number, y: number, hidden?: boolean, role?: string,
 *   asked?: boolean}[]} nodes
 * @property {Edge[]} edges Drawn again only if this is not the same array as last time.
 * @property {Edge[]} [echoes] Edges that stand out, drawn above the rest.
 * @property {boolean} [dim] Whether the rest step back.
 * @property {import("./dom.js").Action} [pick] Sent with `pair` once two nodes are clicked.
 * @property {import("./dom.js").Action} [drag] Sent with `name` and `at` when a node is dropped.
 */

const BASE_FONT = 13;
const FEW_EDGES = 10;

/**
 * @param {import("./dom.js").Act} act
 * @param {(zoom: number) => void} [zoomed]
 */
export function createGraph(act, zoomed = () => {}) {
  const groups = [0, 1, 2, 3].map(() => svg("g"));
  const [showEdges, showMarks, showEchoes, showNodes] = groups.map(keyedList);
  const below = svg("svg", { class: classes("below") }, groups.slice(0, 2));
  const above = svg("svg", { class: classes("above") }, groups.slice(2));
  const { element, canvas, zoomBy, centreOn } = createViewport(zoomed, above, below);
  element.setAttribute("role", "group");
  attachTooltip(canvas, "whole", (name) => name);
  /** @type {Graph | null} */
  let graph = null;
  let [picked, dragged, traced] = [null, null, null];
  let [size, scale] = [{ width: 380, height: 330 }, 1];
  /** What is on screen. `turn` counts the layouts, and is part of every element's key. */
  let drawn = { turn: 0 };

  function pick(name) {
    const first = picked;
    picked = first === null ? name : null;
    draw();
    if (first !== null && first !== name) act({ ...graph.pick, pair: [first, name] });
  }

  /** The whole element follows the pointer, since a drag replaces the nodes as it goes. */
  function grab(event, name) {
    if (event.button !== 0) return;
    dragged = { name, from: [event.clientX, event.clientY], at: null };
    element.setPointerCapture(event.pointerId);
  }
  element.addEventListener("pointermove", ({ clientX, clientY }) => {
    if (!dragged || !graph.drag) return;
    if (!dragged.at && Math.hypot(clientX - dragged.from[0], clientY - dragged.from[1]) < 5) return;
    const { left, top } = canvas.getBoundingClientRect();
    dragged.at = drawn.placed.toUnit({ x: (clientX - left) / scale, y: (clientY - top) / scale });
    draw();
  });
  element.addEventListener("pointerup", () => {
    if (!dragged) return;
    const { name, at } = dragged;
    graph = { ...graph, nodes: nodesNow() };
    dragged = null;
    draw();
    if (at) act({ ...graph.drag, name, at });
    else if (graph.pick) pick(name);
  });
  element.addEventListener("pointercancel", () => {
    dragged = null;
    draw();
  });

  // Among many edges, those of the variable under the pointer or the focus stand out.
  function trace({ type, target }) {
    const on = type === "pointerover" || (type === "focusin" && target.matches(":focus-visible"));
    const name = (on && target.closest(".rcd-node")?.dataset.name) || null;
    if (name === traced) return;
    traced = name;
    // Not at once, since drawing the nodes can itself move the focus.
    requestAnimationFrame(draw);
  }
  for (const type of ["pointerover", "pointerleave", "focusin", "focusout"]) {
    element.addEventListener(type, trace);
  }

  function nodesNow() {
    if (!dragged?.at) return graph.nodes;
    const [x, y] = dragged.at;
    return graph.nodes.map((node) => (node.name === dragged.name ? { ...node, x, y } : node));
  }

  function drawNode({ name, label = name, hidden, role, asked }) {
    const box = drawn.placed.boxes.get(name);
    const { x, y, w, h, lines } = box;
    const { font } = drawn.placed.style;
    const isCut = lines.join("") !== label;
    const line = (text, i) =>
      svg("tspan", { x, y: y + (i - (lines.length - 1) / 2) * font * LINE_HEIGHT }, text);
    // A pointer's click is handled above, where it can be told from a drag.
    const press = (event) => (event.type === "keydown" || !event.detail) && pick(name);
    const control = {
      ...pressable(`Variable ${name}`, press),
      "aria-pressed": `${name === picked}`,
    };
    const look = classes(
      "node",
      role && `is-${role}`,
      hidden && "is-hidden",
      (name === picked || asked) && "is-picked",
    );
    const shape = {
      x: x - w,
      y: y - h,
      width: 2 * w,
      height: 2 * h,
      rx: hidden ? 3 : cornerOf(box),
    };
    return svg(
      "g",
      {
        class: look,
        "data-name": name,
        ...(isCut && { "data-whole": label, tabindex: 0, role: "img", "aria-label": label }),
        ...(graph.pick && control),
        pointerdown: (event) => grab(event, name),
      },
      !isCut && svg("title", {}, hidden ? `${name} (hidden)` : name),
      svg("rect", { class: classes("pill"), ...shape }),
      svg("text", { x, y, "font-size": font }, lines[1] ? lines.map(line) : lines),
    );
  }

  function layOut(nodes) {
    const held = dragged?.at && drawn.placed.style;
    const layout = JSON.stringify([size, !held, nodes.map((n) => [n.name, n.label, n.x, n.y])]);
    if (layout === drawn.layout) return;
    const placed = placeNodes(nodes, size, held);
    drawn = { turn: drawn.turn + 1, layout, placed, route: createRouter(placed.boxes, size) };
    for (const layer of [below, above]) {
      layer.setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
    }
  }

  /** Further edges on one pair fan out, so that none hides another. */
  function assignLanes(edges) {
    const taken = new Map();
    drawn.edges = edges;
    drawn.lanes = new Map();
    for (const { from, to, title } of edges) {
      const pair = from < to ? `${from}\0${to}` : `${to}\0${from}`;
      const lane = taken.get(pair) ?? 0;
      taken.set(pair, lane + 1);
      if (lane) drawn.lanes.set(title, lane);
    }
  }

  function draw() {
    if (!graph) return;
    const nodes = nodesNow();
    layOut(nodes);
    const few = nodes.length <= FEW_NODES;
    const head = few ? 11 : 8.5;
    const lane = (edge) => drawn.lanes.get(edge.title) ?? edge.lane ?? 0;
    const curve = (edge) => drawn.route(edge, lane(edge));
    const key = (edge) =>
      `${drawn.turn},${lane(edge)},${edge.kind},${edge.fresh},${edge.tone},${edge.title}`;
    if (drawn.edges !== graph.edges) {
      assignLanes(graph.edges);
      showEdges(graph.edges, key, (edge) => {
        const shape = drawEdge(edge, curve(edge), head, act);
        // Hundreds of tab stops would trap a keyboard user, who can ask about any pair instead.
        if (!few && edge.action) shape.setAttribute("tabindex", -1);
        return shape;
      });
      showMarks(
        graph.edges.filter((edge) => edge.mark || edge.sketch),
        key,
        (edge) => drawMark(edge, curve(edge)),
      );
    }
    const busy = graph.edges.length > FEW_EDGES;
    const own = busy ? graph.edges.filter(({ from, to }) => [from, to].includes(traced)) : [];
    showEchoes(own.length ? own : (graph.echoes ?? []), key, (edge) =>
      drawEcho(edge, curve(edge), head),
    );
    const nodeKey = ({ name, role, asked }) =>
      [drawn.turn, role, asked, name === picked, !graph.pick, name].join();
    showNodes(nodes, nodeKey, drawNode);
    below.classList.toggle("rcd-is-dim", Boolean(graph.dim) || own.length > 0);
    if (element.ariaLabel !== graph.label) element.setAttribute("aria-label", graph.label);
  }

  // Drawing in units of the font size makes large type enlarge the graph too.
  new ResizeObserver(([{ contentRect }]) => {
    if (!contentRect.width || !contentRect.height) return;
    scale = parseFloat(getComputedStyle(element).fontSize) / BASE_FONT;
    size = { width: contentRect.width / scale, height: contentRect.height / scale };
    draw();
  }).observe(canvas);

  return {
    element,
    zoomBy,
    centreOn(name) {
      const { x, y } = graph.nodes.find((node) => node.name === name);
      centreOn(x, y);
    },
    /** @param {Graph} next */
    update(next) {
      graph = next;
      if (!graph.pick || !graph.nodes.some((node) => node.name === picked)) picked = null;
      draw();
    },
  };
}
