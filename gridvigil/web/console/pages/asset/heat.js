// A transformer's temperatures, ratings and life used, at its latest reading.

import { h } from "../../core/dom.js";
import { UNKNOWN, day, fixed, fractionAsPercent, number, zonedTime } from "../../core/format.js";
import { withSeverity } from "../../parts/marks.js";
import { facts, note, panel } from "../../parts/panel.js";
import { RATINGS } from "./unit_trips.js";

const SOURCES = { measured: "measured", modelled: "modelled", site: "from the site", assumed: "assumed" };
const LIMITS = { hot_spot: "hot spot", bubbling: "bubbling", top_oil: "top oil", current: "current" };

export const degrees = (value_c) => `${fixed(value_c)} °C`;
const withRemark = (value, remark) => h("span", value, remark && h("span.muted", `, ${remark}`));

export function heatPanel(asset) {
  const { thermal } = asset;
  if (!thermal) return null;
  const column = (title, pairs) => h("div", h("h3", title), facts(pairs));
  return panel(
    "Heat",
    { aside: `At ${zonedTime(thermal.time)}`, class: "whole" },
    h(
      "div.pair",
      column("Latest reading", readings(thermal)),
      column("Limits and ratings", limitsAndRatings(thermal)),
      column("Life", life(asset)),
    ),
    note(
      `Life used counts only the ${fixed(thermal.covered_hours)} hours that readings cover, since `,
      `${day(thermal.since)}. It does not move the EoL.`,
    ),
  );
}

function readings(thermal) {
  const temperature = (name) => {
    const value_c = thermal[`${name}_c`];
    if (value_c === null) return UNKNOWN;
    const severity = ["critical", "warning"].find((each) => value_c > thermal[each][`${name}_c`]);
    return withRemark(withSeverity(severity, degrees(value_c)), SOURCES[thermal[`${name}_source`]]);
  };
  return [
    ["Top oil", temperature("top_oil")],
    ["Hot spot", temperature("hot_spot")],
    ["Load", withRemark(fractionAsPercent(thermal.load), thermal.load !== null && "measured")],
    ["Ambient", withRemark(degrees(thermal.ambient_c), SOURCES[thermal.ambient_source])],
    [`Cooling, ${thermal.cooling}`, cooling(thermal.cooling_check)],
  ];
}

function cooling(check) {
  if (!check) return h("span.muted", "not checked yet");
  const excess = `${fixed(Math.abs(check.excess_k))} K ${check.excess_k < 0 ? "under" : "over"} its usual`;
  return withRemark(check.failed ? withSeverity("warning", "Failed") : "Sound", excess);
}

function limitsAndRatings({ warning, critical, ratings }) {
  const limits = (field) => `${fixed(warning[field])} / ${degrees(critical[field])}`;
  const rating = (each) => withRemark(`${number(each.mva)} MVA`, `${LIMITS[each.limit]} limit`);
  return [
    ["Top oil, normal / emergency", limits("top_oil_c")],
    ["Hot spot, normal / emergency", limits("hot_spot_c")],
    ...RATINGS.map(([key, name]) => [name, ratings ? rating(ratings[key]) : UNKNOWN]),
  ];
}

function life({ thermal, eol, oil_quality: oil }) {
  const { ageing_rate: rate, life_used_hours: hours, paper_water_pct: water_pct } = thermal;
  const share = `${number(thermal.life_used_pct, 2)} % of a life`;
  return [
    ["Ageing rate", rate === null ? UNKNOWN : withRemark(`× ${number(rate, 2)}`, `${thermal.paper} paper`)],
    ["Life used", hours === null ? UNKNOWN : withRemark(`${number(hours)} h`, thermal.life_used_pct >= 0.01 && share)],
    ["EoL, by NARA", fixed(eol, 1)],
    ["DP, by furan", number(oil?.paper?.degree_of_polymerisation)],
    ["Water in the paper", water_pct === null ? UNKNOWN : `${number(water_pct, 2)} %`],
  ];
}
