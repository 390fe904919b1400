// What lies ahead for an asset: its forecast, and whether to repair or replace it.

import { YEARS, legend, lineChart } from "../../charts/lines.js";
import { h } from "../../core/dom.js";
import { countOf, fixed, money, number } from "../../core/format.js";
import { capitalised, label } from "../../core/words.js";
import { facts, note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const LEAST_YEARS_DRAWN = 40;

export function forecastPanel({ forecast, as_of, currency, components }, scale) {
  if (!forecast) return null;
  const firstYear = new Date(as_of).getUTCFullYear();
  const formatCost = (value) => money(value, currency);
  const line = (value, style) => [
    { style, points: forecast.map((year, ahead) => [firstYear + ahead, value(year)]) },
  ];
  const limits = [{ value: scale.end_of_life, name: `End of life at ${scale.end_of_life}` }];
  const columns = [
    ["Component", ([name]) => label(name)],
    ["EoL", ([, part]) => fixed(part.eol, 1), "number"],
    ["By age alone", ([, part]) => fixed(part.eol_initial, 1), "number from-xs"],
    ["Driven by", ([, part]) => label(part.driver ?? ""), "from-xs"],
    ["Years left", ([, part]) => fixed(part.years_to_end_of_life), "number"],
  ];
  return panel(
    "Forecast",
    { aside: "If nothing is done" },
    h(
      "div.charts.tall",
      lineChart({
        title: "EoL",
        x: YEARS,
        series: line((year) => year.eol),
        limits,
        text: (eol) => fixed(eol, 1),
      }),
      forecast[0].risk &&
        lineChart({
          title: "Risk a year",
          x: YEARS,
          series: line((year) => year.risk.total, "area"),
          text: formatCost,
          tick: formatCost,
        }),
    ),
    table(columns, Object.entries(components)),
  );
}

export function lifeCyclePanel({ life_cycle: lifeCycle, currency }) {
  if (!lifeCycle) return null;
  const formatCost = (value) => money(value, currency);
  const years = Math.max(LEAST_YEARS_DRAWN, (lifeCycle.years_to_optimum ?? 0) + 10);
  const keeping = lifeCycle.curves.eac.slice(0, years).map((cost, ahead) => [ahead + 1, cost]);
  const { with_spare, without_spare } = lifeCycle.failure_cost;
  return panel(
    "Repair or replace",
    { aside: "By life-cycle cost" },
    h("p.verdict", advice(lifeCycle, formatCost)),
    h(
      "div.pair",
      facts([
        ["Worth spending to keep it", formatCost(lifeCycle.spend_limit)],
        ["Keeping it, a year", formatCost(lifeCycle.eac)],
        ["A new unit, a year", formatCost(lifeCycle.new_eac)],
        ["Price of a new unit", formatCost(lifeCycle.replacement_cost)],
        ["Age", `${fixed(lifeCycle.age_years)} years`],
        ["Age by condition", `${fixed(lifeCycle.effective_age_years)} years`],
        ["A failure, with a spare", formatCost(with_spare.total)],
        ["A failure, with none", formatCost(without_spare.total)],
      ]),
      h(
        "div",
        lineChart({
          title: "Equivalent annual cost, by years kept",
          x: { ...YEARS, text: (count) => countOf(count, "year") },
          series: [
            { name: "this unit", points: keeping },
            { name: "new", style: "dashed", points: keeping.map(([count]) => [count, lifeCycle.new_eac]) },
          ],
          marks:
            lifeCycle.years_to_optimum > 0 && lifeCycle.years_to_optimum <= keeping.length
              ? [{ at: lifeCycle.years_to_optimum, name: "Replace" }]
              : [],
          text: formatCost,
          tick: formatCost,
        }),
        legend([
          ["line", "This unit"],
          ["dashed", "A new unit, at its best"],
        ]),
      ),
    ),
    lifeCycle.assumed.length > 0 && note(`Assumed: ${lifeCycle.assumed.join("; ")}.`),
  );
}

function advice({ advice: verdict, years_to_optimum: years, spend_limit: limit }, formatCost) {
  if (verdict === "keep")
    return `Keep it for ${number(years)} more ${years === 1 ? "year" : "years"}. Repair it if that costs under ${formatCost(limit)}.`;
  if (verdict === "replace now") return "Replace now. A new unit costs less a year than keeping this one.";
  return `${capitalised(verdict)}. Repair it if that costs under ${formatCost(limit)}.`;
}
