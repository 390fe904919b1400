// What a plan achieves: its headline figures, its place on the ranking's curve, and the forecast with it.

import { YEARS, legend, lineChart } from "../../charts/lines.js";
import { roundTicks } from "../../charts/scales.js";
import { h } from "../../core/dom.js";
import { countOf, fixed, fractionAsPercent, money } from "../../core/format.js";
import { sentence } from "../../core/words.js";
import { emptyState, figure, figures, panel } from "../../parts/panel.js";
import { basisFigure, riskSeries } from "../../studies/uncertainty.js";

// A fleet's whole ranking may cost a thousand times the budget, which would leave the plan in a corner.
const SPEND_SHOWN_OVER_PLAN = 4;

export function planFigures(plan) {
  const formatCost = (value) => money(value, plan.currency);
  const { with_plan, without_plan } = plan.risk_in_target_year;
  const jobs = plan.interventions;
  const hasRanges = jobs.some(({ robust }) => robust !== null);
  return figures(
    figure("Cost", formatCost(plan.cost), plan.budget === null ? "with no budget" : `of a budget of ${formatCost(plan.budget)}`),
    figure(
      "Jobs",
      fixed(jobs.length),
      hasRanges ? `${fixed(jobs.filter(({ robust }) => robust).length)} robust` : `on ${countOf(new Set(jobs.map(({ asset }) => asset)).size, "asset")}`,
    ),
    figure(
      "Risk removed",
      formatCost(plan.discounted_risk_removed),
      plan.discounted_risk > 0 &&
        `${fractionAsPercent(plan.discounted_risk_removed / plan.discounted_risk)} of ${formatCost(plan.discounted_risk)} over ${countOf(plan.horizon_years, "year")}`,
    ),
    figure(`Risk in ${plan.target_year}`, formatCost(with_plan), `a year; ${formatCost(without_plan)} with no work`),
    basisFigure(plan.risk_basis),
  );
}

export function chartsPanel(plan, forecasting) {
  return panel("What the plan buys", {}, h("div.charts.tall", curveChart(plan), forecastChart(plan, forecasting)));
}

function curveChart({ curve, cost, discounted_risk_removed: removed, budget, currency }) {
  const formatCost = (value) => money(value, currency);
  const whole = curve.map((point) => [point.cost, point.discounted_risk_removed]);
  const beyond = cost > 0 ? whole.findIndex(([spend]) => spend >= cost * SPEND_SHOWN_OVER_PLAN) : -1;
  const points = beyond < 0 ? whole : whole.slice(0, beyond + 1);
  const ticks = (low, high) =>
    roundTicks(low, high, 3)
      .filter((tick) => tick >= low && tick <= high)
      .map((tick) => [tick, formatCost(tick)]);
  return h(
    "div",
    lineChart({
      title: "Risk removed against spend",
      x: { ticks, text: formatCost },
      series: [
        { name: "ranking", points },
        { name: "this plan", style: "dots", points: [[cost, removed]] },
      ],
      range: [0, Math.max(points.at(-1)?.[0] ?? 0, cost)],
      marks: budget === null ? [] : [{ at: budget, name: "Budget" }],
      text: formatCost,
      tick: formatCost,
    }),
    legend([
      ["line", "Down the ranking"],
      ["dots", "This plan"],
    ]),
  );
}

function forecastChart({ currency, risk_target: target, target_year }, { reply, error, cancelled, pending }) {
  if (error || cancelled)
    return emptyState("There is no forecast with this plan.", error ? sentence(error.message) : "It was cancelled.");
  if (!reply) return h("p.loading", "Forecasting with the plan…");
  const formatCost = (value) => money(value, currency);
  const planned = riskSeries("with the plan", reply.with_plan.years);
  return h(
    "div",
    { "aria-busy": pending && "true" },
    lineChart({
      title: "Risk a year",
      x: YEARS,
      series: [{ ...riskSeries("with no work", reply.years, "dashed"), spread: [] }, planned],
      limits: target === null ? [] : [{ value: target, name: `Target of ${formatCost(target)} in ${target_year}` }],
      text: formatCost,
      tick: formatCost,
    }),
    legend([["dashed", "With no work"], ["line", "With the plan"], ...(planned.spread.length > 0 ? [["spread", "Its range"]] : [])]),
  );
}
