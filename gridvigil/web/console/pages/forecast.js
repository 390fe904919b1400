// The network's risk in the years ahead, if nothing is done.

import { YEARS, legend, lineChart } from "../charts/lines.js";
import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { clockTime, day, fixed, fractionAsPercent, money } from "../core/format.js";
import { inBackground } from "../core/once.js";
import { addressWithFilters } from "../core/route.js";
import { label, sentence } from "../core/words.js";
import { clearFiltersButton, filterTabs } from "../parts/filters.js";
import { siteLink } from "../parts/marks.js";
import { emptyState, figure, figures, heading, note, panel } from "../parts/panel.js";
import { studyProgress } from "../studies/progress.js";
import { table } from "../parts/table.js";
import { basisFigure, rangeNote, riskSeries } from "../studies/uncertainty.js";

const GROUPS_SHOWN = 25;

export const title = () => "Forecast";
export const load = () => ({});

export function view(_, context) {
  const { query, state, status, paint } = context;
  // A forecast reads the whole fleet, so it is requested once and not at every refresh.
  const json = {
    years: Number(query.years ?? 20),
    by: query.by ?? "type",
    type: query.type,
    ranges: query.ranges && true,
  };
  if (state.asked !== JSON.stringify(json)) {
    state.asked = JSON.stringify(json);
    state.request?.cancel();
    const options = { method: "POST", json, query: { as_of: query.as_of } };
    state.request = inBackground((more) => call("studies/forecast", { ...options, ...more }), context);
  }
  const { request } = state;
  const { reply: forecast, error } = request;
  const recalculate = () => {
    state.asked = null;
    paint();
  };
  const top = heading(
    "Forecast",
    forecast &&
      `${query.type ? label(query.type) : "Every class"}${query.as_of ? ` as of ${day(forecast.as_of)}` : ""}, if nothing is done. Worked out at ${clockTime(request.at_s)}`,
    clearFiltersButton(query, ["type"]),
    filterTabs(query, "years", [
      [10, "10 years"],
      ["", "20 years"],
      [40, "40 years"],
    ]),
    h("button", { onclick: recalculate }, "Work out again"),
  );
  if (request.pending) return [top, h("section.panel", studyProgress(request))];
  if (!forecast) {
    const why = error ? sentence(error.message) : "It was cancelled.";
    return [top, h("section.panel", emptyState("There is no forecast.", why))];
  }
  if (!forecast.groups.length) {
    return [
      top,
      h(
        "section.panel",
        emptyState(
          "No asset has a risk to forecast.",
          "Register assets with their type and installation date.",
        ),
      ),
    ];
  }
  const formatCost = (value) => money(value, status.currency);
  const [first, last] = [forecast.years[0], forecast.years.at(-1)];
  const chart = (name, value) =>
    lineChart({
      title: name,
      x: YEARS,
      series: [{ style: "area", points: forecast.years.map((year) => [year.year, value(year)]) }],
    });
  const leadAssets = {
    name: "NARA's assets",
    style: "dashed",
    points: forecast.years.map(({ year, lead_asset_risk }) => [year, lead_asset_risk.total]),
  };
  const hasAddedRisk = Math.abs(last.risk.total - last.lead_asset_risk.total) >= 1;
  const range = ({ risk_range }) => rangeNote(risk_range, formatCost);
  return [
    top,
    figures(
      figure("Risk now", formatCost(first.risk.total), ["a year", range(first)]),
      figure(
        `Risk in ${last.year}`,
        formatCost(last.risk.total),
        first.risk.total > 0 && [
          `${fractionAsPercent(last.risk.total / first.risk.total)} of today's`,
          range(last),
        ],
      ),
      figure("Present value of the risk", formatCost(forecast.discounted_risk), `to ${last.year}`),
      figure(
        `At end of life by ${last.year}`,
        fixed(last.assets_at_end_of_life),
        `${fixed(first.assets_at_end_of_life)} today`,
      ),
      basisFigure(forecast.risk_basis),
    ),
    panel(
      "Year by year",
      {
        aside: [
          legend([
            ...(hasAddedRisk ? [["dashed", "NARA's assets alone"]] : []),
            ...(first.risk_range ? [["spread", "Range of the risk"]] : []),
          ]),
          !first.risk_range &&
            !query.ranges &&
            h("a", { href: addressWithFilters({ ranges: "on" }) }, "Work out the range"),
        ],
      },
      h(
        "div.charts.tall",
        lineChart({
          title: "Network risk a year",
          x: YEARS,
          series: [
            riskSeries("risk", forecast.years, first.risk_range ? "line" : "area"),
            ...(hasAddedRisk ? [leadAssets] : []),
          ],
          text: formatCost,
          tick: formatCost,
        }),
        chart("Expected failures a year", (year) => year.failures),
        chart("Assets at end of life", (year) => year.assets_at_end_of_life),
      ),
      forecast.notes.map((text) => note(text)),
    ),
    panel(
      "Where the risk grows",
      {
        aside: filterTabs(query, "by", [
          ["", "By class"],
          ["site", "By site"],
          ["circuit", "By circuit"],
        ]),
      },
      groups(forecast, formatCost),
    ),
  ];
}

function groups({ by, years, groups: all }, formatCost) {
  const steps = [
    ...new Set([0, 1, 2, 3, 4].map((quarter) => Math.round((quarter * (years.length - 1)) / 4))),
  ];
  function name({ name: group }) {
    if (group === null) return "None given";
    if (by === "type") return h("a", { href: addressWithFilters({ type: group }) }, label(group));
    return by === "site" ? siteLink(group) : group;
  }
  const columns = [
    [by === "type" ? "Class" : label(by), name, "text"],
    ...steps.map((step, place) => [
      years[step].year,
      ({ risk }) => formatCost(risk[step]),
      place % 4 ? "number from-s" : "number",
    ]),
    ["Growth", ({ risk }) => (risk[0] ? `× ${fixed(risk.at(-1) / risk[0], 1)}` : ""), "number"],
  ];
  return [
    table(columns, all.slice(0, GROUPS_SHOWN)),
    all.length > GROUPS_SHOWN && note(`The highest ${GROUPS_SHOWN} of ${fixed(all.length)}.`),
  ];
}
