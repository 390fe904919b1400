// A substation as a system: what losing its transformers would cost, and the options.

import { bars } from "../../charts/bars.js";
import { h } from "../../core/dom.js";
import { UNKNOWN, fixed, money, number } from "../../core/format.js";
import { label } from "../../core/words.js";
import { assetLink, withSeverity } from "../../parts/marks.js";
import { emptyState, note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

export function siteRiskPanels({ asset, site_risk: siteRisk, currency, missing }) {
  if (!siteRisk) return null;
  const formatCost = (value) => money(value, currency);
  if (!siteRisk.costs)
    return panel(
      "Site risk",
      { class: "whole" },
      emptyState("The site's risk cannot be worked out yet.", `It needs: ${missing.join(", ")}.`),
    );
  const { total, ...costs } = siteRisk.costs;
  const parts = Object.entries(costs).map(([name, value]) => ({
    name: label(name),
    value,
    text: formatCost(value),
  }));
  return [
    panel(
      "Site risk",
      { aside: [assetLink(asset), ` ${formatCost(total)} a year`] },
      bars(parts.sort((a, b) => b.value - a.value)),
    ),
    siteRisk.contingencies.length > 0 && panel("Contingencies", {}, contingencies(siteRisk)),
    siteRisk.units.length > 0 && panel("Transformers in parallel", {}, units(siteRisk, formatCost)),
    siteRisk.options &&
      panel(
        "Options",
        { aside: `Present values over ${siteRisk.horizon_years} years` },
        options(siteRisk, formatCost),
      ),
  ];
}

function contingencies(siteRisk) {
  const columns = [
    ["State", ({ name }) => h("b", name)],
    ["Share of time", (each) => number(each.probability, 3), "number"],
    ["Rating, MW", (each) => number(each.rating_mw), "number from-xs"],
    ["At risk, MWh", (each) => fixed(each.energy_at_risk_mwh), "number from-xs"],
    ["Unserved, MWh/yr", (each) => number(each.expected_unserved_mwh), "number"],
  ];
  return [
    table(columns, siteRisk.contingencies),
    note("N-1 is one transformer out. Failures with a common cause are counted."),
  ];
}

function units(siteRisk, formatCost) {
  const columns = [
    [
      "Unit",
      (unit) => [assetLink(unit.asset), " ", !unit.in_service && withSeverity("warning", "Out of service")],
      "text",
    ],
    ["MW", (unit) => number(unit.rating_mw), "number from-xs"],
    ["Failures/yr", (unit) => number(unit.failure_rate, 2), "number"],
    ["Advice", (unit) => (unit.life_cycle ? label(unit.life_cycle.advice) : UNKNOWN)],
    ["Spend limit", (unit) => formatCost(unit.life_cycle?.spend_limit), "number from-xs"],
  ];
  return [
    table(columns, siteRisk.units),
    note("This advice counts the site's own load and sister units, so it may differ from a unit's own page."),
  ];
}

function options(siteRisk, formatCost) {
  const columns = [
    ["Option", ({ name }) => name, "text"],
    ["Capital", (option) => formatCost(option.capex), "number from-xs"],
    ["Running", (option) => formatCost(option.opex), "number from-xs"],
    ["Risk left", (option) => formatCost(option.risk), "number from-xs"],
    ["Total", (option) => formatCost(option.total), "number"],
    ["Net benefit", (option) => formatCost(option.net_benefit), "number"],
  ];
  return table(columns, siteRisk.options);
}
