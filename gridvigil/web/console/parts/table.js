// Tables, and the links between their pages.

import { h } from "../core/dom.js";
import { fixed } from "../core/format.js";
import { addressWithFilters } from "../core/route.js";

/**
 * A column is `[heading, cell(row), classes]`. "number" aligns it right, and "from-s", "from-m" or "from-l"
 * shows it only where the table has that much room.
 */
export function table(columns, rows, keyOf = () => null) {
  const shown = columns.filter(Boolean);
  const head = shown.map(([heading, , classes]) => h("th", { scope: "col", class: classes }, heading));
  const cells = (row) => shown.map(([, cell, classes]) => h("td", { class: classes }, cell(row)));
  const body = rows.map((row) => h("tr", { key: keyOf(row) }, cells(row)));
  return h("div.table", h("table", h("thead", h("tr", head)), h("tbody", body)));
}

export const offsetOf = (query) => Math.max(Number.parseInt(query.offset, 10) || 0, 0);

export function pager(query, size, total) {
  const offset = offsetOf(query);
  if (!offset && total <= size) return null;
  const step = (name, to, possible) =>
    h(
      "a.button",
      {
        key: name,
        href: possible && addressWithFilters({ offset: to || null }),
        "aria-disabled": !possible && "true",
      },
      name,
    );
  const last = Math.max(Math.ceil(total / size) - 1, 0) * size;
  return h(
    "nav.pager",
    { "aria-label": "More rows" },
    h(
      "span.muted",
      offset < total && `${fixed(offset + 1)}–${fixed(Math.min(offset + size, total))} of ${fixed(total)}`,
    ),
    step("Previous", Math.min(Math.max(offset - size, 0), last), offset > 0),
    step("Next", offset + size, offset + size < total),
  );
}
