// The grade of each test of the oil, and the state of the paper.

import { h } from "../../core/dom.js";
import { UNKNOWN, day, number } from "../../core/format.js";
import { formatValue, label, partName } from "../../core/words.js";
import { withSeverity } from "../../parts/marks.js";
import { note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const SEVERITY = { fair: "info", poor: "warning" };
const WHOLE = ["main_tank", "circuit_breaker"];

const gradeBadge = (grade) => withSeverity(SEVERITY[grade], label(grade));
const limits = ({ limit, poor_limit }) => `${number(limit)} / ${number(poor_limit)}`;
const taken = ({ date, source }) => day(date) + (source === "online" ? ", by probe" : "");

export function oilPanel({ oil_quality: oil }) {
  if (!oil?.grade && !oil?.paper) return null;
  const tested = Object.entries(oil.compartments).filter(([, { grade }]) => grade);
  const rows = tested.flatMap(([part, { tests }]) =>
    Object.entries(tests).map(([test, result]) => ({ part, test, result })),
  );
  const cell = (draw, otherwise) => (row) => (row.result ? draw(row.result) : (otherwise ?? UNKNOWN));
  const columns = [
    tested.some(([part]) => !WHOLE.includes(part)) && ["Part", ({ part }) => partName(part), "muted text"],
    ["Test", ({ test }) => label(test), "text"],
    ["Result", cell(resultOf), "text"],
    ["Grade", cell(({ grade }) => gradeBadge(grade), "Not tested")],
    ["Fair / poor past", cell(limits), "number muted from-xs"],
    ["Taken", cell(taken), "muted from-s"],
    ["Limits from", cell(limitSource), "prose muted from-l"],
  ];
  return panel(
    "Oil quality",
    { aside: oil.grade && gradeBadge(oil.grade), class: "whole" },
    rows.length > 0 && table(columns, rows, ({ part, test }) => `${part} ${test}`),
    oil.paper && paperNote(oil.paper),
  );
}

function resultOf({ value, field, method, temp_c }) {
  const how = method ? ` by ${formatValue(method, "breakdown_method")}` : "";
  return formatValue(value, field) + how + (temp_c === null ? "" : ` at ${number(temp_c)} °C`);
}

function limitSource({ limit_source: source, limit_basis: basis }) {
  return [`${source} `, basis && basis !== "published" && h("span.tag", basis)];
}

function paperNote({ grade, degree_of_polymerisation: dp, furan_ppb, date }) {
  return note(
    `The paper is ${grade}: furan of ${number(furan_ppb)} ppb on ${day(date)} gives a DP of about ${number(dp)}.`,
  );
}
