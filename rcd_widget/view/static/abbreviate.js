// Very long names are shortened in a view's sentences too, just as they are on the graph.

import { LONGEST_NAME, shortened } from "./labels.js";

const NOT_PROSE = ["action", "pair", "options"];
const known = new WeakMap();

/** A function that shortens every long name in a text, or null if the run has none. */
function shortenerOf(names) {
  const short = new Map(shortened(names, LONGEST_NAME).map((text, i) => [names[i], text]));
  const long = names.filter((name) => short.get(name) !== name);
  if (!long.length) return null;
  // The longest first, since one name may begin with another.
  const literal = long
    .sort((a, b) => b.length - a.length)
    .map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const pattern = new RegExp(literal.join("|"), "g");
  // A word joiner keeps a line from breaking at an ellipsis, which would make two names of one.
  return (text) => text.replace(pattern, (name) => short.get(name).replaceAll("…", "…\u2060"));
}

function rewritten(value, shorten) {
  if (typeof value === "string") return shorten(value);
  if (Array.isArray(value)) return value.map((item) => rewritten(item, shorten));
  if (!value || typeof value !== "object") return value;
  // A control keeps the whole name as its label, for its tooltip and for a screen reader.
  const kept = (key) => NOT_PROSE.includes(key) || (key === "label" && value.action);
  const entries = Object.entries(value);
  return Object.fromEntries(entries.map(([k, v]) => [k, kept(k) ? v : rewritten(v, shorten)]));
}

/** @type {(blocks: object[], names: string[]) => object[]} */
export function abbreviatedBlocks(blocks, names) {
  const shorten = shortenerOf(names);
  return shorten ? rewritten(blocks, shorten) : blocks;
}

/**
 * The view with its prose shortened, and with `shorten` for any other text.
 * @param {import("./stage.js").View} view
 */
export function abbreviated(view) {
  if (!known.has(view.outline)) known.set(view.outline, shortenerOf(view.outline.names));
  const shorten = known.get(view.outline);
  if (!shorten) return view;
  const { sentence, subject, gates, summary, question } = view.frame;
  const { why, notice, missed } = view;
  const frame = rewritten({ sentence, subject, gates, summary, question }, shorten);
  const rest = rewritten({ why, notice, missed }, shorten);
  return { ...view, ...rest, frame: { ...view.frame, ...frame }, shorten };
}
