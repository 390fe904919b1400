// An HVDC link: achieved availability against its target.

import { bars, gauge } from "../../charts/bars.js";
import { h } from "../../core/dom.js";
import {
  UNKNOWN,
  dateTime,
  day,
  fixed,
  fractionAsPercent,
  number,
  percent,
  seconds,
  timeHeading,
} from "../../core/format.js";
import { label } from "../../core/words.js";
import { withSeverity } from "../../parts/marks.js";
import { emptyState, facts, note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const OUTAGES_SHOWN = 20;
const CASES = new Map([
  ["converters_worst", "Converters fail most"],
  ["converters_best", "Converters fail least"],
  ["cable_repair_worst", "Slowest cable repair"],
  ["maintenance_most", "Most maintenance"],
  ["maintenance_least", "Least maintenance"],
]);

export function availabilityPanels({ availability }, timeline) {
  if (!availability) return null;
  const { target_pct, elements, maintenance_pct, sensitivities } = availability;
  const part = (name, value) => ({ name: label(name), value, text: percent(value, 2) });
  return [
    panel(
      "Achieved against target",
      { aside: `Target ${percent(target_pct, 2)}`, class: "whole" },
      years(availability),
    ),
    outagesPanel(timeline),
    elements &&
      panel(
        "What the target allows for",
        { aside: "Unavailability" },
        bars([
          ...elements.map((each) => part(each.name, each.unavailability_pct)),
          part("maintenance", maintenance_pct),
        ]),
      ),
    sensitivities &&
      panel(
        "Target under other assumptions",
        {},
        facts(
          Object.entries(sensitivities).map(([name, value]) => [
            CASES.get(name) ?? label(name),
            percent(value, 2),
          ]),
        ),
      ),
  ];
}

function outagesPanel({ marked }) {
  const outages = marked.filter(({ kind }) => kind === "interruption");
  const hours = ({ time, until }) => (seconds(until) - seconds(time)) / 3600;
  const columns = [
    [timeHeading("From"), ({ time }) => dateTime(time)],
    ["Kind", ({ planned }) => (planned ? "Planned" : h("b", "Forced"))],
    ["Lasted, h", (each) => (each.until ? number(hours(each)) : "No end given"), "number from-xs"],
    ["Capacity lost", ({ capacity_lost = 1 }) => fractionAsPercent(capacity_lost), "number from-s"],
    ["Hours lost", (each) => number(hours(each) * (each.capacity_lost ?? 1)), "number"],
    [
      "Cause",
      ({ component, cause }) => [component, cause].filter(Boolean).join(": ") || UNKNOWN,
      "prose muted from-s",
    ],
  ];
  return (
    outages.length > 0 &&
    panel(
      "Outages",
      { aside: "Newest first", class: "whole" },
      table(columns, outages.slice(0, OUTAGES_SHOWN)),
      outages.length > OUTAGES_SHOWN && note("The Timeline has the earlier ones."),
    )
  );
}

function years({ years: all, target_pct }) {
  if (!all.length)
    return emptyState(
      "No outages are on record.",
      "Send the link's interruptions, or register records_since if it has had none.",
    );
  const lost = (year) => year.forced_hours + year.planned_hours;
  const hoursOf = (year) => (Date.parse(year.to) - Date.parse(year.from)) / 3_600_000;
  const allowed = (year) => (target_pct === null ? [] : [hoursOf(year) * (1 - target_pct / 100)]);
  const most = 1.1 * Math.max(...all.flatMap((year) => [lost(year), ...allowed(year)]));
  const missed = (year) => year.met === false || lost(year) > allowed(year)[0];
  const outcome = (year) =>
    missed(year)
      ? withSeverity("warning", "Missed")
      : year.met
        ? "Met"
        : h("span.muted", year === all[0] ? "So far" : UNKNOWN);
  const columns = [
    ["Year from", (year) => day(year.from)],
    ["Achieved", (year) => h("b", percent(year.availability_pct, 2)), "number"],
    ["Target", outcome],
    [
      "Hours lost, against the allowance",
      (year) => gauge(lost(year), most, allowed(year), missed(year) && "warning"),
      "scale from-s",
    ],
    ["Forced, h", (year) => fixed(year.forced_hours), "number from-xs"],
    ["Planned, h", (year) => fixed(year.planned_hours), "number from-xs"],
  ];
  return [table(columns, all), note("Hours are at full capacity: two hours at half capacity count as one.")];
}
