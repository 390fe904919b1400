// Every firing alert, most urgent first.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { countOf, fixed } from "../../core/format.js";
import { may } from "../../core/session.js";
import { label } from "../../core/words.js";
import {
  chosenFilters,
  clearFiltersButton,
  filterSelect,
  filterTabs,
  loadSiteNames,
  searchBox,
  siteFilter,
} from "../../parts/filters.js";
import { emptyState, headingWithTabs } from "../../parts/panel.js";
import { offsetOf, pager } from "../../parts/table.js";
import { alertGroups, alertsIn } from "../../shift/alerts.js";

// Of assets.
const PAGE = 25;
const FILTERS = ["attention", "severity", "rule", "site", "search", "asset"];

export const title = () => "Alerts";

export async function load(query, state) {
  const [groups, network] = await Promise.all([
    get("alert-groups", { ...chosenFilters(query, FILTERS), limit: PAGE, offset: offsetOf(query) }),
    get("network"),
    loadSiteNames(state),
  ]);
  return { groups, rules: [...new Set(network.alerts.map(({ rule }) => rule))] };
}

export function view({ groups, rules }, context) {
  const { query, state } = context;
  const { items, total, counts } = groups;
  const all = alertsIn(groups);
  const states = Object.entries(counts).map(([name, count]) => [name, `${label(name)} ${fixed(count)}`]);
  const labelled = (values) => values.map((value) => [value, label(value)]);
  const listed = `${countOf(counts[query.attention] ?? all, "alert")} firing on ${countOf(total, "asset")}`;
  return [
    headingWithTabs("alerts", "Alerts", `${listed}, most urgent first`),
    h(
      "section.panel",
      h("h2.unseen", "By asset"),
      h(
        "div.filters",
        filterTabs(query, "attention", [["", `All ${fixed(all)}`], ...states]),
        searchBox(query, "alerts"),
        filterSelect(query, "severity", "Any severity", labelled(["critical", "warning", "info"])),
        filterSelect(query, "rule", "Any rule", labelled(rules)),
        siteFilter(query, state),
        query.asset && filterSelect(query, "asset", "Any asset", []),
        clearFiltersButton(query, FILTERS),
        !may("operate") && h("span.muted", "Sign in as an operator to acknowledge or shelve."),
      ),
      items.length > 0 ? alertGroups(items, context) : noAlerts(rules.length > 0),
      pager(query, PAGE, total),
    ),
  ];
}

function noAlerts(othersFiring) {
  return othersFiring
    ? emptyState("No alert matches.", "Clear the filters to see the others.")
    : emptyState(
        "No alert is firing.",
        "A new one will appear here by itself. Past alerts are on each asset's page.",
      );
}
