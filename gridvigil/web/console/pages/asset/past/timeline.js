// What has happened to an asset: as a list, as marks on its charts, and as notices at the top of its page.

import { get, pathTo } from "../../../core/api.js";
import { h } from "../../../core/dom.js";
import {
  dateTime,
  duration,
  fractionAsPercent,
  money,
  number,
  seconds,
  timeHeading,
} from "../../../core/format.js";
import { changeName, label, partName, ruleName } from "../../../core/words.js";
import { isCalming } from "../../../parts/messages.js";
import { filterTabs } from "../../../parts/filters.js";
import { severityIcon } from "../../../parts/marks.js";
import { emptyState, notice, panel } from "../../../parts/panel.js";
import { offsetOf, pager, table } from "../../../parts/table.js";

const PAGE = 10;
// Of each kind, so that a breaker's many interruptions do not crowd its overhauls off the charts.
const MOST_MARKS = 200;
const TABS = [
  ["", "All", []],
  ["work", "Work", ["intervention"]],
  ["outages", "Outages", ["service", "interruption"]],
  ["alerts", "Alerts", ["alert"]],
];
const WORSENING = ["raised", "escalated", "new_cause", "recurred"];
// These are about missing or misdated readings, and not about what the readings show.
const UNMARKED_RULES = ["sample_overdue", "feed_silent", "feed_clock"];

/** `listed` is the page of the list, and `marked` is what the charts and the notices use. */
export async function loadTimeline(name, query, through) {
  const path = pathTo("timeline", name);
  const kind = TABS.find(([tab]) => tab === query.timeline)?.[2];
  const [listed, marked] = await Promise.all([
    get(path, { kind, through, limit: PAGE, offset: offsetOf(query) }),
    get(path, { through, most_of_each: MOST_MARKS, limit: 4 * MOST_MARKS }),
  ]);
  return { listed, marked: marked.items };
}

export function timelinePanel({ currency }, { listed: { items, total } }, { query }) {
  const columns = [
    [
      h("span.unseen", "Severity"),
      (entry) => entry.severity && severityIcon(entry.severity, isCalming(entry)),
      "sign",
    ],
    [timeHeading("Time"), ({ time }) => dateTime(time)],
    ["What", (entry) => [entry.kind === "alert" ? nameOf(entry) : h("b", nameOf(entry)), tag(entry)], "text"],
    ["Detail", (entry) => detailOf(entry, currency), "prose muted"],
  ];
  return panel(
    "Timeline",
    { aside: filterTabs(query, "timeline", TABS), class: "whole" },
    total > 0
      ? table(columns, items)
      : emptyState("Nothing is on record.", "Interventions, outages and alerts will be listed here."),
    pager(query, PAGE, total),
  );
}

const tag = ({ ahead, planned }) => ahead && h("span.tag", planned ? "Planned" : "Dated ahead");

function nameOf(entry) {
  const { kind, action, in_service, ahead, planned } = entry;
  if (kind === "alert") return `Alert: ${changeName(entry).toLowerCase()}`;
  if (kind === "intervention") return label(action ?? "work");
  if (kind === "interruption") return planned ? "Planned interruption" : "Interruption";
  if (in_service === undefined) return "Note on service";
  if (ahead) return in_service ? "To return to service" : "To go out of service";
  return in_service ? "In service" : "Out of service";
}

function detailOf(entry, currency) {
  if (entry.kind === "alert") return ruleName(entry);
  const { time, until, component, cost, current_ka, capacity_lost } = entry;
  const parts = [
    component && partName(component),
    entry.description ?? entry.reason ?? entry.cause,
    until && `${duration(seconds(until) - seconds(time))}, until ${dateTime(until)}`,
    entry.short_circuit && "short circuit",
    current_ka !== undefined && `${number(current_ka)} kA`,
    capacity_lost < 1 && `${fractionAsPercent(capacity_lost)} of capacity`,
    cost !== undefined && money(cost, currency),
  ];
  return parts.filter(Boolean).join(" · ");
}

/** The entries as a chart's marks, oldest first. `concerns` says which alerts belong on that chart. */
export function timelineMarks({ marked }, { currency, as_of }, concerns = () => true) {
  const isMarked = ({ kind, ahead, in_service, change, rule, subject }) =>
    kind === "alert"
      ? WORSENING.includes(change) && !UNMARKED_RULES.includes(rule) && concerns({ rule, subject })
      : !ahead && (kind !== "service" || in_service === false);
  const mark = (entry) => ({
    style: { intervention: "work", alert: "alert" }[entry.kind] ?? "outage",
    at: seconds(entry.time),
    until: seconds(entry.until ?? (entry.kind === "service" ? as_of : entry.time)),
    name: entry.kind === "intervention" && nameOf(entry),
    severity: entry.severity,
    title: [dateTime(entry.time), nameOf(entry), detailOf(entry, currency)].filter(Boolean).join(" · "),
  });
  return marked.filter(isMarked).map(mark).reverse();
}

export function serviceNotices({ retired, in_service, replaced }, { marked }) {
  const changes = marked.filter((entry) => entry.in_service !== undefined);
  const done = changes.filter(({ ahead }) => !ahead);
  const lastReturn = done.findIndex((entry) => entry.in_service);
  const outage = lastReturn < 0 ? done : done.slice(0, lastReturn);
  const reason = outage.find((entry) => entry.reason)?.reason;
  const back = changes.findLast((entry) => entry.ahead && entry.in_service);
  return [
    retired && notice("Retired.", "It raises no alerts and counts in no total."),
    !retired &&
      !in_service &&
      notice(
        `Out of service${outage.length ? ` since ${dateTime(outage.at(-1).time)}` : ""}.`,
        reason && `Reason: ${reason.replace(/\.$/, "")}. `,
        back && `It is planned to return on ${dateTime(back.time)}. `,
        "Its alerts page nobody until it returns.",
      ),
    replaced &&
      notice(
        `Replaced on ${dateTime(replaced)}.`,
        "Earlier results are of the old unit. They stay in the charts, and count in no score.",
      ),
  ];
}
