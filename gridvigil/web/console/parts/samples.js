// Samples and registrations as they were sent: where from, of what, and with which values.

import { h } from "../core/dom.js";
import { UNKNOWN, dateTime } from "../core/format.js";
import { formatValue, label, partName, unitOf } from "../core/words.js";

const KINDS = new Map([
  ["asset", "Registration"],
  ["dga", "Dissolved gas"],
]);
// Values are not rounded, because users check them against a laboratory's sheet.
const UNROUNDED = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });

export function originOf({ file, line, topic, partition, offset }) {
  if (topic) return `${topic}, partition ${partition}, offset ${offset}`;
  return [file, line && `line ${line}`].filter(Boolean).join(" ") || "A request";
}

export function subjectOf({ kind, component }) {
  const part = component && component !== "main_tank" && partName(component);
  return [KINDS.get(kind) ?? label(kind), part].filter(Boolean).join(" · ");
}

/** A registration may have no date. */
export const dateOf = ({ time }) => (time ? dateTime(time) : UNKNOWN);

const nameOf = (field) => label(field).replace(/^.* ((?:[CHON][₀-₉]?)+)$/, "$1");

const exact = (value, field) =>
  typeof value === "number"
    ? `${UNROUNDED.format(value)} ${unitOf(field)}`.trim()
    : formatValue(value, field);

const listed = (values, show) =>
  h(
    "ul.values",
    Object.entries(values ?? {}).map(([field, value]) =>
      h("li", h("span.muted", nameOf(field)), " ", show(value, field), " "),
    ),
  );

export const valuesOf = ({ values }) => listed(values, exact);

/** `values` holds a pair for each field, which `join(first, second)` puts into words. */
export const pairsOf = ({ values }, join) =>
  listed(values, ([first, second], field) => join(exact(first, field), exact(second, field)));
