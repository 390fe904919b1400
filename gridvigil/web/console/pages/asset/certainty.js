// How sure an asset's figures are, what would make them surer, and what kind of numbers its risk rests on.

import { bars } from "../../charts/bars.js";
import { h } from "../../core/dom.js";
import { fixed, fractionAsPercent, money } from "../../core/format.js";
import { capitalised } from "../../core/words.js";
import { facts, note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";
import { rangeText } from "../../studies/uncertainty.js";

const BASES = [
  ["own", "Its own data"],
  ["fitted", "Fitted"],
  ["published", "Published"],
  ["borrowed", "Borrowed"],
  ["assumed", "Assumed"],
];
const INPUTS_SHOWN = 6;
const eolText = (eol) => fixed(eol, 1);

export function certaintyPanel({ eol_range, risk_range, narrowed_by, risk_basis, currency }) {
  if (!eol_range && !risk_basis) return null;
  return panel(
    "How sure",
    { class: "certainty" },
    h(
      "div.pair",
      h(
        "div",
        facts([
          eol_range && ["Range of the EoL", rangeText(eol_range, eolText)],
          risk_range && ["Risk a year over that range", rangeText(risk_range, (end) => money(end, currency))],
          risk_basis && ["Risk on borrowed or assumed numbers", fractionAsPercent(risk_basis.borrowed_or_assumed)],
        ]),
        narrowed_by && narrowing(narrowed_by),
      ),
      risk_basis && h("div", basis(risk_basis)),
    ),
  );
}

function narrowing({ what, why, fields, eol_range }) {
  return [
    h("h3", "What would narrow it most"),
    h("p", h("b", what), h("span.tag", why)),
    note(
      `A usual result would leave an EoL of ${rangeText(eol_range, eolText)}.`,
      fields.length > 0 && [" Fields: ", h("code", fields.join(", "))],
    ),
  ];
}

function basis({ overall, failure_rate, cost, inputs }) {
  const share = (shares) => ([name]) => fractionAsPercent(shares[name]);
  const columns = [
    ["Numbers", ([, words]) => words],
    ["Failure rate", share(failure_rate), "number"],
    ["Cost", share(cost), "number"],
    ["Risk", share(overall), "number"],
  ];
  const row = ({ name, basis: kind, share: value }) => ({
    name: [capitalised(name.replaceAll("_", " ")), h("span.tag", kind)],
    value,
    text: fractionAsPercent(value),
  });
  return [
    h("h3", "What the risk rests on"),
    table(columns, BASES.filter(([name]) => overall[name] || failure_rate[name] || cost[name])),
    note("Risk is a failure rate times a cost. Each piece counts under the weaker of the two."),
    inputs.length > 0 && [
      h("h3", "The borrowed and assumed numbers that carry most of it"),
      h("div.inputs", bars(inputs.slice(0, INPUTS_SHOWN).map(row), 1)),
      note("These shares overlap."),
    ],
  ];
}
