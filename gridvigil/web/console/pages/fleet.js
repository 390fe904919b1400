// The overview: what needs attention now, and where the risk lies.

import { bars } from "../charts/bars.js";
import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { countOf, fixed, money } from "../core/format.js";
import { address, addressWithFilters } from "../core/route.js";
import { label } from "../core/words.js";
import { assetsPanel, loadAssets } from "../parts/assets.js";
import { buttonFor } from "../parts/dialog.js";
import { loadSiteNames } from "../parts/filters.js";
import { siteLink, withSeverity } from "../parts/marks.js";
import { emptyState, figure, figures, heading, panel } from "../parts/panel.js";
import { askToRegister } from "../parts/registration.js";
import { leadAssetBars, matrixPanel, riskBars, showAssets, sum, totalFigures } from "../parts/totals.js";
import { alertDigest } from "../shift/alerts.js";

const SITES_SHOWN = 6;
// The style sheet shows as many of these as the screen has room for.
const ALERTING_SHOWN = 9;

export const title = () => "Fleet";

export async function load(query, state) {
  const [assets, network, alerts, types, sites, work] = await Promise.all([
    loadAssets(query),
    get("network"),
    get("alert-groups", { limit: ALERTING_SHOWN, attention: "unacknowledged" }),
    get("types"),
    get("sites", { limit: SITES_SHOWN }),
    get("actions", { limit: 0 }),
    loadSiteNames(state),
  ]);
  return { assets, network, alerts, types: types.items, sites: sites.items, work };
}

export function view({ assets, network, alerts, types, sites, work }, context) {
  const { status, query } = context;
  if (!status.assets) return welcome();
  const feeds = sum(network.alerts, "count", ({ rule }) => rule === "feed_silent");
  return [
    h("h1.unseen", { tabindex: -1 }, "Fleet"),
    figures(
      workFigure(work.counts),
      attentionFigure(status.alerts),
      totalFigures("Network risk", network, status.currency),
      figure(
        "Feeds down",
        h("a", { href: address("data") }, withSeverity(feeds > 0 && "warning", fixed(feeds))),
        `${countOf(status.events_processed, "event")} taken`,
      ),
    ),
    h(
      "div.overview",
      alertsPanel(alerts, context),
      assetsPanel(assets, { types, sites }, context),
      h("div.side", matrixPanel(assets.matrix, query), riskPanel(network, types, sites, status.currency)),
    ),
  ];
}

function workFigure({ now, soon }) {
  const value = h("a", { href: address("actions") }, withSeverity(now > 0 && "critical", fixed(now)));
  return figure("Assets to act on today", value, `${fixed(soon)} within a month`);
}

function attentionFigure({ unacknowledged: { critical, warning }, acknowledged, shelved }) {
  const all = (counts) => fixed(counts.critical + counts.warning + counts.info);
  const severity = critical ? "critical" : warning ? "warning" : null;
  const value = h(
    "a",
    { href: address("alerts", { attention: "unacknowledged" }) },
    withSeverity(severity, fixed(critical + warning)),
  );
  return figure(
    "Alerts needing attention",
    value,
    `${all(acknowledged)} acknowledged, ${all(shelved)} shelved`,
  );
}

function alertsPanel(alerts, context) {
  const firing = Object.values(context.status.alerts)
    .flatMap(Object.values)
    .reduce((a, b) => a + b);
  return panel(
    "Active alerts",
    { aside: firing > 0 && h("a", { href: address("alerts") }, `See all ${fixed(firing)}`), class: "active" },
    alerts.items.length > 0
      ? alertDigest(alerts.items, context)
      : emptyState(
          "Nothing needs attention.",
          firing
            ? "Every firing alert is acknowledged or shelved."
            : "A new alert will appear here by itself.",
        ),
  );
}

function riskPanel(network, types, sites, currency) {
  if (!network.risk) {
    return panel(
      "Network risk",
      {},
      emptyState("No asset has a risk yet.", "An asset's page lists what its risk needs."),
    );
  }
  const split = (groups, name) =>
    bars(
      groups
        .filter(({ risk }) => risk)
        .map((group) => ({
          name: name(group),
          value: group.risk.total,
          text: money(group.risk.total, currency),
        })),
    );
  return panel(
    "Network risk",
    { aside: `${money(network.risk.total, currency)} a year` },
    leadAssetBars(network, currency),
    h("h3", "By consequence"),
    riskBars(network.risk, currency),
    h("h3", "By class"),
    split(types, ({ type }) =>
      h("a", { href: addressWithFilters({ type }), onclick: showAssets }, label(type)),
    ),
    sites.some(({ risk }) => risk) && [h("h3", "Highest sites"), split(sites, ({ site }) => siteLink(site))],
  );
}

function welcome() {
  const service = new URL(".", location).href.replace(/\/$/, "");
  return [
    heading("Fleet", null, buttonFor("edit", "Register an asset", askToRegister)),
    h(
      "section.panel",
      emptyState(
        "No assets yet.",
        "Import an asset register or a laboratory's results, as a spreadsheet, CSV or JSON. Assets appear as soon as their first event does.",
        h("a.button.primary", { href: address("data") }, "Import files"),
        h("p.muted", "Or send one from a terminal:"),
        h("code", `gridvigil send FILE --url ${service}`),
      ),
    ),
  ];
}
