// Who has an asset's work, its planned outages, and what people have noted and found.

import { h } from "../../core/dom.js";
import { dateTime, seconds, timeHeading } from "../../core/format.js";
import { address } from "../../core/route.js";
import { may } from "../../core/session.js";
import { buttonFor } from "../../parts/dialog.js";
import { panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";
import { changeWords, detailsText } from "../../shift/log.js";
import { askToPlanOutage, outageTable } from "../../shift/outages.js";
import { askForNote, askToAssign, askToClose } from "../../shift/work.js";

const AT_FIRST = 4;

export function workPanel(asset, entries, alertHistory, context) {
  const { asset: name, owner, work_order, outages } = asset;
  const { state, paint } = context;
  if (!entries.length && !may("operate")) return null;
  const log = entries.filter(
    ({ kind, until }) => kind !== "outage" || seconds(until) <= seconds(context.status.time),
  );
  const shown = state.wholeWork ? log : log.slice(0, AT_FIRST);
  const showAll = () => {
    state.wholeWork = true;
    paint();
  };
  const resolved = resolvedWithNoOutcome(alertHistory, entries);
  const aside = h(
    "div.actions",
    buttonFor("operate", owner ? "Reassign" : "Assign", () => askToAssign(asset, context), "assign"),
    buttonFor("operate", "Add a note", () => askForNote(name, context)),
    buttonFor("operate", "Plan an outage", () => askToPlanOutage(name, context)),
    resolved.length > 0 &&
      buttonFor("operate", "Record what was found", () => askToClose(name, null, context, resolved)),
  );
  const what = ({ kind, by, time, rules, outcome, ...details }) => [
    h("b", kind === "outage" ? "Outage" : changeWords(kind)),
    " ",
    detailsText(kind, { rules, outcome, ...details }),
  ];
  const columns = [
    [timeHeading("Time"), ({ time, by }) => [dateTime(time), h("p.muted.until-s", by)], "narrow"],
    ["By", ({ by }) => by, "text narrow from-s"],
    ["What", what, "prose"],
  ];
  return panel(
    "Work",
    { aside, class: "whole" },
    h(
      "p.muted.assigned",
      owner ? ["With ", h("b", owner)] : "Nobody owns its work",
      work_order && [", under work order ", h("b", work_order)],
      ". ",
      h("a", { href: address("audit", { asset: name }) }, "See its audit trail"),
    ),
    outages.length > 0 && [h("h3", "Planned outages"), outageTable(outages, context, name)],
    log.length > 0 && [h("h3", "Notes and findings"), table(columns, shown)],
    shown.length < log.length && h("button.plain.more", { onclick: showAll }, `Show all ${log.length}`),
  );
}

/** A repair resolves an alert at once, often before anyone has said what was found. Newest first. */
function resolvedWithNoOutcome(history, entries) {
  const newest = [...Map.groupBy(history, ({ rule, subject }) => `${rule} ${subject}`).values()].map(
    ([first]) => first,
  );
  const isRecorded = ({ rule, since }) =>
    entries.some(
      ({ kind, rules, time }) =>
        kind === "close" && seconds(time) >= seconds(since) && (rules.includes(rule) || !rules.length),
    );
  return newest.filter(
    (alert) => alert.state === "resolved" && alert.severity !== "info" && !isRecorded(alert),
  );
}
