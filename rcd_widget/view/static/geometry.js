// The curves of a graph's edges, in pixels.

import { FEW_NODES } from "./nodes.js";

/** @typedef {import("./nodes.js").Box} Box */

/** The radius of a node's corners: a name on one line sits in a pill. */
export const cornerOf = (node) => (node.lines.length > 1 ? 8 : node.h);

/** How far a point is outside a node. */
function clearance(point, node) {
  const radius = cornerOf(node);
  const dx = Math.max(0, Math.abs(point.x - node.x) - (node.w - radius));
  const dy = Math.max(0, Math.abs(point.y - node.y) - (node.h - radius));
  return Math.hypot(dx, dy) - radius;
}

const between = (a, b, t) => ({ x: a.x + (b.x - a.x) * t, y: a.y + (b.y - a.y) * t });
const along = (a, control, b, t) => between(between(a, control, t), between(control, b, t), t);

/** The part of the curve from `a` to `b` that lies between their rims. */
function trimmed(a, control, b) {
  const rim = (node, other) => {
    let [inside, outside] = [0, 0.5];
    for (let turn = 0; turn < 9; turn += 1) {
      const t = (inside + outside) / 2;
      if (clearance(along(node, control, other, t), node) < 3) inside = t;
      else outside = t;
    }
    return outside;
  };
  const [t0, t1] = [rim(a, b), 1 - rim(b, a)];
  return {
    start: along(a, control, b, t0),
    control: between(between(a, control, t0), between(control, b, t0), t1),
    end: along(a, control, b, t1),
    middle: along(a, control, b, t0 + (t1 - t0) * 0.45),
  };
}

const CELL = 6;
const SHORTEST = 30; // an edge that still shows a shaft between two heads
const cellOf = ({ x, y }) => Math.floor(x / CELL) * 4096 + Math.floor(y / CELL);
const lengthOf = ({ start, end }) => Math.hypot(end.x - start.x, end.y - start.y);

function pointsOn({ start, control, end }, spacing) {
  const count = Math.max(4, Math.ceil(lengthOf({ start, end }) / spacing));
  return Array.from({ length: count + 1 }, (_, i) => along(start, control, end, i / count));
}

/**
 * A quadratic curve between two nodes, bent as little as keeps it off the other nodes and lines.
 * @param {Box} a
 * @param {Box} b
 * @param {number[]} bends Sideways offsets to try, best first.
 * @param {{nodes: Box[], size: {width: number, height: number}, inked: Set<number> | null}} scene
 *   `inked` holds the cells that earlier edges run through. A large graph has too many to avoid.
 */
function route(a, b, bends, { nodes, size, inked }) {
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const across = { x: (a.y - b.y) / length, y: (b.x - a.x) / length };
  const middle = between(a, b, 0.5);
  // Bend towards the centre first, where there is room.
  const inward = (size.width / 2 - middle.x) * across.x + (size.height / 2 - middle.y) * across.y;
  const offset = (node) => (node.x - a.x) * across.x + (node.y - a.y) * across.y;
  const near = nodes.filter((n) => n !== a && n !== b && Math.abs(offset(n)) < 110 + n.w);
  let [best, least] = [null, Infinity];
  for (const [rank, bend] of bends.entries()) {
    if (rank >= least) break;
    const shift = inward < 0 ? -bend : bend;
    const control = { x: middle.x + across.x * shift, y: middle.y + across.y * shift };
    const curve = trimmed(a, control, b);
    const points = pointsOn(curve, inked ? CELL : length / 12);
    let cost = rank + Math.max(0, SHORTEST - lengthOf(curve)) / 2;
    points.forEach((point, i) => {
      const outside = Math.min(point.x, point.y, size.width - point.x, size.height - point.y) < 3;
      const gap = Math.min(...near.map((node) => clearance(point, node)));
      if (outside || gap < 6) cost += outside || gap < 1 ? 20 : 4;
      // A crossing costs little. Running along another line, or ending on one, costs more.
      if (inked?.has(cellOf(point))) cost += i < 2 || i > points.length - 3 ? 2 : 0.7;
    });
    if (cost < least) [best, least] = [curve, cost];
  }
  if (inked) {
    for (const { x, y } of pointsOn(best, CELL / 2)) {
      for (const dx of [-2, 2])
        for (const dy of [-2, 2]) inked.add(cellOf({ x: x + dx, y: y + dy }));
    }
  }
  return best;
}

const MARK_ROOM = 38; // half the widest text that is written on an edge
const STRAIGHT = [0, 24, -24, 48, -48, 76, -76, 110, -110, 160, -160];
const CURVED = [-30, 34, -56, 60, -84, 90, -120, 125, -170, 170];

/** Routes edges for one layout, each only once. `lane` counts the earlier edges on its pair. */
export function createRouter(boxes, size) {
  const inked = boxes.size <= FEW_NODES ? new Set() : null;
  const [scene, curves] = [{ nodes: [...boxes.values()], size, inked }, new Map()];
  return ({ from, to, kind }, lane) => {
    const curved = kind === "confounded";
    const key = JSON.stringify([from, to, curved, lane]);
    if (!curves.has(key)) {
      const [a, b] = [boxes.get(from), boxes.get(to)];
      const bends = lane ? (lane % 2 ? [-44, 56] : [84, -84]) : curved ? CURVED : STRAIGHT;
      const curve = route(a, b, bends, scene);
      curve.middle.x = Math.min(Math.max(curve.middle.x, MARK_ROOM), size.width - MARK_ROOM);
      curves.set(key, curve);
    }
    return curves.get(key);
  };
}

/** A point `back` pixels from `tip` towards `from`, and `side` pixels off that line. */
export function behind(tip, from, back, side = 0) {
  const length = Math.hypot(from.x - tip.x, from.y - tip.y) || 1;
  const [dx, dy] = [(from.x - tip.x) / length, (from.y - tip.y) / length];
  return { x: tip.x + dx * back - dy * side, y: tip.y + dy * back + dx * side };
}
