// What is on record about an asset, and what is not.

import { h } from "../../core/dom.js";
import { countOf, dateTime, money } from "../../core/format.js";
import { formatValue, label } from "../../core/words.js";
import { emptyState, facts, note, panel } from "../../parts/panel.js";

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

/** A list of things that each have fields gets a line for each. */
function lines(value, name) {
  const parts = Array.isArray(value) ? value : Object.entries(value).map(([key, each]) => ({ [key]: each }));
  const isLong =
    typeof value === "object" && Object.values(value).some((each) => each && typeof each === "object");
  return isLong
    ? h(
        "ul",
        parts.map((each) => h("li", formatValue(each, name))),
      )
    : formatValue(value, name);
}

export function registrationPanel({ registration, latest, events, profile, in_service, currency }) {
  const newest = Object.entries(latest).filter(([kind]) => kind !== "asset");
  // A later service event overrules the registration.
  const known = "in_service" in registration || !in_service ? { ...registration, in_service } : registration;
  const stated = Object.entries(known).filter(([name]) => !["type", "site", "limits"].includes(name));
  stated.sort(([, a], [, b]) => (typeof a === "object") - (typeof b === "object"));
  const shown = (value, name) => (name === "replacement_cost" ? money(value, currency) : lines(value, name));
  return panel(
    "On record",
    { aside: `${countOf(events, "event")}; profile ${profile}` },
    stated.length > 0
      ? h("div.columns", facts(stated.map(([name, value]) => [label(name), shown(value, name)])))
      : emptyState(
          "Not registered.",
          "Press Edit, or send an asset event with its type, site and installation date.",
        ),
    newest.length > 0 && [
      h("h3", "Latest events"),
      h("div.columns", facts(newest.map(([kind, event]) => [label(kind), dateTime(event.time)]))),
    ],
  );
}
