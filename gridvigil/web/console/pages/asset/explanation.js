// Why this score: each factor and its arithmetic, down to the reading and the table that set it.

import { h } from "../../core/dom.js";
import { dateTime, number } from "../../core/format.js";
import { formatValue, label } from "../../core/words.js";
import { panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";
import { workingOf } from "./working.js";

const MAX_INDENT = 7;
// A factor with more parts than this shows only its highest at first.
const MOST_PARTS = 10;
const PARTS_KEPT = 4;

export function explanationPanel({ explanation }, { state, paint }) {
  if (!explanation?.length) return null;
  state.opened ??= new Map();
  const rows = explanation.flatMap((factor, place) => rowsOf(factor, factor.name, [], place === 0, state));
  const toggle = (row) => () => {
    state.opened.set(row.path, !row.open);
    paint();
  };
  const toggleAll = () => {
    state.opened.clear();
    state.allOpen = !state.allOpen;
    paint();
  };
  const name = (row) =>
    h(
      "div.factor",
      {
        class: `depth-${Math.min(row.above.length, MAX_INDENT)}${row.leading ? " leading" : ""}${row.factor.note === "no data" ? " muted" : ""}`,
      },
      row.factor.parts
        ? h(
            "button.plain",
            { "aria-expanded": String(row.open), onclick: toggle(row) },
            label(row.factor.name),
          )
        : h("span", label(row.factor.name)),
      h("div.narrow", reading(row.factor), remarks(row, explanation), source(row.factor)),
    );
  const columns = [
    ["Factor", name],
    ["Value", ({ factor, leading }) => h(leading ? "b" : "span", value(factor)), "number"],
    ["Reading", ({ factor }) => reading(factor), "from-m prose"],
    ["How it was scored", (row) => remarks(row, explanation), "from-m prose"],
    ["Table", ({ factor }) => source(factor), "from-m prose"],
  ];
  const aside = h(
    "button",
    { onclick: toggleAll },
    state.allOpen ? "Show the main path" : "Open every factor",
  );
  return panel(
    "Why this score",
    { aside, class: "whole why" },
    table(columns, rows, (row) => row.path),
  );
}

/** The table's rows for a factor. At first, only the path that sets the score is expanded. */
function rowsOf(factor, path, above, leading, state, driver) {
  const open = state.opened.get(path) ?? (Boolean(state.allOpen) || leading);
  const row = { factor, path, above, leading, open };
  if (!open || !factor.parts) return [row];
  const cause = factor.note?.match(/^driven by (.+)/)?.[1] ?? driver;
  const leader = factor.parts.find((part) => containsFactor(part, cause)) ?? largest(factor.parts);
  const below = (part, place) =>
    rowsOf(
      part,
      `${path}/${place}`,
      [...above, factor],
      leading && part === leader,
      state,
      part.name === cause ? null : cause,
    );
  const all = `${path}/all`;
  if (factor.parts.length <= MOST_PARTS || (state.opened.get(all) ?? state.allOpen))
    return [row, ...factor.parts.flatMap(below)];
  const kept = [...factor.parts]
    .sort((a, b) => (b === leader) - (a === leader) || b.value - a.value)
    .slice(0, PARTS_KEPT);
  const rest = { name: `${factor.parts.length - PARTS_KEPT} more, none higher`, value: null, parts: [] };
  return [
    row,
    ...kept.flatMap((part) => below(part, factor.parts.indexOf(part))),
    { factor: rest, path: all, above: [...above, factor], open: false },
  ];
}

function containsFactor(factor, cause) {
  return (
    Boolean(cause) &&
    factor.note !== "no data" &&
    (factor.name === cause || Boolean(factor.parts?.some((part) => containsFactor(part, cause))))
  );
}

function largest(parts) {
  const scored = parts.filter((part) => typeof part.value === "number" && part.note !== "no data");
  return scored.reduce((most, part) => (part.value > most.value ? part : most), scored[0]);
}

/** A step may be money, which no input supports to more figures. Its arithmetic has the rest. */
const threeFigures = (amount) => number(Number(amount.toPrecision(3)));

function value(factor) {
  if (typeof factor.value === "number") return threeFigures(factor.value);
  return factor.value === null ? "" : label(String(factor.value));
}

/** The step's own reading, and any others that its working takes. */
function reading({ name, input, unit, event, working = [] }) {
  const own = (value) => (unit ? `${formatValue(value)} ${unit}` : formatValue(value, name));
  const taken = ({ kind, source: by, time }) =>
    kind === "asset" ? "registered" : `${by === "online" ? "monitor" : "recorded"} ${dateTime(time)}`;
  const others = working.filter((line) => line.event);
  return [
    event && h("p", h("b", own(input)), " ", h("span.muted", taken(event))),
    others.length > 0 &&
      h(
        "ul.muted",
        { "aria-label": "Readings behind it" },
        others.map((line) =>
          h(
            "li",
            line.name === "reading" ? own(line.value) : formatValue(line.value, line.name),
            line.event.kind === "asset" ? ", registered" : `, ${dateTime(line.event.time)}`,
          ),
        ),
      ),
  ];
}

/** A step's arithmetic is shown while the parts that it takes are. */
function remarks({ factor, above, open }, roots) {
  const { band, minimum, cap, note, because, formula, parts } = factor;
  const worked = formula && note !== "no data" && (open || !parts);
  const bounds = [minimum && `EoL at least ${number(minimum)}`, cap && `EoL at most ${number(cap)}`];
  const words = [band && !worked && `band: ${band}`, note, ...bounds].filter(Boolean);
  return [
    worked && workingOf(factor, above, roots),
    words.length > 0 && h("p.muted", words.join("; ")),
    because && (open || !parts) && h("p.muted", because),
  ];
}

/** The step's table, and any unpublished one that its working takes a number from. */
function source(factor) {
  const unpublished = (factor.working ?? []).filter(({ basis }) => basis !== "published");
  const tables = [factor, ...unpublished].filter((each) => each.source || each.basis);
  return [...new Map(tables.map((each) => [each.source, each.basis]))].map(([cited, basis]) =>
    h("p.muted.source", basis && basis !== "published" && h("span.tag", basis), cited),
  );
}
