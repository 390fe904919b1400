// The audit trail: every change that a person has made.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { DAY_S, UNKNOWN, countOf, dateTime, seconds, timeHeading } from "../../core/format.js";
import { applyFilters } from "../../core/route.js";
import { chosenFilters, clearFiltersButton, filterSelect, searchBox } from "../../parts/filters.js";
import { assetLink } from "../../parts/marks.js";
import { emptyState, headingWithTabs, note } from "../../parts/panel.js";
import { offsetOf, pager, table } from "../../parts/table.js";
import { CHANGE_OPTIONS, changeWords, detailsText } from "../../shift/log.js";
import { fileButton } from "../../studies/download.js";

const PAGE = 50;
const FILTERS = ["search", "change", "asset", "since", "until"];

export const REFRESH_MS = 5000;
export const title = () => "Audit trail";
export const load = (query) => get("audit", { ...filtersOf(query), limit: PAGE, offset: offsetOf(query) });

/** The last day counts to its end. */
function filtersOf(query) {
  const end_s = seconds(query.until) + DAY_S;
  return {
    ...chosenFilters(query, FILTERS),
    until: end_s ? new Date(end_s * 1000).toISOString() : query.until,
  };
}

export function view({ items, total }, context) {
  const { query } = context;
  const date = (name, words) =>
    h(
      "label.check",
      h("span.muted", words),
      h("input", {
        type: "date",
        name,
        value: query[name] ?? "",
        onchange: ({ target }) => applyFilters({ [name]: target.value }, { typing: true }),
      }),
    );
  const what = ({ change, reason, details }) => [
    h("b", changeWords(change)),
    " ",
    [detailsText(change, details), reason].filter(Boolean).join(" · "),
  ];
  const byWhom = ({ by, signed_in }) => [by, !signed_in && h("span.tag.after", "Not checked")];
  const columns = [
    [timeHeading("Time"), (each) => [dateTime(each.time), h("p.until-s", byWhom(each))]],
    ["By", byWhom, "text narrow from-s"],
    ["Asset", ({ asset }) => (asset ? assetLink(asset) : UNKNOWN), "text narrow from-s"],
    ["Change", (each) => [each.asset && h("p.until-s", assetLink(each.asset)), what(each)], "prose"],
  ];
  return [
    headingWithTabs(
      "audit",
      "Audit trail",
      `${countOf(total, "change")}, newest first`,
      ["csv", "xlsx"].map((format) =>
        fileButton(`Export as ${format.toUpperCase()}`, `audit.${format}`, filtersOf(query), context),
      ),
    ),
    h(
      "section.panel",
      h(
        "div.filters",
        searchBox(query, "names, assets and words"),
        filterSelect(query, "change", "Any change", CHANGE_OPTIONS),
        query.asset && filterSelect(query, "asset", "Any asset", []),
        date("since", "From"),
        date("until", "To"),
        clearFiltersButton(query, FILTERS),
      ),
      items.length > 0
        ? table(columns, items)
        : emptyState("No change matches.", "Each change that a person makes will be listed here."),
      pager(query, PAGE, total),
      items.some(({ signed_in }) => !signed_in) &&
        note("A name that is not checked is what its sender typed."),
    ),
  ];
}
