// Why this score: each factor, down to the reading and the table that set it.

import { h } from "../../core/dom.js";
import { dateTime, number } from "../../core/format.js";
import { formatValue, label } from "../../core/words.js";
import { panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const MAX_INDENT = 7;
// A factor with more parts than this shows only its highest at first.
const MOST_PARTS = 10;
const PARTS_KEPT = 4;

export function explanationPanel({ explanation }, { state, paint }) {
  if (!explanation?.length) return null;
  state.opened ??= new Map();
  const rows = explanation.flatMap((factor, place) => rowsOf(factor, factor.name, 0, place === 0, state));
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
        class: `depth-${Math.min(row.depth, MAX_INDENT)}${row.leading ? " leading" : ""}${row.factor.note === "no data" ? " muted" : ""}`,
      },
      row.factor.parts
        ? h(
            "button.plain",
            { "aria-expanded": String(row.open), onclick: toggle(row) },
            label(row.factor.name),
          )
        : h("span", label(row.factor.name)),
      h("div.narrow", reading(row.factor), remarks(row.factor), source(row.factor)),
    );
  const columns = [
    ["Factor", name],
    ["Value", ({ factor, leading }) => h(leading ? "b" : "span", value(factor)), "number"],
    ["Reading", ({ factor }) => reading(factor), "from-m prose"],
    ["How it was scored", ({ factor }) => remarks(factor), "from-m prose"],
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
function rowsOf(factor, path, depth, leading, state, driver) {
  const open = state.opened.get(path) ?? (Boolean(state.allOpen) || leading);
  const row = { factor, path, depth, leading, open };
  if (!open || !factor.parts) return [row];
  const cause = factor.note?.match(/^driven by (.+)/)?.[1] ?? driver;
  const leader = factor.parts.find((part) => containsFactor(part, cause)) ?? largest(factor.parts);
  const below = (part, place) =>
    rowsOf(
      part,
      `${path}/${place}`,
      depth + 1,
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
    { factor: rest, path: all, depth: depth + 1, open: false },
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

function value(factor) {
  if (typeof factor.value === "number") return number(factor.value, factor.value > 10 ? 4 : 3);
  return factor.value === null ? "" : label(String(factor.value));
}

function reading({ name, input, event }) {
  if (!event) return null;
  const origin =
    event.kind === "asset"
      ? "registered"
      : `${event.source === "online" ? "monitor" : "recorded"} ${dateTime(event.time)}`;
  return h(
    "p",
    h("b", formatValue(input, name === "furan" ? "furan_ppb" : name)),
    " ",
    h("span.muted", origin),
  );
}

function remarks({ band, minimum, cap, note }) {
  const bounds = [minimum && `at least ${number(minimum)}`, cap && `at most ${number(cap)}`];
  const words = [band && `band: ${band}`, note, ...bounds].filter(Boolean);
  return words.length > 0 && h("p.muted", words.join("; "));
}

function source({ source: cited, basis }) {
  return (
    (cited || basis) && h("p.muted.source", basis && basis !== "published" && h("span.tag", basis), cited)
  );
}
