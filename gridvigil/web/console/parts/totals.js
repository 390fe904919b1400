// What the fleet and a site both show of their totals: headline figures, the matrix and the split of risk.

import { bars } from "../charts/bars.js";
import { h } from "../core/dom.js";
import { countOf, fixed, money, number } from "../core/format.js";
import { bringIntoView } from "../core/place.js";
import { addressWithFilters } from "../core/route.js";
import { CRITICALITY, HEALTH, label } from "../core/words.js";
import { healthSeverity } from "./marks.js";
import { emptyState, figure, note, panel } from "./panel.js";

const CONSEQUENCES = ["system", "safety", "environment", "financial"];
const CATEGORIES = [1, 2, 3, 4, 5];

export const sum = (rows, name, wanted = () => true) =>
  rows.filter(wanted).reduce((total, row) => total + row[name], 0);
export const alertCount = (totals, severity) =>
  sum(totals.alerts, "count", (each) => each.severity === severity);
export const inCategory = (totals, category) =>
  sum(totals.matrix, "assets", (cell) => cell.health_category === category);

export function totalFigures(name, totals, currency) {
  const [poor, worst] = [inCategory(totals, 4), inCategory(totals, 5)];
  const rare = totals.high_impact_low_probability;
  return [
    figure(
      name,
      money(totals.risk?.total, currency),
      `a year, from ${fixed(totals.assets_with_risk)} of ${countOf(totals.assets, "asset")}`,
    ),
    figure("In poor health", fixed(poor + worst), `${fixed(worst)} very poor, ${fixed(poor)} poor`),
    figure(
      "Expected failures",
      number(totals.failures_per_year),
      rare ? `a year; ${fixed(rare)} rare but severe` : "a year, defects included",
    ),
  ];
}

export function riskBars(risk, currency) {
  return bars(
    CONSEQUENCES.map((name) => ({ name: label(name), value: risk[name], text: money(risk[name], currency) })),
  );
}

/** NARA's own network risk, apart from what is added to it. Nothing is shown if nothing is added. */
export function leadAssetBars({ risk, lead_asset_risk: lead }, currency) {
  const added = risk.total - (lead?.total ?? 0);
  const row = (name, value) => ({ name, value, text: money(value, currency) });
  return (
    Math.abs(added) >= 1 && [
      h("h3", "By method"),
      bars([row("NARA's assets", lead?.total), row("GIS, substations", added)]),
    ]
  );
}

/** On a narrow screen the list is far above what filters it. */
export const showAssets = () => bringIntoView(".panel.assets");

/** `totals` are those of the assets that the list's other filters let through. */
export function matrixPanel(totals, query) {
  const title = "Health by criticality";
  if (!totals.matrix.length) {
    return panel(
      title,
      {},
      totals.assets > 0
        ? emptyState(
            "None of these assets has a health category.",
            "That needs a type and an installation date.",
          )
        : emptyState("No asset matches."),
    );
  }
  const rows = [4, 3, 2, 1, ...(totals.matrix.some((cell) => cell.criticality === null) ? [null] : [])];
  const most = Math.max(...totals.matrix.map((cell) => cell.assets));

  function cell(criticality, category) {
    const count = sum(
      totals.matrix,
      "assets",
      (each) => each.criticality === criticality && each.health_category === category,
    );
    if (!count) return h("td", h("span.cell.none", "·"));
    const filters = { health_category: category, criticality: criticality ?? 0, retired: null };
    const chosen =
      query.health_category === String(category) && query.criticality === String(filters.criticality);
    const severity = healthSeverity(category);
    const tone = severity
      ? `${severity}${criticality >= 3 ? " strong" : ""}`
      : `shade-${Math.ceil((3 * count) / most)}`;
    const words = `${countOf(count, "asset")} in health category ${category}, criticality ${CRITICALITY[criticality] ?? "unknown"}`;
    const href = addressWithFilters(chosen ? { health_category: null, criticality: null } : filters);
    return h(
      "td",
      h(
        "a.cell",
        {
          class: tone,
          href,
          onclick: showAssets,
          "aria-label": words,
          title: words,
          "aria-current": chosen && "true",
        },
        fixed(count),
      ),
    );
  }

  const row = (criticality) =>
    h(
      "tr",
      h("th", { scope: "row" }, CRITICALITY[criticality] ?? "Unknown"),
      CATEGORIES.map((category) => cell(criticality, category)),
    );
  const foot = CATEGORIES.map((category) => h("th", { scope: "col" }, h("b", category), HEALTH[category]));
  const unplaced = totals.assets - sum(totals.matrix, "assets");
  return panel(
    title,
    { aside: "Choose a cell to filter" },
    h("table.matrix", h("tbody", rows.map(row)), h("tfoot", h("tr", h("td"), foot))),
    unplaced > 0 && note(`Not shown: ${countOf(unplaced, "asset")} with no health category.`),
  );
}
