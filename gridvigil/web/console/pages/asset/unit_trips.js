// What a site's other transformers could carry if one tripped.

import { pathTo } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { UNKNOWN, number } from "../../core/format.js";
import { askOnce } from "../../core/once.js";
import { assetLink, withSeverity } from "../../parts/marks.js";
import { note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

export const RATINGS = [
  ["half_hour", "For 30 min"],
  ["four_hour", "For 4 h"],
  ["continuous", "Continuous"],
];

const TITLE = "If one unit trips";

export function unitTripsPanel({ substation, demand_mva, trips, notes }) {
  const columns = [
    ["Unit lost", ({ asset }) => assetLink(asset), "text"],
    ...RATINGS.map(([key, name]) => [name, ({ others }) => cover(others[key])]),
  ];
  const demand = demand_mva === null ? "Demand not known" : `Demand ${number(demand_mva)} MVA`;
  return panel(
    TITLE,
    { aside: substation ? [assetLink(substation), ` · ${demand}`] : demand, class: "whole trips" },
    trips.length > 0 && table(columns, trips, ({ asset }) => asset),
    note("Each figure is what the other units could carry together. ", notes.join(" ")),
  );
}

function cover({ mva, covered }) {
  if (mva === null) return UNKNOWN;
  const amount = `${number(mva)} MVA`;
  if (covered === false) return withSeverity("warning", `${amount}, too little`);
  return [amount, covered && h("span.muted", ", enough")];
}

/** For a substation's own page. The figures are its site's, which is asked again at each update. */
export function substationTripsPanel(asset, context) {
  const { query, state } = context;
  if (!asset.site_risk || !asset.site || query.as_of) return null;
  if (state.siteAskedFor !== asset && !state.site?.pending) {
    state.siteAskedFor = asset;
    state.site = askOnce(pathTo("sites", asset.site), {}, context, state.site?.reply);
  }
  const { error, reply } = state.site;
  if (error) return panel(TITLE, { class: "whole" }, h("p.fault", error.message));
  return reply?.unit_trips.filter(({ substation }) => substation === asset.asset).map(unitTripsPanel);
}
