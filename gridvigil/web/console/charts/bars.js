// Bars and gauges. They are SVG because the content security policy allows no inline style.

import { h } from "../core/dom.js";

const percentOf = (value, max) =>
  `${max > 0 ? Math.min(Math.max((100 * value) / max, 0), 100).toFixed(2) : 0}%`;

/** A value on a track, with a tick at each limit. */
export function gauge(value, max, limits = [], severity = null) {
  return h(
    "svg.gauge",
    { class: severity, "aria-hidden": "true" },
    h("rect.track", { y: "25%", width: "100%", height: "50%" }),
    h("rect.level", { y: "25%", width: percentOf(value, max), height: "50%" }),
    limits.map((limit) => h("line", { x1: percentOf(limit, max), x2: percentOf(limit, max), y2: "100%" })),
  );
}

/** Rows of `{name, value, text}`, on one scale from 0 to `max`. */
export function bars(rows, max = Math.max(...rows.map((row) => row.value ?? 0))) {
  const row = ({ name, value, text }) =>
    h("div", h("dt", name), h("dd", gauge(value ?? 0, max)), h("dd.number", text));
  return h("dl.bars", rows.map(row));
}
