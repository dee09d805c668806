// A residual plot, with a band that shows whether every upright strip of it looks the same.

import { box, classes, html, svg } from "./dom.js";

const STRIPS = 9;
const FEWEST_IN_A_STRIP = 12;

/** Base64 of little-endian 16-bit values, to numbers from 0 to 1. */
function decode(text) {
  const bytes = atob(text);
  const value = (_, i) => (bytes.charCodeAt(2 * i) + 256 * bytes.charCodeAt(2 * i + 1)) / 65535;
  return Array.from({ length: bytes.length / 2 }, value);
}

const ascending = (values) => Float64Array.from(values).sort();
const quantile = (sorted, share) => sorted[Math.round(share * (sorted.length - 1))];

/**
 * Under heavy tails most points fall on one spot. So they are moved part of the way to their ranks,
 * and further the heavier the tails are. That keeps their order, and so any dependence.
 * @returns {{at: number[], spread: boolean}}
 */
function spreadOut(values, ranked) {
  const sorted = ascending(values);
  // The middle half of a bell curve takes about a quarter of the axis.
  const middle = quantile(sorted, 0.75) - quantile(sorted, 0.25);
  const pull = ranked ? 1 : 0.9 * Math.min(1, Math.max(0, (0.2 - middle) / 0.15));
  // Tied values share the middle of their ranks, so that ties show no false pattern.
  const rank = (value) =>
    (sorted.indexOf(value) + sorted.lastIndexOf(value) + 1) / 2 / values.length;
  const at = pull ? values.map((value) => (1 - pull) * value + pull * rank(value)) : values;
  return { at, spread: pull > 0.2 };
}

/** For strips with equal numbers of points: where each is, and its 10% and 90% heights. */
function strips(xs, ys) {
  const count = Math.min(STRIPS, Math.floor(xs.length / FEWEST_IN_A_STRIP));
  const across = ascending(xs);
  const cuts = Array.from({ length: count }, (_, k) => quantile(across, (k + 1) / count));
  const members = cuts.map(() => []);
  xs.forEach((x, i) => members[cuts.findIndex((cut) => x <= cut)]?.push(i));
  return members
    .filter((rows) => rows.length >= FEWEST_IN_A_STRIP / 2)
    .map((rows) => {
      const [x, y] = [xs, ys].map((values) => ascending(rows.map((i) => values[i])));
      return { x: quantile(x, 0.5), heights: [0.1, 0.9].map((share) => quantile(y, share)) };
    });
}

const place = (x, y) => `${Math.round(x * 1000)} ${Math.round(1000 - y * 1000)}`;

/** Each height is averaged with its neighbours', since a strip has too few points to be steady. */
function drawBand(found) {
  if (found.length < 2) return null;
  const smooth = (i, side) => {
    const [before, here, after] = [i - 1, i, i + 1].map(
      (k) => (found[k] ?? found[i]).heights[side],
    );
    return found.length < STRIPS / 2 ? here : (before + 2 * here + after) / 4;
  };
  const [low, high] = [0, 1].map((side) => found.map(({ x }, i) => place(x, smooth(i, side))));
  return svg("path", { class: classes("spread"), d: `M${[...high, ...low.reverse()].join("L")}Z` });
}

/**
 * @param {{x: string, y: string, xLabel: string, yLabel: string}} plot
 * @param {boolean} ranked
 */
export function drawScatter({ x, y, xLabel, yLabel }, ranked) {
  const [xs, ys] = [x, y].map((series) => spreadOut(decode(series), ranked));
  const d = xs.at.map((value, i) => `M${place(value, ys.at[i])}h.1`).join("");
  const label = `${yLabel} against ${xLabel}`;
  const scale = (xs.spread || ys.spread) && (ranked ? " · ranks" : " · spread out");
  return html(
    "div",
    { class: classes("scatter"), title: label },
    box("y-label", yLabel),
    box(
      "points",
      svg(
        "svg",
        {
          viewBox: "-30 -40 1060 1080",
          preserveAspectRatio: "none",
          role: "img",
          "aria-label": label,
        },
        svg("path", { class: classes("cloud"), d }),
        drawBand(strips(xs.at, ys.at)),
      ),
    ),
    box("x-label", xLabel, scale),
  );
}
