// What the files hold, set against what is stored: the doubts first, and then rows as they were understood.

import { h } from "../../../core/dom.js";
import { counted, fixed } from "../../../core/format.js";
import { sentence } from "../../../core/words.js";
import { flagged } from "../../../parts/marks.js";
import { figure, figures, note } from "../../../parts/panel.js";
import { dateOf, pairsOf, placeOf, subjectOf, valuesOf } from "../../../parts/samples.js";
import { table } from "../../../parts/table.js";
import { causeList } from "../causes.js";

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
  ["Date, UTC", dateOf],
  ["Record", subjectOf, "text from-s"],
];
const PLACE = ["From", placeOf, "text muted from-m"];

export function preview(answer) {
  const { causes, rows, joined, twins } = answer;
  // Both are null when the files were not compared with what is held.
  const [compared, new_assets] = [answer.counts, answer.new_assets ?? []];
  return [
    compared && answer.accepted > 0 && counts(answer),
    section("To check", doubts(answer)),
    section("Refused", causes.length > 0 && folded(causes, causeList)),
    compared && CHANGES.map((each) => changes(answer, ...each)),
    section(
      `Likely twins: ${fixed(twins.length)}`,
      twins.length > 0 && [
        note("These stay apart. If they are one asset, merge them after the import."),
        pairs(twins, ["Asset", "asset"], ["Likely the same as", "other"]),
      ],
    ),
    section(
      "Sample rows, as understood",
      rows.length > 0 && table([...RECORD, ["Values", valuesOf, "prose"], PLACE], rows),
    ),
    section(`New assets: ${fixed(new_assets.length)}`, new_assets.length > 0 && ids(new_assets)),
    section(
      `Ids joined: ${fixed(joined.length)}`,
      joined.length > 0 && pairs(joined, ["Id in the file", "alias"], ["Filed under", "asset"]),
    ),
    compared && changes(answer, "held", "Already held"),
  ];
}

function section(title, content) {
  const name = title.split(":")[0];
  return content && h("div", { key: name, role: "group", "aria-label": name }, h("h3", title), content);
}

function counts({ counts, assets, new_assets, rejected_total, causes }) {
  const warned = (count) => flagged(count > 0 && "warning", fixed(count));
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
      rejected_total > 0 ? `for ${counted(causes.length, "cause")}` : "rows or cells",
    ),
  );
}

function doubts({ warnings, unmatched, unknown_fields, tables }) {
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
    `${title}: ${fixed(total)}`,
    rows.length > 0 && [
      explanation && note(explanation),
      folded(rows, (some) => table([...RECORD, valued && values, PLACE], some)),
      total > rows.length && note(`Only the first ${rows.length} are listed.`),
    ],
  );
}

function pairs(rows, ...named) {
  const columns = [
    ...named.map(([heading, name]) => [heading, (row) => row[name], "text"]),
    ["Why", ({ why }) => sentence(why), "prose muted"],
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

/** The first few, and the rest on request. */
function folded(items, draw, first = AT_FIRST) {
  if (items.length <= first + 1) return draw(items);
  const rest = items.slice(first);
  return [draw(items.slice(0, first)), h("details", h("summary", `${fixed(rest.length)} more`), draw(rest))];
}
