// Every firing alert, most urgent first.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { countOf, fixed } from "../core/format.js";
import { label } from "../core/words.js";
import { alertGroups } from "../parts/alerts.js";
import { clearFiltersButton, filterSelect, filterTabs } from "../parts/filters.js";
import { emptyState, heading } from "../parts/panel.js";
import { offsetOf, pager } from "../parts/table.js";

const PAGE = 100;
const FILTERS = ["attention", "severity", "rule", "site"];

export const title = () => "Alerts";

export async function load(query) {
  const filters = Object.fromEntries(FILTERS.map((name) => [name, query[name]]));
  const [alerts, network] = await Promise.all([
    get("alerts", { ...filters, limit: PAGE, offset: offsetOf(query) }),
    get("network"),
  ]);
  return { alerts, rules: [...new Set(network.alerts.map(({ rule }) => rule))] };
}

export function view({ alerts, rules }, context) {
  const { query, status } = context;
  const states = Object.entries(status.alerts).map(([name, counts]) => [
    name,
    `${label(name)} ${fixed(counts.critical + counts.warning + counts.info)}`,
  ]);
  const labelled = (values) => values.map((value) => [value, label(value)]);
  return [
    heading("Alerts", `${countOf(alerts.total, "alert")} firing, most urgent first`),
    h(
      "section.panel",
      h("h2.unseen", "By asset"),
      h(
        "div.filters",
        filterTabs(query, "attention", [["", "All"], ...states]),
        filterSelect(query, "severity", "Any severity", labelled(["critical", "warning", "info"])),
        filterSelect(query, "rule", "Any rule", labelled(rules)),
        query.site && filterSelect(query, "site", "Any site", []),
        clearFiltersButton(query, FILTERS),
        !status.may_write && h("span.muted", "Sign in with the write token to acknowledge or shelve."),
      ),
      alerts.items.length > 0 ? alertGroups(alerts.items, context) : noAlerts(rules.length > 0),
      pager(query, PAGE, alerts.total),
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
