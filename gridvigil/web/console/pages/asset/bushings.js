// Each bushing's capacitance, tan δ and gas, against its reference.

import { h } from "../../core/dom.js";
import { UNKNOWN, day, fixed, listOf, number } from "../../core/format.js";
import { formatValue, label } from "../../core/words.js";
import { urgencyBadge } from "../../parts/marks.js";
import { note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const SOURCES = Object.entries({ site_test: "Site test", monitor: "Monitor" });
const REFERENCES = { nameplate: "nameplate", first_test: "first test", first_readings: "first readings" };
const FAULTS = { PD: "partial discharge", D: "arcing", T: "overheated oil", TP: "overheated paper" };

const picofarads = (value) => `${number(value, 4)} pF`;
const asPercent = (ratio) => `${number(100 * ratio)} %`;
const signed = (change_pct) => `${change_pct >= 0.05 ? "+" : ""}${fixed(change_pct, 1)} %`;
const times = (change_pct) => `${fixed(1 + change_pct / 100, 1)}×`;

export function bushingsPanel({ bushings = {} }) {
  const all = Object.entries(bushings);
  if (!all.length) return null;
  const rows = all.flatMap(([name, bushing]) => rowsOf(name, bushing));
  const c2Rows = rows.filter(({ results }) => results.c2_capacitance_pf || results.c2_tan_delta);
  const gassed = all.filter(([, { gas }]) => gas);
  const keyOf = ({ name, source }) => `${name} ${source}`;
  const first = (draw) => (row) => row.isFirst && draw(row);
  const main = [
    ["Bushing", first(({ name, bushing }) => [name, " ", bushing.type && h("span.tag", bushing.type)]), "text"],
    ["Status", first(({ bushing }) => (bushing.status ? urgencyBadge(bushing.status) : UNKNOWN))],
    ...resultColumns(""),
  ];
  return panel(
    "Bushings",
    { class: "whole" },
    table(main, rows, keyOf),
    c2Rows.length > 0 && [
      h("h3", "Tap insulation, C2"),
      table([["Bushing", ({ name }) => name, "text"], ...resultColumns("c2_")], c2Rows, keyOf),
    ],
    gassed.length > 0 && [h("h3", "Gas in the bushings' own oil"), gasTable(gassed)],
    note("A bushing is judged by its own change, which leaves out what its sister phases share."),
  );
}

/** One for its site tests and one for its monitor, or an empty one. */
function rowsOf(name, bushing) {
  const found = SOURCES.filter(([key]) => bushing[key]).map(([key, source]) => ({ source, results: bushing[key] }));
  const rows = found.length ? found : [{ source: "Not tested", results: {} }];
  return rows.map((row, place) => ({ ...row, name, bushing, isFirst: place === 0 }));
}

function resultColumns(prefix) {
  const of = (field, shown, changed) => {
    const cell = (draw) => (row) => (row.results[prefix + field] ? draw(row.results[prefix + field]) : UNKNOWN);
    const own = ({ own_change_pct: change }) => (change === null ? UNKNOWN : changed(change));
    const reference = (each) => `${shown(each.reference)}, ${REFERENCES[each.reference_from]}`;
    return [
      [label(field), cell(({ value }) => shown(value)), "number"],
      ["Own change", cell(own), "number from-xs"],
      ["Against", cell(reference), "muted from-m"],
    ];
  };
  const from = ({ source, results }) => {
    const latest = results[`${prefix}capacitance_pf`] ?? results[`${prefix}tan_delta`];
    return latest ? `${source}, ${day(latest.date)}` : source;
  };
  return [
    ["From", from, "muted from-s"],
    ...of("capacitance_pf", picofarads, signed),
    ...of("tan_delta", asPercent, times),
  ];
}

function gasTable(gassed) {
  const high = ({ high: gases, gases: ppm, limits }) =>
    gases.map((gas) => `${label(gas)} ${formatValue(ppm[gas], gas)} (limit ${number(limits[gas])})`).join("; ");
  const columns = [
    ["Bushing", ([name]) => name, "text"],
    ["Sampled", ([, { gas }]) => day(gas.date), "muted from-s"],
    ["Over its limit", ([, { gas }]) => high(gas) || "Nothing", "prose"],
    ["Fits", ([, { gas }]) => listOf(gas.faults.map((fault) => FAULTS[fault])) || UNKNOWN, "text"],
  ];
  return table(columns, gassed, ([name]) => name);
}
