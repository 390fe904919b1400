// Every firing alert, most urgent first.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { counted, fixed } from "../core/format.js";
import { label } from "../core/words.js";
import { alertGroups } from "../parts/alerts.js";
import { choice, clearing, segments } from "../parts/filters.js";
import { empty, heading } from "../parts/panel.js";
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
  const named = (values) => values.map((value) => [value, label(value)]);
  return [
    heading("Alerts", `${counted(alerts.total, "alert")} firing, most urgent first`),
    h(
      "section.panel",
      h("h2.unseen", "By asset"),
      h(
        "div.filters",
        segments(query, "attention", [["", "All"], ...states]),
        choice(query, "severity", "Any severity", named(["critical", "warning", "info"])),
        choice(query, "rule", "Any rule", named(rules)),
        query.site && choice(query, "site", "Any site", []),
        clearing(query, FILTERS),
        !status.may_write && h("span.muted", "Sign in with the write token to acknowledge or shelve."),
      ),
      alerts.items.length > 0 ? alertGroups(alerts.items, context) : nothing(rules.length > 0),
      pager(query, PAGE, alerts.total),
    ),
  ];
}

function nothing(othersFiring) {
  return othersFiring
    ? empty("No alert matches.", "Clear the filters to see the others.")
    : empty(
        "No alert is firing.",
        "A new one will appear here by itself. Past alerts are on each asset's page.",
      );
}
