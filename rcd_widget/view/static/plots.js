// A column's histogram, and a pair's scatter plot. See view/charts.py.

import { box, classes, html, svg } from "./dom.js";

export function drawHistogram({ text, label, action, bars, marks }, act) {
  // Even one value gets a visible bar, since a stray one is what we are looking for.
  const bar = (height, i) => (height ? `M${i} 10v-${Math.max(0.9, 10 * height)}h0.9V10Z` : "");
  const mark = (at) => `M${0.45 + at * (bars.length - 1)} 0V10`;
  const click = () => act(action);
  const name = `${label}, ${text}${marks.length ? ", with suspect rows" : ""}`;
  return html(
    "button",
    { type: "button", class: classes("histogram"), "aria-label": name, "data-key": label, click },
    svg(
      "svg",
      { viewBox: `0 0 ${bars.length} 10`, preserveAspectRatio: "none", "aria-hidden": "true" },
      svg("path", { d: bars.map(bar).join("") }),
      svg("path", { class: classes("suspect"), d: marks.map(mark).join("") }),
    ),
    html("small", {}, text),
  );
}

const at = ([x, y]) => `${Math.round(x * 1000)} ${Math.round(1000 - y * 1000)}`;
const through = (name, points) =>
  svg("path", { class: classes(name), d: points.length > 1 && `M${points.map(at).join("L")}` });
const scale = (name, { label, low, high }) =>
  box(name, html("span", {}, low), html("b", { title: label }, label), html("span", {}, high));

export function drawPairPlot(plot) {
  const { x, y, points, marked, line, lineLabel, curve, curveLabel, band, thinned } = plot;
  const label = `${y.label} against ${x.label}`;
  const dots = (name, some) =>
    svg("path", { class: classes(name), d: some.map((point) => `M${at(point)}h.1`).join("") });
  const key = (name, words) => html("span", { class: classes(`is-${name}`) }, words);
  const named = marked.slice(0, 3).map(([, , name]) => name);
  return box(
    "pair-plot",
    scale("y-scale", y),
    box(
      "field",
      svg(
        "svg",
        {
          viewBox: "-25 -25 1050 1050",
          preserveAspectRatio: "none",
          role: "img",
          "aria-label": label,
        },
        dots("dots", points),
        band && through("interval", band),
        through("straight", line),
        through("bent", curve),
        dots("suspect", marked),
      ),
    ),
    scale("x-scale", x),
    box(
      "legend",
      line.length > 0 && key("straight", lineLabel ?? "straight line"),
      key("bent", curveLabel),
      marked.length > 0 && key("suspect", `suspect: ${named.join(", ")}${marked[3] ? "…" : ""}`),
      thinned && html("span", {}, thinned),
    ),
  );
}
