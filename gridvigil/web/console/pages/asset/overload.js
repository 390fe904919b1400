// "Can it take this load for so long?" The question and its answer outlast the page's updates.

import { lineChart } from "../../charts/lines.js";
import { roundTicks } from "../../charts/scales.js";
import { call } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { clockTime, number } from "../../core/format.js";
import { withSeverity } from "../../parts/marks.js";
import { field, note, panel } from "../../parts/panel.js";
import { degrees } from "./heat.js";

const TIMEOUT_MS = 60_000;
const LOADINGS = [
  ["", "To suit the hours"],
  ["normal", "Normal"],
  ["long_emergency", "Long emergency"],
  ["short_emergency", "Short emergency"],
];

export function overloadPanel({ asset, type, retired, registration }, context) {
  if (type !== "transformer" || retired || !registration.rating_mva) return null;
  const form = (context.state.overload ??= { typed: { load: "120", hours: "4", ambient: "", loading: "" } });
  const bound = (name) => ({
    name,
    value: form.typed[name],
    oninput: ({ target }) => {
      form.typed[name] = target.value;
    },
  });
  // The browser gives "" for half of a number, such as "-", so an update must not write that back.
  const input = (name, range) => {
    const { value, ...attributes } = bound(name);
    return h("input", { type: "number", step: "any", ...attributes, ...range, ...(value && { value }) });
  };
  const onsubmit = (event) => {
    event.preventDefault();
    ask(asset, form, context);
  };
  return panel(
    "Overload",
    { aside: form.answer && `Answered for ${clockTime(form.answer.as_of)}`, class: "whole" },
    h(
      "form.question",
      { onsubmit },
      field("Load, % of rating", input("load", { min: 1, max: 500, required: true })),
      field("For, hours", input("hours", { min: 0.01, max: 8760, required: true })),
      field("Ambient, °C", input("ambient", { min: -60, max: 60, placeholder: "As now" })),
      field(
        "Limits",
        h(
          "select",
          bound("loading"),
          LOADINGS.map(([value, name]) => h("option", { value }, name)),
        ),
      ),
      h("button.primary", "Can it take this?"),
    ),
    h(
      "div",
      { role: "status" },
      form.pending && h("p.muted", "Working it out…"),
      form.error && h("p.fault", form.error),
      form.answer && words(form.answer),
    ),
    form.answer && [charts(form.answer), note(`Assumed: ${form.answer.assumed.join("; ")}.`)],
  );
}

async function ask(asset, form, { query, paint }) {
  const { load, hours, ambient, loading } = form.typed;
  const json = {
    asset,
    load: Number((load / 100).toPrecision(12)),
    hours: Number(hours),
    ambient_c: ambient === "" ? null : Number(ambient),
    loading: loading || null,
  };
  Object.assign(form, { pending: json, answer: null, error: null });
  paint();
  const options = { method: "POST", json, query: { as_of: query.as_of }, timeoutMs: TIMEOUT_MS };
  const outcome = await call("studies/overload", options).then(
    (answer) => ({ answer }),
    (error) => ({ error: error.message }),
  );
  // A later question may have been asked meanwhile.
  if (form.pending === json) Object.assign(form, outcome, { pending: null });
  paint();
}

function words({ allowed, has_active_fault, verdict, qualifications, reasons }) {
  return [
    h("p.verdict", withSeverity(allowed ? has_active_fault && "warning" : "critical", verdict)),
    qualifications.length > 0 &&
      h(
        "ul.notice.qualifications",
        { "aria-label": "Qualifications" },
        qualifications.map((each) => h("li", each)),
      ),
    h(
      "ul.remarks",
      reasons.map((each) => h("li", each)),
    ),
  ];
}

function charts(answer) {
  const { curve, limits, hours } = answer;
  const [unit, minutesEach] = hours > 2 ? ["h", 60] : ["min", 1];
  const text = (at) => `${number(at)} ${unit}`;
  const ticks = (from, to) =>
    roundTicks(from, to)
      .filter((at) => at <= to)
      .map((at) => [at, text(at)]);
  const chart = (title, name) => {
    const severity = answer[`peak_${name}`] > limits[name] ? "critical" : null;
    return lineChart({
      title,
      reading: [h("span.muted", "peak "), withSeverity(severity, degrees(answer[`peak_${name}`]))],
      series: [{ points: curve.minutes.map((minutes, row) => [minutes / minutesEach, curve[name][row]]) }],
      limits: [{ value: limits[name], name: `limit ${degrees(limits[name])}`, severity }],
      x: { ticks, text },
      text: degrees,
      zero: false,
    });
  };
  return h("div.charts.projection", chart("Hot spot", "hot_spot_c"), chart("Top oil", "top_oil_c"));
}
