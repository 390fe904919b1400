// How well the alerts serve the control room, by the measures of ISA-18.2, and how often they were right.

import { dailyColumns } from "../../charts/columns.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import {
  UNKNOWN,
  countOf,
  dateTime,
  duration,
  fixed,
  number,
  percent,
  seconds,
  timeHeading,
  zonedTime,
} from "../../core/format.js";
import { capitalised, label, ruleName } from "../../core/words.js";
import { filterTabs } from "../../parts/filters.js";
import { assetLink, withSeverity } from "../../parts/marks.js";
import { emptyState, figure, figures, headingWithTabs, note, notice, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const LISTED = 10;
const ASSET = ["Asset", ({ asset }) => assetLink(asset), "text"];
const RULE = ["Rule", ruleName, "text"];

export const REFRESH_MS = 15_000;
export const title = () => "Alarm performance";

export async function load({ days }) {
  const [found, outcomes] = await Promise.all([get("alarm-performance", { days }), get("outcomes")]);
  return { found, outcomes: outcomes.items };
}

export function view({ found, outcomes }, { query }) {
  const periods = filterTabs(query, "days", [
    [7, "7 days"],
    ["", "30 days"],
    [90, "90 days"],
  ]);
  const days = found.by_day.map(({ day, alarms }) => [day, alarms]);
  return [
    headingWithTabs(
      "performance",
      "Alarm performance",
      `${countOf(found.alarms, "alarm")} since ${zonedTime(found.since)}`,
    ),
    found.in_flood && notice("A flood is under way.", "Take the critical alerts first."),
    measures(found),
    h(
      "div.sections",
      panel(
        "Alarms a day",
        { aside: periods },
        dailyColumns(days, (count) => countOf(count, "alarm")),
        note(
          "An alarm is a notification of a warning or worse, however many rules it covers. The targets are ISA-18.2's, for one operator",
          found.long_enough ? "." : " over 30 days or more. This period is shorter.",
        ),
      ),
      panel(
        "Time to acknowledge",
        {},
        severityTable(found.by_severity),
        note("Shelving and closing count too."),
      ),
      list(
        "The worst ten",
        found.worst,
        [ASSET, RULE, ["Alarms", ({ times }) => fixed(times), "number"]],
        "No alarm has come.",
      ),
      list(
        "Standing alerts",
        found.standing,
        [
          ASSET,
          ["Rule", (each) => withSeverity(each.severity, ruleName(each)), "text"],
          ["For", ({ since }) => duration(seconds(found.as_of) - seconds(since)), "number"],
        ],
        "No warning has stood for over a day.",
        found.measures.standing.value,
      ),
      list(
        "Floods",
        found.floods,
        [
          [timeHeading("From"), ({ time }) => dateTime(time)],
          ["Lasted", ({ time, until }) => duration(seconds(until) - seconds(time)), "number"],
          ["Alarms", ({ alarms }) => fixed(alarms), "number"],
        ],
        "There has been no flood.",
      ),
      list(
        "Chattering alerts",
        found.chattering,
        [ASSET, RULE, ["Times", ({ times }) => fixed(times), "number"]],
        "No alert has chattered.",
        found.measures.chattering.value,
      ),
      outcomesPanel(outcomes),
    ),
  ];
}

function measures({ measures: all, period_minutes: minutes }) {
  const measure = (name, { value, target, met }, format = fixed) =>
    figure(
      name,
      [format(value), met === false && h("span.tag", "Over target")],
      met === null
        ? "too few alarms to judge"
        : `the target is ${target ? `at most ${format(target)}` : "none"}`,
    );
  return figures(
    measure(`Mean in ${minutes} minutes`, all.rate, (value) => number(value, 2)),
    measure(`Peak in ${minutes} minutes`, all.peak),
    measure("Time in flood", all.time_in_flood_pct, (value) => percent(value, value % 1 ? 1 : 0)),
    measure("Standing", all.standing),
    measure("Chattering", all.chattering),
    measure("From the worst ten", all.worst_ten_pct, percent),
  );
}

function severityTable(rows) {
  const wait = (span_s) => (span_s === null ? UNKNOWN : duration(span_s));
  const columns = [
    ["Severity", ({ severity }) => withSeverity(severity, capitalised(severity))],
    ["Notified", ({ notifications }) => fixed(notifications), "number"],
    [
      "Share (target)",
      (each) => `${percent(each.share_pct)} (${fixed(each.target_share_pct)})`,
      "number from-s",
    ],
    ["Answered", ({ answered }) => fixed(answered), "number"],
    ["Median", (each) => wait(each.median_seconds), "number"],
    ["9 in 10 within", (each) => wait(each.p90_seconds), "number from-xs"],
  ];
  return table(columns, rows);
}

function list(name, rows, columns, nothing, total = rows.length) {
  const aside = total > LISTED && `The first ${LISTED} of ${fixed(total)}`;
  return panel(
    name,
    { aside },
    rows.length > 0 ? table(columns, rows.slice(0, LISTED)) : emptyState(nothing),
  );
}

function outcomesPanel(rules) {
  const count = (name, field, width = "from-xs") => [name, (each) => fixed(each[field]), `number ${width}`];
  const columns = [
    ["Rule", ({ rule }) => label(rule), "text"],
    count("Closed", "closed", ""),
    count("Confirmed", "confirmed", ""),
    count("No fault", "no_fault"),
    count("Bad data", "bad_data"),
    count("Inconclusive", "inconclusive", "from-s"),
    ["Right", ({ right_pct }) => h("b", percent(right_pct)), "number"],
  ];
  return panel(
    "How often each rule was right",
    { aside: "Of all actions ever closed", class: "whole" },
    rules.length > 0
      ? [table(columns, rules), note("Right is the share that was confirmed, leaving out the inconclusive.")]
      : emptyState("No action has been closed.", "Close one with what was found, and it counts here."),
  );
}
