// A GIS bay: its enclosures by subsystem, its flags, its risks and what could be done.

import { h } from "../../core/dom.js";
import { UNKNOWN, fixed, fractionAsPercent, money, number } from "../../core/format.js";
import { label } from "../../core/words.js";
import { healthBadge, levelBadge, withSeverity } from "../../parts/marks.js";
import { note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const CODES = new Map([
  [1, ["very good"]],
  [3, ["good"]],
  [10, ["moderate"]],
  [30, ["bad", "warning"]],
  [100, ["very bad", "critical"]],
]);
const MODES_SHOWN = 6;

export function bayPanels(asset) {
  return [
    asset.enclosures && enclosures(asset),
    asset.fsi && flags(asset),
    asset.risk_levels && risks(asset),
  ];
}

export function bayOptionPanels(asset) {
  return [asset.treatments?.length > 0 && treatments(asset), asset.fmeca && failureModes(asset)];
}

function code(value) {
  const [words, severity] = CODES.get(value) ?? [];
  return words
    ? h(
        "span.code",
        { class: severity },
        withSeverity(severity, h("b", value), h("span.from-s", ` ${words}`)),
      )
    : h("span.code.none", UNKNOWN);
}

function enclosures({ enclosures: all, subsystems }) {
  const rows = Object.entries(all).map(([name, each]) => ({ name: name || "No enclosure named", ...each }));
  const worst = ({ indicators = {} }) =>
    Object.entries(indicators)
      .filter(([, value]) => CODES.get(value)?.[1])
      .sort((a, b) => b[1] - a[1])
      .map(([name]) => label(name))
      .join(", ");
  const leak = ({ signals }) => signals?.leak_pct_per_year;
  const columns = [
    ["Enclosure", ({ name, role }) => [h("b", name), " ", h("span.muted.from-s", role)], "text"],
    ...Object.keys(subsystems).map((name) => [
      h("span", label(name)),
      (row) => code(row.subsystems[name]),
      "coded",
    ]),
    rows.some((row) => Number.isFinite(leak(row))) && [
      "Leak, %/yr",
      (row) => number(leak(row), 2),
      "number from-s",
    ],
    [
      "Measured",
      ({ confidence }) => (confidence === undefined ? "" : fractionAsPercent(confidence)),
      "number muted from-s",
    ],
    ["Failing indicators", worst, "prose from-m"],
  ];
  return panel(
    "Enclosures by subsystem",
    { aside: "Condition codes; a dash is not measured", class: "whole enclosures" },
    table(columns, [...rows, { name: "Whole bay", subsystems }]),
  );
}

function flags({ fsi, explanation }) {
  const reasons = new Map(
    explanation?.find(({ name }) => name === "fsi")?.parts.map(({ name, note: why }) => [name, why]),
  );
  const columns = [
    ["Flag", ([name]) => label(name)],
    ["Level", ([, value]) => levelBadge(value)],
    ["Why", ([name]) => reasons.get(name), "prose muted"],
  ];
  return panel(
    "Susceptibility flags",
    { aside: "Beside the index, not part of it" },
    table(columns, Object.entries(fsi)),
  );
}

function risks({ risk_levels, consequences, unacceptable_risks }) {
  const columns = [
    ["Business value", ([name]) => label(name)],
    ["Consequence", ([name]) => label(consequences[name] ?? "unknown"), "muted from-xs"],
    [
      "Risk",
      ([name, value]) => [
        levelBadge(value),
        unacceptable_risks.includes(name) && h("span.tag", "Not acceptable"),
      ],
    ],
  ];
  return panel("Risk by business value", {}, table(columns, Object.entries(risk_levels)));
}

function treatments({ treatments: options, best_treatment, currency }) {
  const columns = [
    ["Treatment", ({ name }) => [h("b", name), name === best_treatment && h("span.tag", "Best")], "text"],
    ["Index after", (option) => healthBadge(option.health_index)],
    ["Months", (option) => number(option.duration_months), "number from-s"],
    ["Present cost", (option) => money(option.present_cost, currency), "number"],
    ["Score", (option) => fixed(option.total), "number from-s"],
    ["Ruled out", (option) => option.ruled_out?.replaceAll("_", " "), "prose muted"],
  ];
  return panel("Treatments", { aside: "The lowest score is best", class: "whole" }, table(columns, options));
}

function failureModes({ fmeca }) {
  const columns = [
    ["Failure mode", (mode) => mode.description, "prose"],
    ["Subsystem", (mode) => label(mode.subsystem), "muted from-s"],
    ["In general", (mode) => fixed(mode.score), "number muted from-xs"],
    ["In this bay", (mode) => fixed(mode.score_today), "number"],
  ];
  return panel(
    "Failure modes",
    { aside: "FMECA scores", class: "whole" },
    table(columns, fmeca.slice(0, MODES_SHOWN)),
    fmeca.length > MODES_SHOWN && note(`The highest ${MODES_SHOWN} of ${fmeca.length}.`),
  );
}
