// A chart of values over time or years, with limits. It is laid out in percentages, so it fits any width
// and its text keeps its size.

import { h, render } from "../core/dom.js";
import { compact, dateTime, number } from "../core/format.js";
import { MARK_SWATCHES, drawMarks } from "./marks.js";
import { bandsOf, isKnown, splitAtGaps, stepsOf, withoutPeaks } from "./runs.js";
import { roundTicks, timeTicks, wholeTicks } from "./scales.js";

export const TIME = { ticks: timeTicks, text: dateTime };
export const YEARS = { ticks: wholeTicks, text: String };

// Percent of the width left clear at each end, so that the first and last points show whole.
const INSET = 2;
const SWATCHES = {
  dots: h("circle.dot", { cx: 12, cy: 5, r: 3 }),
  range: h("path.range", { d: "M1 2h22v6H1z" }),
  spread: h("path.spread", { d: "M1 0h22v10H1z" }),
  ...MARK_SWATCHES,
};
const cursors = new WeakMap();
const tickText = (value) => (Math.abs(value) >= 10_000 ? compact(value) : number(value, 4));

/**
 * `series`: `{name, points: [[x, y]], style: "line" | "dashed" | "dots" | "area" | "steps", gaps, ranges, spread}`.
 * A line breaks at each of its `gaps`, and each of its `ranges` is a band from the lowest point in it to the
 * highest. Both are lists of `[from, to]`. With "steps" a value holds until the next, and null is unknown.
 * `spread` is `[[x, low, high]]`: how far off each point may be.
 * `limits`: `{value, name, severity}`, across the chart. `marks`: see `drawMarks`.
 */
export function lineChart({
  title,
  reading,
  series,
  limits = [],
  marks = [],
  x,
  range,
  text = number,
  tick = tickText,
  zero = true,
}) {
  const points = series.flatMap((each) => each.points).filter(isKnown);
  const [left, right] = range ?? extent(points.map(([at]) => at));
  const [low, high] = extent([
    ...points.map(([, value]) => value),
    ...series.flatMap(({ spread = [] }) => spread.flatMap(([, ...ends]) => ends)),
    ...limits.map(({ value }) => value),
    ...(zero ? [0] : []),
  ]);
  const ticks = roundTicks(low, high);
  const xPercent = (at) => (right > left ? INSET + ((100 - 2 * INSET) * (at - left)) / (right - left) : 50);
  const yPercent = (value) => (100 * (ticks.at(-1) - value)) / (ticks.at(-1) - ticks[0]);
  const [X, Y] = [(at) => `${xPercent(at).toFixed(2)}%`, (value) => `${yPercent(value).toFixed(2)}%`];
  const horizontalLine = (value) => ({ x2: "100%", y1: Y(value), y2: Y(value) });
  const coordinates = ([at, value]) => `${xPercent(at).toFixed(2)} ${yPercent(value).toFixed(2)}`;

  function stroke({ points: seriesPoints, style = "line", gaps = [], ranges = [] }) {
    const runs =
      style === "steps"
        ? stepsOf(seriesPoints, right)
        : splitAtGaps(seriesPoints, gaps).map((run) => withoutPeaks(run, ranges));
    // The zero-length "h0" makes a run of one reading show as a dot.
    const d = runs.map((run) => `M${run.map(coordinates).join("L")}h0`).join("");
    const floor = () =>
      `${d}L${coordinates([seriesPoints.at(-1)[0], ticks[0]])}L${coordinates([seriesPoints[0][0], ticks[0]])}z`;
    return [style === "area" && h("path.area", { d: floor() }), h("path.trace", { class: style, d })];
  }

  function bands(each) {
    const box = ({ from, to, low: least, high: most }) =>
      `M${[[from, least], [from, most], [to, most], [to, least]].map(coordinates).join("L")}z`;
    return each.ranges?.length > 0 && h("path.range", { d: bandsOf(each).map(box).join("") });
  }

  function spreadArea({ spread = [] }) {
    const edge = [...spread.map(([at, least]) => [at, least]), ...spread.map(([at, , most]) => [at, most]).reverse()];
    return spread.length > 0 && h("path.spread", { d: `M${edge.map(coordinates).join("L")}z` });
  }

  function showCursor(figure, at) {
    const nearest = at === null ? null : closest(points, at)[0];
    const found = series.flatMap(({ name, points: seriesPoints, spread }) =>
      seriesPoints
        .filter((point) => point[0] === nearest && isKnown(point))
        .map(([, value]) => ({ name, value, ends: spread?.find(([x]) => x === nearest)?.slice(1) })),
    );
    cursors.set(figure, nearest);
    render(
      figure.querySelector(".cursor"),
      found.length > 0 && h("line", { x1: X(nearest), x2: X(nearest), y2: "100%" }),
      found.map(({ value }) => h("circle", { cx: X(nearest), cy: Y(value), r: 3.5 })),
    );
    const values = found.map(
      ({ name, value, ends }) =>
        `${series.length > 1 ? `${name} ` : ""}${text(value)}${ends ? ` (${ends.map((end) => text(end)).join(" to ")})` : ""}`,
    );
    render(figure.querySelector("output"), found.length > 0 && `${x.text(nearest)}: ${values.join(", ")}`);
  }

  function onpointermove({ currentTarget, clientX }) {
    const box = currentTarget.querySelector(".frame").getBoundingClientRect();
    showCursor(
      currentTarget,
      left + (((100 * (clientX - box.left)) / box.width - INSET) / (100 - 2 * INSET)) * (right - left),
    );
  }

  function onkeydown(event) {
    const stops = [...new Set(points.map(([at]) => at))].sort((a, b) => a - b);
    const now = stops.indexOf(cursors.get(event.currentTarget));
    const to = { ArrowLeft: now < 0 ? Infinity : now - 1, ArrowRight: now + 1, Home: 0, End: Infinity }[
      event.key
    ];
    if (to === undefined) return;
    event.preventDefault();
    showCursor(event.currentTarget, stops[Math.min(Math.max(to, 0), stops.length - 1)]);
  }

  const { behind, inFront } = drawMarks(marks, [left, right], xPercent);
  const hide = (event) => showCursor(event.currentTarget, null);
  const dots = series.filter(({ style }) => style === "dots").flatMap((each) => each.points);
  return h(
    "figure.chart",
    {
      key: title,
      tabindex: 0,
      "aria-label": title,
      onpointermove,
      onkeydown,
      onpointerleave: hide,
      onblur: hide,
    },
    h("figcaption", h("span", title), h("b", reading), h("output", { unmanaged: true })),
    // Limits often lie close together, so they are named here and not on their lines.
    h("p.limits", limits.length > 0 && [legendSwatch("dashed"), limits.map(({ name }) => name).join(", ")]),
    h(
      "svg.plot",
      { "aria-hidden": "true" },
      h("rect.frame", { width: "100%", height: "100%" }),
      ticks.map((value) => [
        h("line.grid", horizontalLine(value)),
        h("text.y", { y: Y(value), dx: "-0.5em", dy: "0.35em" }, tick(value)),
      ]),
      x.ticks(left, right).map(([at, words]) => h("text.x", { x: X(at), y: "100%", dy: "1.4em" }, words)),
      limits.map(({ value, severity }) => h("line.limit", { class: severity, ...horizontalLine(value) })),
      behind,
      h(
        "svg.traces",
        { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
        series.map(spreadArea),
        series.map(bands),
        series
          .filter(({ style, points: seriesPoints }) => style !== "dots" && seriesPoints.length)
          .map(stroke),
      ),
      dots.map(([at, value]) => h("circle.dot", { cx: X(at), cy: Y(value), r: 3 })),
      inFront,
      h("g.cursor", { unmanaged: true }),
    ),
  );
}

export function legend(entries) {
  return h(
    "p.legend",
    entries.map(([style, name]) => h("span", legendSwatch(style), name)),
  );
}

function legendSwatch(style) {
  const drawn = SWATCHES[style] ?? h("path.trace", { class: style, d: "M1 5h22" });
  return h("svg", { viewBox: "0 0 24 10", "aria-hidden": "true" }, drawn);
}

function extent(values) {
  return values.reduce(
    ([least, most], value) => [Math.min(least, value), Math.max(most, value)],
    [Infinity, -Infinity],
  );
}

function closest(points, at) {
  return points.reduce((best, point) => (Math.abs(point[0] - at) < Math.abs(best[0] - at) ? point : best));
}
