// The preview of an import: its warnings, how it differs from the stored data, and sample rows.

import { h } from "../../../core/dom.js";
import { countOf, fixed, isDate, zonedTime } from "../../../core/format.js";
import { capitalised } from "../../../core/words.js";
import { withSeverity } from "../../../parts/marks.js";
import { figure, figures, note } from "../../../parts/panel.js";
import { dateOf, originOf, pairsOf, subjectOf, valuesOf } from "../../../parts/samples.js";
import { table } from "../../../parts/table.js";
import { causeList } from "./refusals.js";

const AT_FIRST = 5;
const IDS_AT_FIRST = 24;
const IDS_SHOWN = 1000;
const ROWS_SHOWN = 300;
const CHANGES = [
  [
    "not_taken",
    "Not taken",
    "These were corrected or withdrawn after these values first came, so what is held stays. Overwrite to use the file's.",
  ],
  ["outranked", "Outranked by a dated registration"],
  ["changed", "Values that change"],
  ["withdrawn", "Samples withdrawn"],
  ["withdrawn_unmatched", "Withdrawals that match no sample"],
];
const RECORD = [
  ["Asset", ({ asset }) => h("b", asset), "text"],
  ["Date", ({ time }) => (isDate(time ?? 0) ? dateOf({ time }) : zonedTime(time))],
  ["Record", subjectOf, "text from-s"],
];
const PLACE = ["From", originOf, "text muted from-m"];

export function preview(answer) {
  const { causes, rows, joined, twins } = answer;
  // Both are null when the files were not compared with what is held.
  const [compared, new_assets] = [answer.counts, answer.new_assets ?? []];
  return [
    compared && answer.accepted > 0 && counts(answer),
    section("To check", warningList(answer)),
    section("Refused", causes.length > 0 && folded(causes, causeList)),
    compared && CHANGES.map((each) => changes(answer, ...each)),
    section(
      "Likely twins",
      twins.length > 0 && [
        note("These stay apart. If they are one asset, merge them after the import."),
        pairs(twins, ["Asset", "asset"], ["Likely the same as", "other"]),
      ],
      twins.length,
    ),
    section(
      "Sample rows, as understood",
      rows.length > 0 && table([...RECORD, ["Values", valuesOf, "prose"], PLACE], rows),
    ),
    section("New assets", new_assets.length > 0 && ids(new_assets), new_assets.length),
    section(
      "Ids joined",
      joined.length > 0 && pairs(joined, ["Id in the file", "alias"], ["Filed under", "asset"]),
      joined.length,
    ),
    compared && changes(answer, "held", "Already held"),
  ];
}

function section(name, content, count) {
  const title = count === undefined ? name : `${name}: ${fixed(count)}`;
  return content && h("div", { key: name, role: "group", "aria-label": name }, h("h3", title), content);
}

function counts({ counts, assets, new_assets, rejected_total, causes }) {
  const warned = (count) => withSeverity(count > 0 && "warning", fixed(count));
  return figures(
    figure("Assets named", fixed(assets), `${fixed(new_assets.length)} new`),
    figure("New", fixed(counts.new), "samples and registrations"),
    figure("Changed", fixed(counts.changed), "the file's values win"),
    figure("Already held", fixed(counts.held), "with the same values"),
    counts.withdrawn > 0 && figure("Withdrawn", fixed(counts.withdrawn), "no longer scored"),
    counts.not_taken > 0 && figure("Not taken", warned(counts.not_taken), "the held values win"),
    figure(
      "Refused",
      warned(rejected_total),
      rejected_total > 0 ? `for ${countOf(causes.length, "cause")}` : "rows or cells",
    ),
  );
}

function warningList({ warnings, unmatched, unknown_fields, tables }) {
  const unknown = Object.keys(unknown_fields);
  // A table that was not read says why among the refusals.
  const ofTables = tables
    .filter(({ read }) => read)
    .flatMap(({ name, warnings }) => warnings.map((text) => `${name}: ${text}`));
  const texts = new Set([
    ...unmatched.map((option) => `${option} matched nothing.`),
    ...warnings,
    ...ofTables,
    ...(unknown.length > 0 ? [`Unknown fields are ignored: ${unknown.join(", ")}.`] : []),
  ]);
  const list = (some) =>
    h(
      "ul.remarks",
      some.map((text) => h("li", text)),
    );
  return texts.size > 0 && folded([...texts], list, 2 * AT_FIRST);
}

function changes(answer, outcome, title, explanation) {
  const rows = answer.changes.filter((change) => change.outcome === outcome);
  const total = answer.counts[outcome];
  const valued = rows.some(({ values }) => Object.keys(values ?? {}).length > 0);
  const before = answer.dry_run ? "Held" : "Held before";
  const values =
    outcome === "withdrawn"
      ? [before, (row) => pairsOf(row, (held) => held), "prose"]
      : [`${before} → in the file`, (row) => pairsOf(row, (held, given) => `${held} → ${given}`), "prose"];
  return section(
    title,
    rows.length > 0 && [
      explanation && note(explanation),
      folded(rows, (some) => table([...RECORD, valued && values, PLACE], some)),
      total > rows.length && note(`Only the first ${rows.length} are listed.`),
    ],
    total,
  );
}

function pairs(rows, ...named) {
  const columns = [
    ...named.map(([heading, name]) => [heading, (row) => row[name], "text"]),
    ["Why", ({ why }) => capitalised(why), "prose muted"],
  ];
  return [
    folded(rows.slice(0, ROWS_SHOWN), (some) => table(columns, some)),
    rows.length > ROWS_SHOWN && note(`Only the first ${ROWS_SHOWN} are listed.`),
  ];
}

function ids(names) {
  const chips = (some) =>
    h(
      "p.chips",
      some.map((name) => h("code", name)),
    );
  return [
    folded(names.slice(0, IDS_SHOWN), chips, IDS_AT_FIRST),
    names.length > IDS_SHOWN && note(`Only the first ${fixed(IDS_SHOWN)} are listed.`),
  ];
}

/** Shows the first few items, and folds the rest away. */
function folded(items, draw, first = AT_FIRST) {
  if (items.length <= first + 1) return draw(items);
  const rest = items.slice(first);
  return [draw(items.slice(0, first)), h("details", h("summary", `${fixed(rest.length)} more`), draw(rest))];
}
