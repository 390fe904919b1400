// Why rows and cells were refused: each cause once, with its count and its first lines.

import { h } from "../../../core/dom.js";
import { UNKNOWN, countOf, fixed, listOf } from "../../../core/format.js";
import { note } from "../../../parts/panel.js";
import { table } from "../../../parts/table.js";

const LINES_NAMED = 5;

/** Such as "3 rows and 1 cell". A refused cell leaves the rest of its row taken. */
export function refusedText({ causes, rejected_total }) {
  const sum = (test) => causes.filter(test).reduce((total, { count }) => total + count, 0);
  // With very many refusals the list of causes is cut short, so rows and cells cannot be told apart.
  if (sum(() => true) < rejected_total) return `${fixed(rejected_total)} rows or cells`;
  const cells = sum((cause) => cause.cells);
  const whole = sum((cause) => !cause.cells && isWholeFile(cause));
  const rows = rejected_total - cells - whole;
  const parts = [
    whole > 0 && (whole === 1 ? "1 file or sheet" : `${fixed(whole)} files or sheets`),
    rows > 0 && countOf(rows, "row"),
    cells > 0 && countOf(cells, "cell"),
  ];
  return listOf(parts.filter(Boolean));
}

export const causeList = (causes) => h("div.causes", causes.map(cause));

/** A cause with no line number means that a whole file or sheet was refused. */
export const isWholeFile = ({ rows }) => !rows[0]?.line;
export const whyNotRead = ({ reason }) => reason.replace(/^not read: /, "");

function cause(refusal) {
  const { reason, file, count, cells, rows } = refusal;
  if (isWholeFile(refusal))
    return h("p", h("b", `${file ?? "A file"} was not read`), `: ${whyNotRead(refusal)}`);
  const lines = [...new Set(rows.map(({ line }) => line).filter(Boolean))];
  const more = count > rows.length || lines.length > LINES_NAMED ? ", …" : "";
  const named = `line${lines.length > 1 ? "s" : ""} ${lines.slice(0, LINES_NAMED).join(", ")}${more}`;
  const columns = [
    ["Line", ({ line }) => line ?? UNKNOWN, "number"],
    ["Asset", ({ asset }) => asset ?? UNKNOWN, "text"],
    ["Reason", (row) => row.reason, "prose"],
  ];
  return h(
    "details",
    { key: `${file} ${reason}` },
    h(
      "summary",
      h("b", countOf(count, cells ? "cell" : "row")),
      `: ${reason} `,
      h("span.muted", `(${[file, named].filter(Boolean).join(" ")})`),
    ),
    table(columns, rows),
    count > rows.length && note(`The first ${rows.length} of ${fixed(count)}.`),
  );
}
