// Assets worst first, with search and filters.

import { gauge } from "../charts/bars.js";
import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { UNKNOWN, countOf, fixed, money, number, percent } from "../core/format.js";
import { addressWithFilters } from "../core/route.js";
import { CRITICALITY, HEALTH, label } from "../core/words.js";
import { buttonFor } from "./dialog.js";
import { chosenFilters, clearFiltersButton, filterSelect, searchBox, siteFilter } from "./filters.js";
import { assetLink, healthBadge, healthSeverity, siteLink, urgencyBadge } from "./marks.js";
import { emptyState, panel } from "./panel.js";
import { askToRegister } from "./registration.js";
import { offsetOf, pager, table } from "./table.js";

const PAGE = 25;
const FILTERS = [
  "search",
  "type",
  "site",
  "circuit",
  "health_category",
  "criticality",
  "alerting",
  "retired",
];

/** A page of the list, and the matrix of all that the other filters let through. */
export async function loadAssets(query, fixedFilters = {}) {
  const filters = { ...chosenFilters(query, FILTERS), ...fixedFilters, retired: query.retired ?? false };
  const isSearchInUse = filters.search && !query.retired;
  const [assets, matrix, retired] = await Promise.all([
    get("assets", { view: "summary", limit: PAGE, offset: offsetOf(query), ...filters }),
    get("matrix", filters),
    isSearchInUse && get("assets", { view: "summary", limit: 0, ...filters, retired: true }),
  ]);
  return { ...assets, matrix, retiredMatches: retired?.total ?? 0 };
}

/** With no `sites`, the list is one site's own. */
export function assetsPanel(assets, { types, sites }, { query, state, status }) {
  const pairs = (words, name) =>
    words
      .map((each, step) => [step, name(each, step)])
      .slice(1)
      .reverse();
  const retired = h(
    "a",
    { href: addressWithFilters({ retired: true }) },
    `${countOf(assets.retiredMatches, "retired asset")}`,
  );
  const register = sites && buttonFor("edit", "Register an asset", askToRegister, "after");
  const filters = h(
    "div.filters",
    searchBox(query, "assets"),
    filterSelect(query, "type", "Any class", types.map(({ type }) => [type, label(type)]).sort()),
    sites && siteFilter(query, state),
    query.circuit && filterSelect(query, "circuit", "Any circuit", []),
    filterSelect(query, "health_category", "Any health", [
      ...pairs(HEALTH, (words, step) => `Health ${step}, ${words}`),
      [0, "Unknown health"],
    ]),
    filterSelect(query, "criticality", "Any criticality", [
      ...pairs(CRITICALITY, (words) => `${words} criticality`),
      [0, "Unknown criticality"],
    ]),
    filterSelect(query, "alerting", "Alerting or not", [["true", "Alerting"]]),
    sites && filterSelect(query, "retired", "Not retired", [["true", "Retired"]]),
    clearFiltersButton(query, FILTERS),
  );
  return panel(
    "Assets, worst first",
    {
      aside: [countOf(assets.total, "asset"), assets.retiredMatches > 0 && [", and ", retired], register],
      class: "assets",
    },
    filters,
    assets.items.length > 0
      ? table(columns(status, Boolean(sites)), assets.items, (row) => row.asset)
      : emptyState("No asset matches.", "Search looks in assets' names. Shorten it, or clear the filters."),
    pager(query, PAGE, assets.total),
  );
}

function columns(status, withSite) {
  const name = (row) => [
    assetLink(row.asset),
    (row.retired || !row.in_service) && h("span.tag", row.retired ? "Retired" : "Out of service"),
  ];
  return [
    ["Asset", name, "text"],
    ["Urgency", (row) => urgencyBadge(row.urgency)],
    ["Class", (row) => label(row.type ?? "unregistered"), "from-s muted"],
    withSite && ["Site", (row) => siteLink(row.site), "from-l muted text"],
    ["Health", (row) => healthBadge(row.health_category)],
    ["Condition", (row) => condition(row, status.scales.eol), "from-s"],
    ["Years left", (row) => fixed(row.years_to_end_of_life), "number from-l"],
    ["Criticality", (row) => CRITICALITY[row.criticality] ?? UNKNOWN, "from-m muted"],
    ["Failures/yr", (row) => number(row.pof?.total, 2), "number from-m"],
    ["Risk/yr", (row) => money(row.risk?.total, status.currency), "number"],
  ];
}

function condition(row, scale) {
  const reading = (name, value, bar) => h("span.reading", h("span.muted", name), h("span", value), bar);
  if (row.eol !== null) {
    const bar = gauge(
      row.eol,
      scale.most,
      [scale.warning, scale.critical],
      healthSeverity(row.health_category),
    );
    return reading("EoL", fixed(row.eol, 1), bar);
  }
  if (row.health_index !== null) return reading("Index", `${row.health_index} of 5`);
  const { availability_achieved_pct: achieved, site_risk: siteRisk, peak_demand_mw: peak } = row.gauges;
  if (achieved !== undefined) return reading("Available", percent(achieved, 2));
  if (peak !== undefined) return reading("Peak", `${number(peak)} MW`);
  return h("span.muted", siteRisk === undefined ? "Needs data" : UNKNOWN);
}
