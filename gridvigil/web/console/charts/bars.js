// Lengths, drawn as SVG because the content security policy allows no inline style.

import { h } from "../core/dom.js";

const along = (value, most) =>
  `${most > 0 ? Math.min(Math.max((100 * value) / most, 0), 100).toFixed(2) : 0}%`;

/** A value on a track, with a tick at each limit. */
export function gauge(value, most, limits = [], severity = null) {
  return h(
    "svg.gauge",
    { class: severity, "aria-hidden": "true" },
    h("rect.track", { y: "25%", width: "100%", height: "50%" }),
    h("rect.level", { y: "25%", width: along(value, most), height: "50%" }),
    limits.map((limit) => h("line", { x1: along(limit, most), x2: along(limit, most), y2: "100%" })),
  );
}

/** Rows of `{name, value, text}`, on one scale. */
export function bars(rows) {
  const most = Math.max(...rows.map((row) => row.value ?? 0));
  const row = ({ name, value, text }) =>
    h("div", h("dt", name), h("dd", gauge(value ?? 0, most)), h("dd.number", text));
  return h("dl.bars", rows.map(row));
}
