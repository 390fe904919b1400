// The diagnosis from dissolved gases, and its path on the Duval triangle.

import { duvalTriangle, span, trianglePoint } from "../../charts/duval.js";
import { gauge } from "../../charts/bars.js";
import { h } from "../../core/dom.js";
import { UNKNOWN, day, fractionAsPercent, number } from "../../core/format.js";
import { capitalised, label, partName } from "../../core/words.js";
import { withSeverity } from "../../parts/marks.js";
import { facts, note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const LAB_POINTS = 24;

export function diagnosisPanels({ diagnosis }, readings, alerts) {
  if (!diagnosis) return null;
  const compartments = [["main_tank", diagnosis], ...Object.entries(diagnosis.components)];
  return compartments
    .filter(([, each]) => Object.keys(each.gases).length > 0)
    .map(([name, each]) => {
      const series = readings.filter(({ kind, component }) => kind === "dga" && component === name);
      const gassing = alerts.filter(({ rule, subject }) => rule.startsWith("gas_") && subject === name);
      const severity = ["critical", "warning"].find((level) =>
        gassing.some((alert) => alert.severity === level),
      );
      return compartment(name, each, series, severity);
    });
}

function compartment(name, diagnosis, series, severity) {
  const {
    fault,
    description,
    subtype,
    family,
    confidence,
    family_confidence,
    reason_text,
    decided_by,
    agreement,
    methods,
    status,
    triangle,
    missing,
    mismatches = [],
  } = diagnosis;
  const path = triangle ? pathOf(series, triangle.gases, diagnosis.limits) : [];
  const verdict = fault ? `${fault}: ${description}` : subtype ? label(subtype) : "No fault named";
  return panel(
    name === "main_tank" ? "Gas diagnosis" : `Gas diagnosis: ${partName(name)}`,
    { class: "whole" },
    h(
      "div.diagnosis",
      h(
        "div",
        h("p.verdict", withSeverity(severity, capitalised(verdict))),
        reason_text && note(reason_text),
        facts([
          confidence && ["Confidence", label(confidence)],
          family && ["Family", `${label(family)}, ${family_confidence} confidence`],
          fault && subtype && ["Finer type", label(subtype)],
          status && ["DGA status", `${status} of 3`],
          decided_by && ["Decided by", decided_by.split(" and ").map(label).join(" and ")],
          agreement !== null && ["Methods that agree", fractionAsPercent(agreement)],
          ...Object.entries(methods)
            .filter(([, zone]) => zone)
            .map(([method, zone]) => [label(method), zone]),
          missing.length > 0 && ["Not measured", missing.map(label).join(", ")],
        ]),
        mismatches.map((each) =>
          note(
            `${label(each.gas)}: the lab found ${number(each.lab_ppm)} ppm on ${day(each.time)}, and the monitor ${number(each.monitor_ppm)}.`,
          ),
        ),
      ),
      gases(diagnosis),
      triangle &&
        h(
          "figure",
          duvalTriangle(triangle, path, severity),
          h(
            "figcaption.footnote",
            `The ringed point is the one diagnosed: ${span(triangle.since, triangle.time)}.`,
            path.length > 1 && ` The path starts on ${day(Math.min(...path.map(({ from_s }) => from_s)))}.`,
            path.some(({ weak }) => weak) && " Hollow points had too little gas to mean much.",
          ),
        ),
    ),
  );
}

function gases({ gases: ppm, limits, baseline = {} }) {
  const percentiles = (gas) => [limits[gas].percentile_90_ppm, limits[gas].percentile_95_ppm];
  const severity = (gas) =>
    limits?.[gas] &&
    (ppm[gas] > percentiles(gas)[1] ? "critical" : ppm[gas] > percentiles(gas)[0] ? "warning" : null);
  return table(
    [
      ["Gas", label],
      ["ppm", (gas) => withSeverity(severity(gas), number(ppm[gas])), "number"],
      limits && [
        "Against limits",
        (gas) => limits[gas] && gauge(ppm[gas], 2 * percentiles(gas)[1], percentiles(gas), severity(gas)),
        "scale",
      ],
      limits && [
        "90th / 95th",
        (gas) =>
          limits[gas]
            ? percentiles(gas)
                .map((edge) => number(edge))
                .join(" / ")
            : UNKNOWN,
        "number muted from-xs",
      ],
      Object.keys(baseline).length > 0 && [
        "Usual",
        (gas) => number(baseline[gas]?.median_ppm),
        "number muted from-xs",
      ],
    ],
    Object.keys(ppm),
  );
}

/** The lab samples, and medians of the monitor's readings, so that an outlier does not bend the path. */
function pathOf(series, triangleGases, limits) {
  const samples = series.flatMap(({ source, times_s, values }) => {
    const rows = times_s
      .map((time_s, row) => ({ time_s, amounts: triangleGases.map((gas) => values[gas]?.[row] ?? null) }))
      .filter(({ amounts }) => !amounts.includes(null) && amounts.some(Boolean));
    const groups = source === "online" ? groupsOf(rows) : rows.slice(-LAB_POINTS).map((row) => [row]);
    return groups.map(medianOf);
  });
  const weak = (amounts) =>
    Boolean(limits) && triangleGases.every((gas, place) => amounts[place] < limits[gas].percentile_90_ppm);
  return samples
    .filter(({ amounts }) => amounts.some(Boolean))
    .sort((a, b) => a.middle_s - b.middle_s)
    .map(({ amounts, ...when }) => ({ ...when, point: trianglePoint(amounts), weak: weak(amounts) }));
}

/** Groups the readings: three in the newest group and more in each older one, to keep recent detail. */
function groupsOf(rows) {
  const groups = [];
  for (let end = rows.length, size = 3; end >= 3; end -= Math.round(size), size *= 1.3) {
    groups.push(rows.slice(Math.max(end - Math.round(size), 0), end));
  }
  return groups;
}

function medianOf(rows) {
  const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];
  return {
    from_s: rows[0].time_s,
    middle_s: rows[rows.length >> 1].time_s,
    to_s: rows.at(-1).time_s,
    readings: rows.length,
    amounts: [0, 1, 2].map((place) => median(rows.map(({ amounts }) => amounts[place]))),
  };
}
