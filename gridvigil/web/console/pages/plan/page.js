// The best set of work for a budget or a risk target. The address holds every choice.

import { call } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { clockTime, countOf, day } from "../../core/format.js";
import { inBackground } from "../../core/once.js";
import { applyFilters } from "../../core/route.js";
import { sentence } from "../../core/words.js";
import { clearFiltersButton, loadSiteNames } from "../../parts/filters.js";
import { emptyState, heading, note, panel } from "../../parts/panel.js";
import { studyProgress } from "../../studies/progress.js";
import { studyForm } from "../../studies/form.js";
import { choicesPanel } from "./choices.js";
import { exportPanel } from "./export.js";
import { jobsPanel } from "./jobs.js";
import { chartsPanel, planFigures } from "./outcome.js";
import { asWork, planRequest } from "./request.js";

const FIELDS = ["budget", "risk_target", "target_year", "site", "years", "over_years", "as_of"];
const MOST_ASSETS_UNASKED = 5000;
const OBJECTIVES = {
  most_risk_removed: "The most risk removed within the budget",
  least_cost: "The least cost that meets the risk target",
  most_net_benefit: "The work that pays for itself",
};

export const title = () => "Plan";
export const load = (_, state) => loadSiteNames(state);

export function view(_, context) {
  const { query, state, status } = context;
  const submit = (values) => {
    Object.assign(state, { asked: null, isWanted: true });
    applyFilters(values);
  };
  const form = () =>
    panel(
      "Budget or target",
      {},
      studyForm(FIELDS, context, submit, h("button.primary", "Plan")),
      note("With neither a budget nor a target, the plan is the work that pays for itself."),
    );
  let request;
  try {
    request = planRequest(query);
  } catch (error) {
    return [heading("Plan"), form(), noPlan(error, clearFiltersButton(query, ["include", "exclude"], "Undo all choices"))];
  }
  const isWanted = state.isWanted || FIELDS.some((name) => query[name]) || status.assets <= MOST_ASSETS_UNASKED;
  if (isWanted) keepPlanned(request, context);
  const { planning } = state;
  return [
    heading("Plan", planning?.at_s && subtitle(planning, query)),
    form(),
    h("div.working", studyProgress(planning) ?? studyProgress(state.forecasting)),
    withoutPlan(context) ?? outcome(context),
  ];
}

/** A plan reads the whole fleet, so it is requested when the choices change, and not at every refresh. */
function keepPlanned(request, context) {
  const { query, state } = context;
  if (state.asked === JSON.stringify(request)) return;
  state.asked = JSON.stringify(request);
  state.planning?.cancel();
  state.forecasting?.cancel();
  const ask = (study, json, options) =>
    call(`studies/${study}`, { method: "POST", json, query: { as_of: query.as_of }, ...options });
  async function work(options) {
    const plan = await ask("plan", request, options);
    const { site, ranges } = request;
    const wanted = { site, ranges, years: plan.horizon_years, plan: plan.interventions.map(asWork) };
    state.forecasting = inBackground((next) => ask("forecast", wanted, next), context, state.forecasting?.reply);
    return { plan, request };
  }
  // The last plan stays on screen meanwhile, so that the button that was pressed keeps the focus.
  state.planning = inBackground(work, context, state.planning?.at_s || state.planning?.pending ? state.planning.reply : null);
}

function subtitle({ reply: { plan, request }, at_s }, query) {
  const scope = request.site ? `, at ${request.site}` : "";
  const past = query.as_of ? `, as of ${day(plan.as_of)}` : "";
  return `${OBJECTIVES[plan.objective]}${scope}${past}. Worked out at ${clockTime(at_s)}`;
}

/** What stands in a plan's place. Null if there is a plan to show. */
function withoutPlan(context) {
  const { query, state, status } = context;
  const { planning } = state;
  const withChoices = (content) => [content, choicesPanel(context)];
  const empty = (...words) => withChoices(h("section.panel", emptyState(...words)));
  if (!planning)
    return empty(`A plan reads all ${countOf(status.assets, "asset")}.`, "Set a budget or a target, and press Plan.");
  if (planning.cancelled) return empty("The plan was cancelled.", "Press Plan to work it out.");
  if (planning.error) return withChoices(noPlan(planning.error));
  if (!planning.reply) return withChoices(h("p.loading", "Working out the plan…"));
  return null;
}

function outcome(context) {
  const { planning, forecasting } = context.state;
  const { plan } = planning.reply;
  return h(
    "div.page.planned",
    { "aria-busy": planning.pending && "true" },
    planFigures(plan),
    chartsPanel(plan, forecasting),
    jobsPanel(plan, context),
    // Below the work, so that a new choice does not move the rows.
    choicesPanel(context),
    exportPanel(planning, context),
    plan.notes.length > 0 &&
      panel(
        "Notes",
        {},
        h(
          "ul.remarks",
          plan.notes.map((text) => h("li", text)),
        ),
      ),
  );
}

function noPlan(error, action) {
  return h(
    "section.panel",
    { role: "alert" },
    emptyState(
      "There is no plan.",
      sentence(error.message),
      action,
    ),
  );
}
