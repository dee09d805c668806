// The size and place of a graph's nodes, in pixels.

import { LONGEST_NAME, shortened, wrapped } from "./labels.js";

/** @typedef {{x: number, y: number}} Point */
/** @typedef {Point & {name: string, lines: string[], w: number, h: number}} Box Half sizes. */
/** @typedef {{font: number, h: number, width: number, most: number}} Style Widths in letters. */

export const FEW_NODES = 12;
export const LINE_HEIGHT = 1.12;
const MARGIN = 6;
const GAP = 7;
const MOST_ROUNDS = 300;

const ruler = document.createElement("canvas").getContext("2d");

/** The width of a text as the drawings set it. */
export function textWidth(text, size) {
  ruler.font = `600 ${size}px system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

/** The half height at which most nodes, taken as twice as wide as tall, clear their neighbours. */
function freeHeight(nodes, { width, height }) {
  const gap = (a, b) =>
    Math.max(Math.abs(a.x - b.x) * (width - 40) * 0.25, Math.abs(a.y - b.y) * (height - 34) * 0.5);
  const nearest = nodes.map((a) => Math.min(...nodes.map((b) => (a === b ? Infinity : gap(a, b)))));
  return nearest.sort((a, b) => a - b)[Math.floor(nodes.length / 3)];
}

/** The ways to set the names, from the roomiest to the tightest. */
function stylesFor(nodes, size) {
  const even = (size.height - 20) / nodes.length - 3;
  if (nodes.length > FEW_NODES) {
    const h = Math.max(5.5, Math.min(12, Math.max(8, even), freeHeight(nodes, size)));
    const font = Math.min(11, h + 2);
    return [LONGEST_NAME, 16, 12, 9, 6, 4].map((most) => ({ font, h, width: Infinity, most }));
  }
  const h = Math.max(11, Math.min(17, even));
  return [
    { font: Math.min(14, h + 2), h, width: 12 },
    { font: 12, h: 12, width: 16 },
    { font: 11, h: 10, width: 20 },
    { font: 11, h: 10, width: 12 },
    { font: 10, h: 9, width: 12 },
  ].map((style) => ({ ...style, most: LONGEST_NAME }));
}

const wording = (node) => node.label ?? node.name;

function arrange(nodes, size, style) {
  const { font } = style;
  const boxes = shortened(nodes.map(wording), style.most).map((label, i) => {
    const lines = wrapped(label, style.width);
    const h = Math.max(style.h, (lines.length * font * LINE_HEIGHT) / 2 + 2.5 * (lines.length > 1));
    const widest = Math.max(...lines.map((line) => textWidth(line, font)));
    return { name: nodes[i].name, lines, h, w: Math.max(h, widest / 2 + Math.min(6, h / 2)) };
  });
  const [left, top] = ["w", "h"].map((half) => MARGIN + Math.max(...boxes.map((b) => b[half])));
  const [across, down] = [size.width - 2 * left, size.height - 2 * top];
  boxes.forEach((box, i) => {
    box.x = left + nodes[i].x * across;
    box.y = top + nodes[i].y * down;
  });
  const clamp = (value) => Math.min(1, Math.max(0, value));
  const toUnit = ({ x, y }) => [clamp((x - left) / across), clamp((y - top) / down)];
  return { boxes, style, toUnit };
}

/** The pairs that are less than `gap` apart, with how far they must part along each axis. */
function collisions(boxes, gap) {
  return boxes.flatMap((a, i) =>
    boxes.slice(i + 1).flatMap((b) => {
      const x = a.w + b.w + gap - Math.abs(a.x - b.x);
      const y = a.h + b.h + gap - Math.abs(a.y - b.y);
      return x > 0 && y > 0 ? [{ a, b, x, y }] : [];
    }),
  );
}

/** Push overlapping nodes apart, each pair along the axis on which it has less far to go. */
function separate(boxes, size) {
  const within = (at, half, room) => Math.min(Math.max(at, half + 1), room - half - 1);
  for (let round = 0; round < MOST_ROUNDS; round += 1) {
    const found = collisions(boxes, round < MOST_ROUNDS / 2 ? GAP : 1);
    if (!found.length) return;
    for (const hit of found) {
      // A row that is too full to part sideways is staggered instead.
      const stuck = round % 30 === 29;
      const axis = hit.x < hit.y !== stuck ? "x" : "y";
      const push = (hit[axis] / 2 + 0.5) * (Math.sign(hit.b[axis] - hit.a[axis]) || 1);
      hit.a[axis] -= push;
      hit.b[axis] += push;
    }
    for (const box of boxes) {
      [box.x, box.y] = [within(box.x, box.w, size.width), within(box.y, box.h, size.height)];
    }
  }
}

/**
 * Size and place the nodes, in the roomiest style in which they keep apart.
 * @param {{name: string, label?: string, x: number, y: number}[]} nodes Places run from 0 to 1.
 * @param {{width: number, height: number}} size
 * @param {Style} [held] The style to keep while a node is dragged past the others.
 */
export function placeNodes(nodes, size, held) {
  const few = nodes.length <= FEW_NODES;
  let placed;
  for (const style of held ? [held] : stylesFor(nodes, size)) {
    placed = arrange(nodes, size, style);
    if (!collisions(placed.boxes, few ? 2 * GAP : 0).length) break;
  }
  if (few && !held) separate(placed.boxes, size);
  return { ...placed, boxes: new Map(placed.boxes.map((box) => [box.name, box])) };
}
