// The network's risk in the years ahead, if nothing is done.

import { YEARS, lineChart } from "../charts/lines.js";
import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { fixed, fractionAsPercent, money, timeOfDay } from "../core/format.js";
import { addressWithFilters } from "../core/route.js";
import { label } from "../core/words.js";
import { clearFiltersButton, filterTabs } from "../parts/filters.js";
import { siteLink } from "../parts/marks.js";
import { emptyState, figure, figures, heading, note, panel } from "../parts/panel.js";
import { table } from "../parts/table.js";

const GROUPS_SHOWN = 25;
const TIMEOUT_MS = 300_000;

export const title = () => "Forecast";

/** A forecast reads the whole fleet, so it is requested once and not at every refresh. */
export function load(query, state) {
  const parameters = { years: query.years ?? 20, by: query.by ?? "type", type: query.type };
  if (state.request?.key !== JSON.stringify(parameters)) {
    const request = (state.request = { key: JSON.stringify(parameters) });
    request.done = call("forecast", { query: parameters, timeoutMs: TIMEOUT_MS }).then(
      (forecast) => Object.assign(request, { forecast, at_s: Date.now() / 1000 }),
      (error) => Object.assign(request, { error }),
    );
  }
  return state.request;
}

export function view(request, { query, state, status, paint, refresh }) {
  const { forecast, error } = request;
  const recalculate = () => {
    state.request = null;
    refresh();
  };
  const top = heading(
    "Forecast",
    forecast &&
      `${query.type ? label(query.type) : "Every class"}, if nothing is done. Worked out at ${timeOfDay(request.at_s)} UTC`,
    clearFiltersButton(query, ["type"]),
    filterTabs(query, "years", [
      [10, "10 years"],
      ["", "20 years"],
      [40, "40 years"],
    ]),
    h("button", { onclick: recalculate }, "Work out again"),
  );
  if (error) return [top, h("section.panel", emptyState("There is no forecast.", error.message))];
  if (!forecast) {
    request.done.then(paint);
    return [top, h("p.loading", "Ageing every asset…")];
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
  const chart = (name, value, text, tick) =>
    lineChart({
      title: name,
      x: YEARS,
      text,
      tick,
      series: [{ style: "area", points: forecast.years.map((year) => [year.year, value(year)]) }],
    });
  return [
    top,
    figures(
      figure("Risk now", formatCost(first.risk.total), "a year"),
      figure(
        `Risk in ${last.year}`,
        formatCost(last.risk.total),
        first.risk.total > 0 && `${fractionAsPercent(last.risk.total / first.risk.total)} of today's`,
      ),
      figure("Present value of the risk", formatCost(forecast.discounted_risk), `to ${last.year}`),
      figure(
        `At end of life by ${last.year}`,
        fixed(last.assets_at_end_of_life),
        `${fixed(first.assets_at_end_of_life)} today`,
      ),
    ),
    panel(
      "Year by year",
      {},
      h(
        "div.charts.tall",
        chart("Network risk a year", (year) => year.risk.total, formatCost, formatCost),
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
