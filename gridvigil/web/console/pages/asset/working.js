// A step's arithmetic, with the numbers put into each formula.

import { h } from "../../core/dom.js";
import { number } from "../../core/format.js";
import { capitalised, label, unitOf } from "../../core/words.js";

// Enough that a calculator gives the figure that is shown.
const FIGURES = 5;
const MOST_PARTS_NAMED = 4;
const PLACE = String.raw`\b(?:input|parent|parts|working|explanation)\b(?:\[\d+\]|\.[a-z]+)*`;
const TOKENS = new RegExp(String.raw`(${PLACE}|\d+(?:\.\d+)?(?:e[+-]?\d+)?)`);
const SIGNS = { " ** ": "^", " * ": " × ", " / ": " ÷ ", " - ": " − ", ", ": "; " };

const figure = (value) => number(value, FIGURES);

/** `above` is the steps that this one is a part of, from the top. `roots` is the whole explanation. */
export function workingOf(step, above, roots) {
  const named = new Set();
  const filled = (formula) =>
    formula.split(TOKENS).map((token, place) => {
      if (place % 2 === 0) return token.replace(/ \*\* | [*/-] |, /g, (sign) => SIGNS[sign]);
      if (/^\d/.test(token)) return figure(Number(token));
      const { value, name, source } = numberAt(token, step, above, roots);
      const shown = typeof value === "number" ? figure(value) : String(value).replaceAll("_", " ");
      const isNew = name && !named.has(token) && named.add(token);
      return [value < 0 ? `(${shown})` : shown, isNew && h("small", { title: source }, ` (${name})`)];
    });
  const line = ({ formula, band, value }, name) => {
    const key = formula.match(/^lookup\((.*)\)$/)?.[1];
    const result = /[ (]/.test(formula) && [" = ", h("b", figure(value))];
    if (!key) return h("p.sum", name, " = ", filled(formula), result);
    const isGrade = !/^(above|from|up to|below) /.test(band);
    const found = isGrade ? `Grade ${band.replaceAll("_", " ")}` : [filled(key), ` is in the band ${band}`];
    return h("p.sum", found, " → ", h("b", figure(value)));
  };
  const lines = (step.working ?? []).filter(({ formula }) => formula);
  return [
    lines.map((each) => line(each, capitalised(lineName(each.name)))),
    step.formula && line(step, "Value"),
  ];
}

/** The number at a place, and its name unless it stands in a row or a line close by. */
function numberAt(path, step, above, roots) {
  const parents = [...above];
  let [owner, here, field] = [step, step, ""];
  for (const [, name, index] of path.matchAll(/([a-z]+)(?:\[(\d+)\])?/g)) {
    [owner, field] = [here, name];
    here = name === "parent" ? parents.pop() : name === "explanation" ? roots : here[name];
    if (index) here = here[index];
  }
  if (typeof here !== "object") {
    const of = owner === step ? "" : stepName(owner);
    return { value: here, name: field === "input" ? of : `${field} for ${of}` };
  }
  const { name, value, formula, source } = here;
  if (field === "working") return { value, source, name: !formula && name !== "reading" && lineName(name) };
  const isOneOfMany = field === "parts" && owner === step && step.parts.length > MOST_PARTS_NAMED;
  return { value, name: !isOneOfMany && stepName(here) };
}

function stepName({ name }) {
  return label(name).replace(/^[A-Z][a-z]+\b/, (word) => word.toLowerCase());
}

/** A line's name may hold one that a user gave, so only a field's name is put into words. */
function lineName(name) {
  if (!/^[a-z0-9_ ]+$/.test(name) || !name.includes("_") || name.includes(" of ")) return name;
  return [stepName({ name }), unitOf(name)].filter(Boolean).join(", ");
}
