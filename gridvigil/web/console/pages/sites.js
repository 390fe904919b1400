// Sites, highest risk first.

import { gauge } from "../charts/bars.js";
import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { UNKNOWN, countOf, fixed, money, number } from "../core/format.js";
import { searchBox } from "../parts/filters.js";
import { healthBadge, siteLink, withSeverity } from "../parts/marks.js";
import { emptyState, heading } from "../parts/panel.js";
import { riskHistoryPanel } from "../studies/risk_history.js";
import { offsetOf, pager, table } from "../parts/table.js";
import { alertCount, inCategory } from "../parts/totals.js";

const PAGE = 50;

export const title = () => "Sites";
export const load = (query) =>
  get("sites", { limit: PAGE, offset: offsetOf(query), search: query.search?.trim() });

export function view({ items, total }, context) {
  const { query, status } = context;
  const most = Math.max(...items.map(({ risk }) => risk?.total ?? 0));
  const alerts = (site) =>
    ["critical", "warning"].map(
      (severity) =>
        alertCount(site, severity) > 0 && withSeverity(severity, fixed(alertCount(site, severity))),
    );
  const columns = [
    ["Site", ({ site }) => h("b", siteLink(site)), "text"],
    ["Alerts", (site) => h("span.several", alerts(site))],
    ["Assets", ({ assets }) => fixed(assets), "number from-s"],
    ["In poor health", (site) => fixed(inCategory(site, 4) + inCategory(site, 5)), "number from-s"],
    [
      "Worst health",
      ({ matrix }) => healthBadge(Math.max(0, ...matrix.map((cell) => cell.health_category))),
      "from-m",
    ],
    [
      "GIS index",
      (site) =>
        site.gis_health_index
          ? `${site.gis_health_index}, in ${countOf(site.gis_bays_at_index, "bay")}`
          : UNKNOWN,
      "from-m",
    ],
    ["Failures/yr", (site) => number(site.failures_per_year, 2), "number from-m"],
    ["Risk/yr", ({ risk }) => money(risk?.total, status.currency), "number"],
    [h("span.unseen", "Risk, to scale"), ({ risk }) => risk && gauge(risk.total, most), "scale from-s"],
  ];
  const nothing = query.search
    ? emptyState("No site matches.", "Shorten the search.")
    : emptyState(
        "No sites yet.",
        "Give assets a site when you register them, and each site's totals appear here.",
      );
  return [
    heading("Sites", `${countOf(total, "site")}, highest risk first`),
    h(
      "section.panel",
      h("div.filters", searchBox(query, "sites")),
      items.length > 0 ? table(columns, items, ({ site }) => site) : nothing,
      pager(query, PAGE, total),
    ),
    status.assets > 0 && riskHistoryPanel({ assets: status.assets }, context),
  ];
}
