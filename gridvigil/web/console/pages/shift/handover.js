// What the next shift must know.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import {
  asInputTime,
  countOf,
  dateTime,
  fixed,
  fromInputTime,
  seconds,
  timeHeading,
  zonedTime,
} from "../../core/format.js";
import { address, addressWithFilters, applyFilters } from "../../core/route.js";
import { label } from "../../core/words.js";
import { filterSelect, loadSiteNames, siteFilter } from "../../parts/filters.js";
import { assetLink, severityIcon } from "../../parts/marks.js";
import { figure, figures, headingWithTabs, notice, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";
import { actionGroups } from "../../shift/actions.js";
import { alertDigest } from "../../shift/alerts.js";
import { changeWords, detailsText } from "../../shift/log.js";
import { outageTable } from "../../shift/outages.js";

const AT_FIRST = 10;
const ALL = 100_000;
const SPANS = [8, 24, 72, 168].map((hours) => [
  hours,
  `The last ${hours < 48 ? `${hours} hours` : `${hours / 24} days`}`,
]);

export const REFRESH_MS = 10_000;
export const title = () => "Handover";

export async function load({ since, hours, site, all }, state) {
  await loadSiteNames(state);
  return get("handover", { since, hours, site, limit: all ? ALL : AT_FIRST });
}

export function view(shift, context) {
  const digest = (groups) => alertDigest(groups, context);
  const parts = [
    ["New", shift.new, digest, "raised, and still firing"],
    ["Worse", shift.worse, digest, "or back, since then"],
    ["Still unanswered", shift.unanswered, digest, "from before then"],
    ["Due", shift.due, (items) => actionGroups(items, shift.as_of, context), "by tomorrow"],
    ["Shelved", shift.shelved, digest, "or back within a day"],
    ["Resolved", shift.resolved, resolvedTable, "since then"],
    ["Outages", shift.outages, (items) => outageTable(items, context)],
    ["Notes and work", shift.work, workTable],
  ];
  const late = h("a", { href: address("actions", { site: context.query.site }) }, "Actions has it");
  return [
    headingWithTabs("handover", "Handover", `Since ${zonedTime(shift.since)}`),
    h("div.filters", period(shift, context.query), siteFilter(context.query, context.state)),
    shift.recorded_from &&
      notice(
        `Changes are on record only from ${zonedTime(shift.recorded_from)}.`,
        "Earlier alerts show as unanswered, until someone answers them.",
      ),
    figures(
      parts.map(
        ([name, { total }, , meaning]) =>
          meaning && figure(name, fixed(total), `${total === 1 ? "asset" : "assets"}, ${meaning}`),
      ),
    ),
    shift.late > 0 && notice(`Earlier work is late on ${countOf(shift.late, "asset")}.`, late, "."),
    parts.map(([name, { items, total }, draw]) => {
      const all =
        total > items.length &&
        h("a", { href: addressWithFilters({ all: "true" }) }, `Show all ${fixed(total)}`);
      return total > 0 && panel(name, { aside: all }, draw(items));
    }),
  ];
}

function period(shift, query) {
  const onchange = ({ target }) =>
    target.value && applyFilters({ since: fromInputTime(target.value), hours: null }, { typing: true });
  const since = h("input", {
    type: "datetime-local",
    "aria-label": timeHeading("Since"),
    onchange,
    value: query.since && asInputTime(seconds(query.since) || shift.since),
  });
  const choose = h(
    "a.button",
    { href: addressWithFilters({ since: query.since ? null : shift.since, hours: null }) },
    query.since ? "The last hours" : "Since a time",
  );
  return [query.since ? since : filterSelect(query, "hours", "The last 12 hours", SPANS), choose];
}

function resolvedTable(items) {
  const columns = [
    [h("span.unseen", "Severity"), ({ severity }) => severityIcon(severity, true), "sign"],
    ["Asset", ({ asset }) => assetLink(asset), "text"],
    [
      "Rules",
      (each) => [
        each.rules.map(label).join(", "),
        each.came_and_went && h("span.tag.after", "Came and went"),
      ],
      "text",
    ],
    [timeHeading("Resolved"), ({ time }) => dateTime(time), "from-s"],
  ];
  return table(columns, items, ({ asset }) => asset);
}

function workTable(items) {
  const columns = [
    [timeHeading("Time"), ({ time }) => dateTime(time), "from-s"],
    ["Asset", ({ asset }) => assetLink(asset), "text"],
    [
      "What",
      ({ by, change, details }) => [h("b", changeWords(change)), ` by ${by}: `, detailsText(change, details)],
      "prose",
    ],
  ];
  return table(columns, items);
}
