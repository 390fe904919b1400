// Each measured quantity over time, with its limits.

import { TIME, legend, lineChart } from "../../charts/lines.js";
import { markEntries, marksWithin } from "../../charts/marks.js";
import { h } from "../../core/dom.js";
import { day, number, seconds, usesLocalTime } from "../../core/format.js";
import { formatValue, label, partName, unitOf } from "../../core/words.js";
import { filterTabs } from "../../parts/filters.js";
import { URGENCY_SEVERITY, severityIcon, withSeverity } from "../../parts/marks.js";
import { emptyState, note, panel } from "../../parts/panel.js";
import { rangesOf, spanOf, thinningNotes } from "./past/thinning.js";
import { timelineMarks } from "./past/timeline.js";

const KINDS = new Map([
  ["dga", "Dissolved gas"],
  ["oil", "Oil"],
  ["bushing", "Bushing"],
  ["sf6", "SF₆"],
  ["pd", "Partial discharge"],
  ["load", "Load"],
  ["temperature", "Temperature"],
]);
// By the first word of a rule's name.
const KIND_OF_RULES = new Map(
  Object.entries({ gas: "dga", oil: "oil", sf6: "sf6", pd: "pd", bushing: "bushing" }),
);
const SPANS = [
  [0.0417, "1 h"],
  [1, "24 h"],
  [7, "7 days"],
  [90, "90 days"],
  [365, "1 year"],
  ["", "All"],
];
const GAS_ORDER = "h2 ch4 c2h6 c2h4 c2h2 co co2 tdcg composite_gas o2 n2"
  .split(" ")
  .map((gas) => `${gas}_ppm`);
const YES_OR_NO = ["pattern", "growth"];
// Starting these at zero would flatten them.
const FAR_FROM_ZERO = /^(pressure_.*|density_kg_m3|purity_pct|.*_c|.*_pf)$/;
// For each result: the field that holds its test condition, and the word to put before that.
const CONDITIONS = new Map([
  ["breakdown_kv", ["breakdown_method", "by"]],
  ["tan_delta", ["tan_delta_temp_c", "at"]],
]);
// These pairs of fields differ only in their units.
const FIELD_NAMES = new Map([
  ["moisture_ppm", "Water"],
  ["moisture_pct", "Water saturation"],
  ["demand_mva", "Apparent demand"],
]);
const SATURATED_PCT = 100;

export function trendPanels(asset, readings, timeline, { query, state, paint }) {
  const feeds = [...Map.groupBy(readings, ({ kind, component }) => `${kind} ${component ?? ""}`)];
  if (!feeds.length) {
    return asset.availability
      ? null
      : panel(
          "Trends",
          { class: "whole" },
          emptyState("No measurements yet.", "Upload test results on the Data page, or connect a monitor."),
        );
  }
  feeds.sort(([, a], [, b]) => [...KINDS.keys()].indexOf(a[0].kind) - [...KINDS.keys()].indexOf(b[0].kind));
  const drawn = feeds.map(([key, series]) => ({ key, series, severity: worstSeverity(asset, series) }));
  state.feed ??= (
    drawn.find(({ severity }) => severity === "critical") ??
    drawn.find(({ severity }) => severity) ??
    drawn[0]
  ).key;
  const chosen = drawn.find(({ key }) => key === state.feed) ?? drawn[0];
  const tab = ({ key, severity, series: [{ kind, component }] }) => {
    const onclick = () => {
      state.feed = key;
      paint();
    };
    const name = [KINDS.get(kind) ?? label(kind), component && partName(component)]
      .filter(Boolean)
      .join(" · ");
    return h(
      "button",
      { key, "aria-pressed": String(key === chosen.key), onclick },
      severity && severityIcon(severity),
      name,
    );
  };
  const range = rangeOf(chosen.series);
  const marks = marksWithin(timelineMarks(timeline, asset, concerns(chosen.series[0], readings)), range);
  // In the thinned past, the last reading that was kept may be weeks before the page's time.
  const frame = { range, marks, dated: Boolean(query.as_of) || range[0] === range[1] };
  const shown = fieldsOf(chosen.series)
    .map((field) => chart(asset, field, chosen.series, frame))
    .filter(Boolean);
  return panel(
    "Trends",
    { aside: !query.as_of && filterTabs(query, "days", SPANS), class: "whole" },
    h(
      "div.filters",
      h("div.segments", drawn.map(tab)),
      legend([
        ["line", "Monitor"],
        ["dots", "Lab sample or site test"],
        ...(chosen.series.some((each) => rangesOf(each).length) ? [["range", "Lowest to highest"]] : []),
        ...markEntries(marks),
      ]),
    ),
    shown.length > 0
      ? h("div.charts", { key: chosen.key }, shown)
      : emptyState("Nothing to plot in this period.", "Choose a longer one."),
    shown.length > 0 && chosen.series.map(thinningNotes),
    note(
      `Times are ${usesLocalTime() ? "local" : "UTC"}. `,
      "A monitor's readings are drawn unconfirmed, and move a score only once confirmed.",
    ),
  );
}

/** An alert belongs on a chart unless it is about another kind of reading, or another part's readings. */
function concerns({ kind, component }, readings) {
  const otherParts = readings.map((each) => each.component).filter((each) => component && each !== component);
  return ({ rule, subject }) =>
    (KIND_OF_RULES.get(rule.split("_")[0]) ?? kind) === kind && !otherParts.includes(subject);
}

function rangeOf(series) {
  const times_s = series.flatMap((each) => each.times_s.slice(0, 1).concat(each.times_s.slice(-1)));
  return [Math.min(...times_s), Math.max(...times_s)];
}

function fieldsOf(series) {
  const fields = [...new Set(series.flatMap(({ values }) => Object.keys(values)))];
  return fields
    .filter((field) => !YES_OR_NO.includes(field))
    .sort((a, b) => GAS_ORDER.indexOf(a) - GAS_ORDER.indexOf(b));
}

/** A field's lines and limits, its latest point, and the limits which that point is past. */
function fieldTrend(asset, field, series) {
  const limits = limitsOf(asset, series[0], field);
  const lines = series.map((each) => ({
    name: each.source === "online" ? "monitor" : "sample",
    style: each.source === "online" ? "line" : "dots",
    // A null is a field that was not measured, or a row that is another field's peak. It is no gap.
    points: (each.values[field] ?? [])
      .map((value, row) => [each.times_s[row], value])
      .filter(([, value]) => value !== null),
    gaps: each.gaps.map(spanOf),
    ranges: rangesOf(each),
  }));
  const latest = lines
    .map(({ points }) => points.at(-1))
    .filter(Boolean)
    .sort((a, b) => b[0] - a[0])[0];
  // Load belongs to the unit's place in the network, and outlasts a replacement.
  const ofOldUnit = series[0].kind !== "load" && latest?.[0] < seconds(asset.replaced);
  const isPassed = ({ value, low }) => (low ? latest[1] < value : latest[1] > value);
  return { lines, limits, latest, ofOldUnit, passed: latest && !ofOldUnit ? limits.filter(isPassed) : [] };
}

function worstSeverity(asset, series) {
  if (series[0].kind === "bushing") return URGENCY_SEVERITY[asset.bushings?.[series[0].component]?.status];
  const passed = fieldsOf(series).flatMap((field) => fieldTrend(asset, field, series).passed);
  return ["critical", "warning"].find((severity) => passed.some((limit) => limit.severity === severity));
}

function chart(asset, field, series, { range, marks, dated }) {
  const { lines, limits, latest, ofOldUnit, passed } = fieldTrend(asset, field, series);
  if (!latest) return null;
  const drawn = lineChart({
    title: FIELD_NAMES.get(field) ?? label(field),
    reading: [
      (dated || ofOldUnit) && h("span.muted", ofOldUnit ? "old unit " : `${day(latest[0])} `),
      withSeverity(passed.at(-1)?.severity, formatValue(latest[1], field)),
    ],
    series: lines,
    limits: limits.map((limit) => ({
      ...limit,
      name: `${limit.name} ${number(limit.value)} ${limit === limits.at(-1) ? unitOf(field) : ""}`.trim(),
      severity: passed.includes(limit) ? limit.severity : null,
    })),
    marks,
    x: TIME,
    range,
    text: (value) => `${number(value, 4)} ${unitOf(field)}`.trim(),
    zero: !FAR_FROM_ZERO.test(field),
  });
  const remarkText = remark(field, series, latest);
  return remarkText ? h("div", { key: field }, drawn, note(remarkText)) : drawn;
}

/** A note on the latest result, such as its test method. */
function remark(field, series, [time_s, value]) {
  if (field === "moisture_pct") return value > SATURATED_PCT && "Over saturation: the oil holds free water.";
  if (series[0].kind === "bushing") return field.endsWith("tan_delta") && `That is ${number(100 * value)} %.`;
  if (!CONDITIONS.has(field)) return null;
  const [name, word] = CONDITIONS.get(field);
  const given = series.flatMap(({ times_s, values, conditions }) =>
    times_s
      .map((at_s, row) => ({ at_s, how: conditions[name]?.[row] ?? null }))
      .filter(({ how }, row) => how !== null && (values[field]?.[row] ?? null) !== null),
  );
  const how = given.find(({ at_s }) => at_s === time_s)?.how ?? null;
  const words = [
    how !== null && `Tested ${word} ${formatValue(how, name)}.`,
    given.some((each) => each.how !== how) && "Earlier tests may not be comparable.",
  ];
  return words.filter(Boolean).join(" ");
}

/** The field's limits, mildest first. */
function limitsOf({ diagnosis, site_risk }, { kind, component, limits }, field) {
  const gas =
    kind === "dga" &&
    (component === "main_tank" ? diagnosis : diagnosis?.components[component])?.limits?.[field];
  // The service sends a gas's limit only if it is the asset's own.
  if (gas && !limits[field]) {
    return [
      { value: gas.percentile_90_ppm, name: "90th percentile", severity: "warning" },
      { value: gas.percentile_95_ppm, name: "95th", severity: "critical" },
    ];
  }
  if (field === "demand_mw" && site_risk) {
    const firm = site_risk.contingencies.slice(0, 2).filter(({ rating_mw }) => rating_mw > 0);
    return firm
      .map(({ name, rating_mw, units_out }) => ({
        value: rating_mw,
        name: `${name} rating`,
        severity: units_out ? "warning" : "critical",
      }))
      .reverse();
  }
  return (limits[field] ?? []).map((limit) => ({
    ...limit,
    name: limit.own ? limit.name : `${limit.name} ${limit.low ? "below" : "above"}`,
  }));
}
