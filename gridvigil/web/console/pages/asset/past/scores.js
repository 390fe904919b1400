// Each material change of an asset's scores, with its cause.

import { TIME, legend, lineChart } from "../../../charts/lines.js";
import { markEntries, marksWithin } from "../../../charts/marks.js";
import { h } from "../../../core/dom.js";
import { dateTime, fixed, money, number, seconds } from "../../../core/format.js";
import { address } from "../../../core/route.js";
import { capitalised, causeName } from "../../../core/words.js";
import { exportButton } from "../../../parts/download.js";
import { urgencyBadge } from "../../../parts/marks.js";
import { emptyState, note, panel } from "../../../parts/panel.js";
import { table } from "../../../parts/table.js";
import { pastDayForm } from "./as_of.js";
import { timelineMarks } from "./timeline.js";

const ROWS_AT_FIRST = 8;

export function scoresPanel(asset, { items, currency }, timeline, context) {
  const { query, state, paint } = context;
  const aside = h(
    "div.actions",
    pastDayForm(asset.asset, context),
    items.length > 0 && exportButton("Download CSV", "history.csv", { asset: asset.asset }, context),
  );
  const frame = (...content) => panel("History of scores", { aside, class: "whole" }, content);
  if (!items.length) return frame(emptyState("No score is on record.", "Each change will be listed here."));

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
    ["Time, UTC", link],
    ...scores.map(({ title, of, text, room = "" }) => [title, (row) => text(of(row)), `number ${room}`]),
    ["Urgency", ({ urgency }) => urgencyBadge(urgency), "from-xs"],
    ["Cause", ({ cause }) => causeName(cause), "from-m"],
    ["Why", ({ why }) => capitalised(why), "prose muted"],
  ];
  const showAll = () => {
    state.allScores = true;
    paint();
  };
  const shown = items.toReversed().slice(0, state.allScores ? Infinity : ROWS_AT_FIRST);
  return frame(
    scores.length > 0 && [legend(markEntries(marks)), h("div.charts", scores.map(chart))],
    table(columns, shown),
    shown.length < items.length && h("button.plain.more", { onclick: showAll }, `Show all ${items.length}`),
    note("Only material changes are listed. Choose a time to see this page as of then."),
  );
}
