// The jobs that the user has added to the plan or dropped from it.

import { h } from "../../core/dom.js";
import { amountOf, money } from "../../core/format.js";
import { label, partName } from "../../core/words.js";
import { openForm, requiredText } from "../../parts/dialog.js";
import { clearFiltersButton } from "../../parts/filters.js";
import { assetLink } from "../../parts/marks.js";
import { field, panel } from "../../parts/panel.js";
import { jobKey, jobsIn, setChoice } from "./request.js";

const ACTIONS = ["replacement", "refurbishment", "repair", "oil_treatment", "painting", "maintenance", "retirement"];

export const workName = ({ action, component }) =>
  label(action) + (component ? ` of ${partName(String(component)).replace(/^(Main|Tap)/, (word) => word.toLowerCase())}` : "");

export function choicesPanel({ query, status }) {
  const undo = (job) => {
    setChoice(query, job, null);
    // Its button has gone, so keep the keyboard nearby.
    document.querySelector(".choices button, .jobs")?.focus({ preventScroll: true });
  };
  const item = (words) => (job) =>
    h(
      "li",
      { key: jobKey(job) },
      h("span.tag", words),
      h("span", assetLink(job.asset), `: ${workName(job)}`, job.year && ` in ${job.year}`, job.cost >= 0 && `, for ${money(job.cost, status.currency)}`),
      h("button", { onclick: () => undo(job), "aria-label": `Undo: ${workName(job)}, ${job.asset}` }, "Undo"),
    );
  const items = [
    ...jobsIn(query, "include").map(item("Added")),
    ...jobsIn(query, "exclude").map(item("Dropped")),
  ];
  return (
    items.length > 0 &&
    panel("Your choices", { aside: clearFiltersButton(query, ["include", "exclude"], "Undo all") }, h("ul.choices", items))
  );
}

/** For work that is not in the ranking, or that has a year or a price of its own. */
export function addJobButton({ query, status }) {
  function submit({ asset, action, component, year, cost }) {
    if (cost && Number.isNaN(amountOf(cost))) throw new Error("Give the cost as an amount such as 250,000 or 250k.");
    const job = { asset, action, component: component || null, year: year ? Number(year) : null, cost: cost ? amountOf(cost) : null };
    setChoice(query, job, "include");
  }
  const onclick = () =>
    openForm(
      { title: "Add a job", verb: "Add", submit },
      field("Asset", requiredText("asset")),
      field("Work", h("select", { name: "action" }, ACTIONS.map((value) => h("option", { value }, label(value))))),
      field("Component", h("input", { name: "component", placeholder: "The whole asset" })),
      field("Year", h("input", { name: "year", type: "number", min: 1880, max: 8000, placeholder: "The first" })),
      field(`Cost, ${status.currency}`, h("input", { name: "cost", placeholder: "The profile's" })),
    );
  return h("button", { onclick }, "Add a job");
}
