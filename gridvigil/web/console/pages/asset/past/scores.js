// Each material change of an asset's scores, with its cause.

import { TIME, legend, lineChart } from "../../../charts/lines.js";
import { markEntries, marksWithin } from "../../../charts/marks.js";
import { pathTo } from "../../../core/api.js";
import { h } from "../../../core/dom.js";
import { clockTime, dateTime, fixed, money, number, seconds, timeHeading } from "../../../core/format.js";
import { askOnce } from "../../../core/once.js";
import { address } from "../../../core/route.js";
import { capitalised, causeName } from "../../../core/words.js";
import { exportButton } from "../../../studies/download.js";
import { filterTabs } from "../../../parts/filters.js";
import { urgencyBadge } from "../../../parts/marks.js";
import { emptyState, note, panel } from "../../../parts/panel.js";
import { table } from "../../../parts/table.js";
import { pastDayForm } from "./as_of.js";
import { timelineMarks } from "./timeline.js";

const ROWS_AT_FIRST = 8;
const CAUSE_TABS = [
  ["", "Every cause"],
  ["events", "Without age"],
];

/** The history takes seconds to work out, so it is asked for again only when a headline figure moves. */
export function scoresPanel(asset, timeline, context) {
  const { query, state, paint } = context;
  const { eol, health_index, urgency, risk, profile } = asset;
  const figures = [fixed(eol, 1), health_index, urgency, number(risk?.total, 2), profile].join();
  const ask = () => {
    state.scoresOf = figures;
    state.scores = askOnce(pathTo("history", asset.asset), { as_of: query.as_of }, context, state.scores?.reply);
  };
  if (state.scoresOf !== figures && !state.scores?.pending) ask();
  const { reply, error, pending, at_s } = state.scores;
  const aside = h(
    "div.actions",
    pastDayForm(asset.asset, context),
    h("button", { onclick: () => (ask(), paint()), disabled: pending }, "Work out again"),
    exportButton("Download CSV", "history.csv", { asset: asset.asset, as_of: query.as_of }, context),
  );
  const content = () => {
    if (error) return emptyState("The history could not be worked out.", error.message);
    if (!reply) return h("p.loading", "Working out each change…");
    if (!reply.items.length) return emptyState("No score is on record.", "Each change will be listed here.");
    return [
      changes(asset, reply, timeline, context),
      note(
        "Only material changes are listed. Choose a time to see this page as of then.",
        at_s && ` Worked out at ${clockTime(at_s)}.`,
      ),
    ];
  };
  return panel("History of scores", { aside, class: "whole" }, content());
}

function changes(asset, { items, currency }, timeline, { query, state, paint }) {
  const formatCost = (value) => money(value, currency);
  const scores = [
    { title: "EoL", of: (row) => row.eol, text: (eol) => fixed(eol, 1) },
    { title: "Health index", of: (row) => row.health_index, text: (index) => fixed(index) },
    { title: "Failures a year", of: (row) => row.pof?.total, text: number, room: "from-s" },
    { title: "Risk a year", of: (row) => row.risk?.total, text: formatCost, tick: formatCost, room: "from-xs" },
  ].filter(({ of }) => items.some((row) => Number.isFinite(of(row))));
  const range = [seconds(items[0].time), Math.max(seconds(items.at(-1).time), seconds(asset.as_of))];
  const marks = marksWithin(timelineMarks(timeline, asset), range);
  const chart = ({ title, of, text, tick }) =>
    lineChart({
      title,
      x: TIME,
      series: [{ style: "steps", points: items.map((row) => [seconds(row.time), of(row) ?? null]) }],
      range,
      marks,
      text,
      tick,
    });
  const link = ({ time }) =>
    h("a.past", { href: address("asset", { name: query.name, as_of: time }) }, dateTime(time));
  const columns = [
    [timeHeading("Time"), link],
    ...scores.map(({ title, of, text, room = "" }) => [title, (row) => text(of(row)), `number ${room}`]),
    ["Urgency", ({ urgency }) => urgencyBadge(urgency), "from-xs"],
    ["Cause", ({ cause }) => causeName(cause), "from-m"],
    ["Why", ({ why }) => capitalised(why), "prose muted"],
  ];
  const showAll = () => {
    state.allScores = true;
    paint();
  };
  const rows = items.filter(({ cause }) => !query.causes || cause !== "age").reverse();
  const shown = state.allScores ? rows : rows.slice(0, ROWS_AT_FIRST);
  return [
    scores.length > 0 && h("div.charts", scores.map(chart)),
    h("div.filters.below", filterTabs(query, "causes", CAUSE_TABS), scores.length > 0 && legend(markEntries(marks))),
    table(columns, shown),
    shown.length < rows.length && h("button.plain.more", { onclick: showAll }, `Show all ${rows.length}`),
  ];
}
