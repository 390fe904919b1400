// One site: its alerts, its assets and its risk.

import { get, pathTo } from "../core/api.js";
import { h } from "../core/dom.js";
import { countOf, fixed, money } from "../core/format.js";
import { address } from "../core/route.js";
import { assetsPanel, loadAssets } from "../parts/assets.js";
import { healthSeverity, withSeverity } from "../parts/marks.js";
import { emptyState, figure, figures, heading, panel } from "../parts/panel.js";
import { alertDigest, alertsIn } from "../shift/alerts.js";
import { riskHistoryPanel } from "../studies/risk_history.js";
import { alertCount, matrixPanel, riskBars, totalFigures } from "../parts/totals.js";
import { siteRiskPanels } from "./asset/site_risk.js";
import { unitTripsPanel } from "./asset/unit_trips.js";

export const REFRESH_MS = 5000;
export const title = (query) => query.name;

export async function load(query) {
  const name = query.name ?? "";
  const [site, assets, alerts, types] = await Promise.all([
    get(pathTo("sites", name)),
    loadAssets(query, { site: name }),
    get("alert-groups", { site: name, limit: 9 }),
    get("types"),
  ]);
  return { site, assets, alerts, types: types.items };
}

export function view({ site, assets, alerts, types }, context) {
  const { currency } = context.status;
  const [critical, warning] = [alertCount(site, "critical"), alertCount(site, "warning")];
  const all = h("a", { href: address("alerts", { site: site.site }) }, `See all ${fixed(alertsIn(alerts))}`);
  const index = site.gis_health_index;
  return [
    heading(
      site.site,
      `Site with ${countOf(site.assets, "asset")}`,
      h("a.button", { href: address("actions", { site: site.site }) }, "Actions and sampling round"),
    ),
    figures(
      figure(
        "Alerts firing",
        withSeverity(critical ? "critical" : warning > 0 && "warning", fixed(critical + warning)),
        `${fixed(critical)} critical, ${fixed(warning)} warning`,
      ),
      totalFigures("Risk", site, currency),
      index !== null &&
        figure(
          "GIS health index",
          withSeverity(healthSeverity(index), index),
          `the worst, in ${countOf(site.gis_bays_at_index, "bay")}`,
        ),
    ),
    h(
      "div.overview",
      panel(
        "Active alerts",
        { aside: alerts.total > 0 && all, class: "active" },
        alerts.total > 0
          ? alertDigest(alerts.items, context)
          : emptyState("No alert is firing here.", "A new one will appear by itself."),
      ),
      assetsPanel(assets, { types }, context),
      h(
        "div.side",
        matrixPanel(assets.matrix, context.query),
        site.risk &&
          panel(
            "Risk by consequence",
            { aside: `${money(site.risk.total, currency)} a year` },
            riskBars(site.risk, currency),
          ),
      ),
    ),
    site.unit_trips.map(unitTripsPanel),
    riskHistoryPanel(site, context),
    Object.values(site.substations).map((substation) =>
      h("div.sections", { key: substation.asset }, siteRiskPanels(substation)),
    ),
  ];
}
