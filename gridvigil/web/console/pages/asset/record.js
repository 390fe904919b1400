// What is on record about an asset, what is not, and what has happened to its alerts.

import { h } from "../../core/dom.js";
import { countOf, dateTime } from "../../core/format.js";
import { capitalised, formatValue, label, ruleName } from "../../core/words.js";
import { messageOf } from "../../parts/alerts.js";
import { severityIcon } from "../../parts/marks.js";
import { emptyState, facts, note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const CHANGES_AT_FIRST = 10;

export function gapsPanel({ missing, assumed = [] }) {
  return panel(
    "Missing or assumed",
    {},
    !missing.length &&
      !assumed.length &&
      emptyState("Nothing is missing or assumed.", "Why this score gives the source of each table used."),
    missing.length > 0 && [
      h("h3", "Missing"),
      h(
        "p.chips",
        missing.map((name) => h("code", name)),
      ),
      note("Send these fields to complete the assessment. Missing data never improves a score."),
    ],
    assumed.length > 0 && [
      h("h3", "Assumed"),
      h(
        "ul.remarks",
        assumed.map((text) => h("li", text)),
      ),
    ],
  );
}

export function registrationPanel({ registration, latest, events, profile, in_service }) {
  const newest = Object.entries(latest).filter(([kind]) => kind !== "asset");
  // A later service event overrules the registration.
  const known = "in_service" in registration || !in_service ? { ...registration, in_service } : registration;
  const stated = Object.entries(known).filter(([name]) => !["type", "site", "limits"].includes(name));
  stated.sort(([, a], [, b]) => (typeof a === "object") - (typeof b === "object"));
  return panel(
    "On record",
    { aside: `${countOf(events, "event")}; profile ${profile}` },
    stated.length > 0
      ? h("div.columns", facts(stated.map(([name, value]) => [label(name), formatValue(value, name)])))
      : emptyState("Not registered.", "Send an asset event with its type, site and installation date."),
    newest.length > 0 && [
      h("h3", "Latest events"),
      h("div.columns", facts(newest.map(([kind, event]) => [label(kind), dateTime(event.time)]))),
    ],
  );
}

export function historyPanel(history, { state, paint }) {
  if (!history.length)
    return panel(
      "Alert history",
      { class: "whole" },
      emptyState("This asset has never alerted.", "Each change to its alerts will be listed here."),
    );
  const showAll = () => {
    state.wholeHistory = true;
    paint();
  };
  const shown = state.wholeHistory ? history : history.slice(0, CHANGES_AT_FIRST);
  const quiet = ({ change }) => ["resolved", "acknowledged", "shelved", "lowered"].includes(change);
  const columns = [
    [h("span.unseen", "Severity"), (alert) => severityIcon(alert.severity, quiet(alert)), "sign"],
    ["Time, UTC", (alert) => dateTime(alert.time)],
    ["Change", changeName, "from-xs"],
    ["Rule", ruleName, "from-m"],
    ["Detail", detail, "prose muted"],
  ];
  const aside =
    shown.length < history.length && h("button", { onclick: showAll }, `Show all ${history.length}`);
  return panel("Alert history", { aside, class: "whole" }, table(columns, shown));
}

const changeName = ({ change, severity }) => (change === "lowered" ? `Lowered to ${severity}` : label(change));

function detail(alert) {
  const action =
    alert.change === "acknowledged" ? alert.acknowledged : alert.change === "shelved" && alert.shelved;
  if (!action) return messageOf(alert);
  const until = action.until ? ` until ${dateTime(action.until)}` : "";
  return `${capitalised(alert.change)} by ${action.by}${until}${action.reason ? `: ${action.reason}` : ""}`;
}
