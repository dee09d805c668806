// How each kind of edge looks. Kinds differ in dash, ends and marks, never in colour alone.

import { box, classes, html, pressable, svg } from "./dom.js";
import { behind } from "./geometry.js";

/**
 * @typedef {object} Edge See view/shapes.py.
 * @property {string} from
 * @property {string} to
 * @property {"ancestor" | "arrow" | "confounded" | "poor-fit" | "removed" | "lagged"} kind
 * @property {string} title
 * @property {"typed" | "implied"} [given]
 * @property {string} [mark]
 * @property {number[]} [sketch] The shape of a curved effect, as heights from 0 to 1.
 * @property {string} [tone]
 * @property {"causal" | "open" | "closed" | "aside"} [path] Its part in the effect on show.
 * @property {boolean} [fresh]
 * @property {number} [lane] 1 bends it clear of another edge on its pair.
 * @property {import("./dom.js").Action} [action]
 */

const OPEN_HEADS = ["ancestor", "lagged"];
const xy = (point) => `${point.x.toFixed(1)},${point.y.toFixed(1)}`;

function shapes(edge, { start, control, end }, size) {
  const heads = { confounded: [end, start], "poor-fit": [], removed: [] }[edge.kind] ?? [end];
  const [from, to] = [start, end].map((tip) =>
    heads.includes(tip)
      ? behind(tip, control, OPEN_HEADS.includes(edge.kind) ? 1 : size * 0.7)
      : tip,
  );
  const d = `M${xy(from)}Q${xy(control)} ${xy(to)}`;
  const corner = (tip, back, side) => xy(behind(tip, control, back * size, side * size));
  const head = (tip) => `M${corner(tip, 1, 0.42)}L${xy(tip)}L${corner(tip, 1, -0.42)}`;
  const square = () =>
    `M${corner(start, 0, 0.36)}L${corner(start, 0.72, 0.36)}L${corner(start, 0.72, -0.36)}L${corner(start, 0, -0.36)}Z`;
  return [
    svg("path", { class: classes("halo"), d }),
    svg("path", {
      class: classes("line"),
      d,
      "stroke-width": size > 10 ? 1.8 : 1.25,
    }),
    heads.map((tip) => svg("path", { class: classes("head"), d: head(tip) })),
    edge.given && svg("path", { class: classes("tail"), d: square() }),
  ];
}

const look = (edge) =>
  classes(
    "edge",
    `is-${edge.kind}`,
    edge.given && `is-${edge.given}`,
    edge.tone && `is-${edge.tone}`,
    edge.path && `on-${edge.path}`,
    edge.fresh && "is-fresh",
  );

/** @param {Edge} edge */
export function drawEdge(edge, curve, size, act) {
  const control = edge.action ? pressable(edge.title, () => act(edge.action)) : {};
  const attributes = { class: look(edge), "data-from": edge.from, "data-to": edge.to, ...control };
  return svg("g", attributes, svg("title", {}, edge.title), shapes(edge, curve, size));
}

/** An edge drawn again on top of the others, to make it stand out. */
export const drawEcho = (edge, curve, size) =>
  svg("g", { class: look(edge) }, shapes(edge, curve, size), drawMark(edge, curve));

/** A curved effect in a small frame. A click goes through it to the arrow. */
function drawSketch(heights, { x, y }) {
  const place = (height, i) =>
    xy({ x: x - 8 + (16 * i) / (heights.length - 1), y: y + 4.5 - 9 * height });
  return svg(
    "g",
    { class: classes("sketch"), "pointer-events": "none" },
    svg("rect", { class: classes("pill"), x: x - 11, y: y - 7, width: 22, height: 14, rx: 2 }),
    svg("polyline", {
      class: classes("line"),
      points: heights.map(place).join(" "),
      "stroke-width": 1.4,
    }),
  );
}

/** A point off the middle, which is where edges cross and marks go. */
function towardsCause({ start, control, end }) {
  const t = 0.33;
  const along = (axis) =>
    (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * control[axis] + t * t * end[axis];
  return { x: along("x"), y: along("y") };
}

/** An edge's mark is drawn apart from it, so that no later edge runs over the text. */
export const drawMark = (edge, curve) =>
  (edge.mark || edge.sketch) &&
  svg(
    "g",
    { class: look(edge) },
    edge.sketch && drawSketch(edge.sketch, towardsCause(curve)),
    edge.mark &&
      svg(
        "text",
        {
          class: classes("mark"),
          ...(edge.kind === "lagged" ? towardsCause(curve) : curve.middle),
        },
        edge.mark,
      ),
  );

const BEND = [0, 0.05, 0.2, 0.5, 1];
const MEANINGS = [
  [{ kind: "ancestor" }, "ancestor"],
  [{ kind: "arrow" }, "direct cause"],
  [{ kind: "confounded" }, "hidden cause?"],
  [{ kind: "poor-fit" }, "poor fit"],
  [{ kind: "lagged" }, "acts later"],
  [{ kind: "arrow", given: "typed" }, "given"],
  [{ kind: "arrow", given: "implied" }, "implied"],
  [{ kind: "arrow", path: "causal" }, "causal path"],
  [{ kind: "arrow", path: "open" }, "open back door"],
  [{ kind: "arrow", path: "closed" }, "closed back door"],
];

/**
 * The legend of the edges in view.
 * @param {Edge[]} edges
 * @param {string[]} always Kinds to list even while none is drawn.
 * @param {[string, string][]} roles Classes of node to explain, with their meanings.
 */
export function legend(edges, always = [], roles = []) {
  const [start, control, end] = [2, 15, 29].map((x) => ({ x, y: 7 }));
  const sample = (...drawing) =>
    svg("svg", { viewBox: "0 0 31 14", class: classes("sample"), "aria-hidden": "true" }, drawing);
  const used = ({ kind, given, path }) =>
    given || path
      ? edges.some((edge) => (given ? edge.given === given : edge.path === path))
      : always.includes(kind) || edges.some((edge) => edge.kind === kind);
  const pill = () =>
    svg("rect", { class: classes("pill"), x: 15, y: 1, width: 12, height: 12, rx: 6 });
  return box(
    "legend",
    roles.map(([role, meaning]) =>
      html("span", {}, sample(svg("g", { class: classes("node", role) }, pill())), meaning),
    ),
    MEANINGS.filter(([edge]) => used(edge)).map(([edge, meaning]) =>
      html(
        "span",
        {},
        sample(svg("g", { class: look(edge) }, shapes(edge, { start, control, end }, 8))),
        meaning,
      ),
    ),
    edges.some((edge) => edge.sketch) &&
      html(
        "span",
        {},
        sample(
          drawMark({ kind: "arrow", sketch: BEND }, { start: control, control, end: control }),
        ),
        "curved effect",
      ),
  );
}
