// The risk of the network or of one site by month, with what moved it.

import { TIME, lineChart } from "../charts/lines.js";
import { h } from "../core/dom.js";
import { UNKNOWN, clockTime, countOf, day, fixed, money, seconds } from "../core/format.js";
import { askOnce } from "../core/once.js";
import { causeName } from "../core/words.js";
import { exportButton } from "./download.js";
import { filterTabs } from "../parts/filters.js";
import { assetLink } from "../parts/marks.js";
import { emptyState, note, panel } from "../parts/panel.js";
import { studyProgress } from "./progress.js";
import { table } from "../parts/table.js";

const USUAL_MONTHS = 24;
const SPANS = [
  ["", "2 years"],
  [60, "5 years"],
  [120, "10 years"],
  ["all", "All"],
];
const MOST_ASSETS_UNASKED = 500;
const MONTHS_AT_FIRST = 6;

/** It reads every asset's past, so it is requested once and not at every refresh. */
export function riskHistoryPanel({ site, assets }, context) {
  const { query, state, paint } = context;
  const parameters = { site, months: query.months === "all" ? null : (query.months ?? USUAL_MONTHS) };
  const ask = () => (state.riskHistory = askOnce("network/history", parameters, context));
  if (state.riskMonths !== parameters.months) {
    state.riskHistory?.cancel();
    Object.assign(state, { riskMonths: parameters.months, riskHistory: null });
    if (assets <= MOST_ASSETS_UNASKED) ask();
  }
  const button = (words) => h("button", { key: words, onclick: () => (ask(), paint()) }, words);
  const request = state.riskHistory;
  const aside = h(
    "div.actions",
    filterTabs(query, "months", SPANS),
    request && !request.pending && button("Work out again"),
    request?.reply && exportButton("Download CSV", "network-history.csv", parameters, context),
  );
  const content = request
    ? outcome(request, context)
    : emptyState(
        `This reads the past of ${countOf(assets, "asset")}.`,
        "It may take a while.",
        button("Work it out"),
      );
  return panel("Risk by month", { aside }, content);
}

function outcome(request, { state, paint }) {
  const { reply, error, at_s } = request;
  if (request.cancelled) return emptyState("It was cancelled.", "Press Work out again to start it.");
  if (error) return emptyState("The history could not be worked out.", error.message);
  if (!reply) return studyProgress(request);
  const { items, currency } = reply;
  if (!items.some(({ risk }) => risk))
    return emptyState("No asset had a risk in this period.", "Register assets with their type and age.");
  const formatCost = (value) => money(value, currency);
  const signed = (value) => (value ? `${value < 0 ? "−" : "+"}${formatCost(Math.abs(value))}` : UNKNOWN);
  const several = (parts) => parts.map((part, place) => [place > 0 && " · ", h("span", part)]);
  const causes = ({ by_cause }) =>
    Object.entries(by_cause)
      .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
      .map(([cause, change]) => `${causeName(cause)} ${signed(change)}`);
  const movers = (month) => month.movers.map(({ asset, change }) => [assetLink(asset), ` ${signed(change)}`]);
  const columns = [
    ["On", (month) => (month === items.at(-1) ? "Now" : day(month.time))],
    ["Risk/yr", ({ risk }) => formatCost(risk?.total), "number"],
    ["Change", ({ change }) => signed(change), "number"],
    ["Assets", ({ assets_with_risk }) => fixed(assets_with_risk), "number from-s"],
    ["What moved it", (month) => several(causes(month)), "prose muted"],
    ["Moved most", (month) => several(movers(month)), "prose from-m"],
  ];
  const showAll = () => {
    state.allMonths = true;
    paint();
  };
  const shown = items.toReversed().slice(0, state.allMonths ? Infinity : MONTHS_AT_FIRST);
  return [
    h(
      "div.charts.tall",
      lineChart({
        title: "Risk a year",
        x: TIME,
        series: [{ points: items.filter(({ risk }) => risk).map(({ time, risk }) => [seconds(time), risk.total]) }],
        range: [seconds(items[0].time), seconds(items.at(-1).time)],
        text: formatCost,
        tick: formatCost,
      }),
    ),
    table(columns, shown, ({ time }) => time),
    shown.length < items.length && h("button.plain.more", { onclick: showAll }, `Show all ${items.length}`),
    note(`Each change is since the row below. Worked out at ${clockTime(at_s)}, and not updated by itself.`),
  ];
}
