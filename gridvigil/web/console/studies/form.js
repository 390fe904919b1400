// The form in which a plan or a report is asked for. What was submitted is kept in the page's address.

import { h } from "../core/dom.js";
import { amountOf } from "../core/format.js";
import { field } from "../parts/panel.js";

const AMOUNT_HELP = "Give an amount such as 2,500,000, 2.5M or 800k.";
const grouped = new Intl.NumberFormat("en", { maximumFractionDigits: 10 });

/**
 * `names` are the fields to show. `submit(values, button)` gets their values as the address holds them.
 * `buttons` go at the end.
 */
export function studyForm(names, { query, state, status }, submit, ...buttons) {
  // What is typed outlives a live update, until the address changes these fields.
  const submitted = JSON.stringify(names.map((name) => query[name]));
  if (state.form?.submitted !== submitted) state.form = { submitted, typed: {} };
  const { typed } = state.form;
  const input = (name, attributes, value = query[name] ?? "") =>
    h("input", {
      name,
      value: typed[name] ?? value,
      autocomplete: "off",
      oninput: ({ target }) => {
        typed[name] = target.value;
        target.setCustomValidity("");
      },
      ...attributes,
    });
  const amount = (name, placeholder) => {
    const value = amountOf(query[name] ?? "");
    return input(name, { placeholder, "data-amount": true }, Number.isNaN(value) ? undefined : grouped.format(value));
  };
  const whole = (name, min, max, placeholder) => input(name, { type: "number", min, max, placeholder });
  const fields = {
    budget: [`Budget, ${status.currency}`, amount("budget", "No limit")],
    risk_target: [`Risk target, ${status.currency} a year`, amount("risk_target", "None")],
    target_year: ["Target year", whole("target_year", 1880, 8000, "The last")],
    site: ["Site", input("site", { list: "site-names", placeholder: "Every site" })],
    years: ["Horizon, years", whole("years", 1, null, "Default")],
    over_years: ["Spread over, years", whole("over_years", 1, 20, "1")],
    as_of: ["As of", input("as_of", { type: "date" })],
  };

  function onsubmit(event) {
    event.preventDefault();
    const form = event.target;
    const values = Object.fromEntries(new FormData(form));
    for (const control of form.querySelectorAll("[data-amount]")) {
      const value = control.value.trim() && amountOf(control.value);
      if (Number.isNaN(value)) control.setCustomValidity(AMOUNT_HELP);
      values[control.name] = value;
    }
    if (values.target_year && values.risk_target === "")
      form.elements.target_year.setCustomValidity("A target year needs a risk target.");
    const isValid = form.reportValidity();
    // Typing in another field may mend this fault, and a field that stayed invalid would block the form.
    if (values.target_year) form.oninput = () => form.elements.target_year.setCustomValidity("");
    if (isValid) submit(values, event.submitter);
  }

  return h(
    "form.question.study",
    { onsubmit },
    names.map((name) => field(...fields[name])),
    h("div.actions", buttons),
    h(
      "datalist",
      { id: "site-names" },
      state.siteNames.map((site) => h("option", { key: site, value: site })),
    ),
  );
}
