// The ranked work: what is in the plan, what is not and why, and the buttons that change that.

import { h } from "../../core/dom.js";
import { UNKNOWN, fixed, fractionAsPercent, money, number } from "../../core/format.js";
import { addressWithFilters } from "../../core/route.js";
import { sentence } from "../../core/words.js";
import { filterTabs, searchBox } from "../../parts/filters.js";
import { assetLink, siteLink } from "../../parts/marks.js";
import { emptyState, note, panel } from "../../parts/panel.js";
import { offsetOf, pager, table } from "../../parts/table.js";
import { addJobButton, workName } from "./choices.js";
import { RANKED_AT_MOST, jobKey, jobsIn, setChoice } from "./request.js";

const PAGE_ROWS = 25;

export function jobsPanel(plan, context) {
  const { query } = context;
  const all = rankedJobs(plan);
  const funded = all.filter((job) => job.chosen);
  const listed = { funded, unfunded: all.filter((job) => !job.chosen) }[query.show] ?? all;
  const search = (query.search ?? "").toLowerCase();
  const found = listed.filter(({ asset, site }) => `${asset}\n${site ?? ""}`.toLowerCase().includes(search));
  const hasRanges = all.some(({ robust }) => robust !== null);
  const offset = offsetOf(query);
  const tabs = filterTabs(query, "show", [
    ["", `All ${fixed(all.length)}`],
    ["funded", `In the plan ${fixed(funded.length)}`],
    ["unfunded", `Not in it ${fixed(all.length - funded.length)}`],
  ]);
  return panel(
    "Ranked work",
    { aside: addJobButton(context), class: "jobs" },
    h("div.filters", tabs, searchBox(query, "assets and sites")),
    found.length > 0
      ? table(columns(plan, hasRanges, query), found.slice(offset, offset + PAGE_ROWS), jobKey)
      : emptyState("There is no such work.", search ? "Try another name, or add the job." : "Try another tab."),
    pager(query, PAGE_ROWS, found.length),
    note(
      `Risk removed is its present value over ${plan.horizon_years} years at ${number(plan.discount_rate * 100)} %. `,
      "The ratio is that over the job's discounted cost. ",
      plan.ranking.length >= RANKED_AT_MOST && `The list has the first ${fixed(RANKED_AT_MOST)} jobs, and the rest of the plan. `,
      plan.gap >= 0.01 && `The best possible plan is at most ${fractionAsPercent(plan.gap)} better. `,
      hasRanges
        ? "A robust job keeps its place over the range of what is missing, stale or assumed."
        : all.length > 0 && h("a.past", { href: addressWithFilters({ ranges: "on" }) }, "Work out ranges, and which jobs are robust"),
    ),
  );
}

/** The ranking, and after it the plan's jobs that rank too low to be in it. */
function rankedJobs({ ranking, interventions }) {
  const ranked = new Set(ranking.map(jobKey));
  return [
    ...ranking.map((job, place) => ({ ...job, rank: place + 1 })),
    ...interventions.filter((job) => !ranked.has(jobKey(job))).map((job) => ({ ...job, chosen: true })),
  ];
}

function columns({ currency }, hasRanges, query) {
  const [added, dropped] = ["include", "exclude"].map((list) => new Set(jobsIn(query, list).map(jobKey)));
  const isChoice = (job) => added.has(jobKey(job)) || dropped.has(jobKey(job));

  function status(job) {
    if (dropped.has(jobKey(job))) return h("span.muted", "Dropped by you");
    if (added.has(jobKey(job))) return h("b", "Added by you");
    if (job.chosen) return h("b", "In the plan");
    return h("span.muted", job.not_funded ? sentence(job.not_funded) : "Not chosen");
  }

  function button(job) {
    const { asset, action, component } = job;
    const [words, list] = isChoice(job) ? ["Undo", null] : job.chosen ? ["Drop", "exclude"] : ["Add", "include"];
    const onclick = () => setChoice(query, { asset, action, component }, list);
    return h("button", { onclick, "aria-label": `${words}: ${workName(job)}, ${asset}` }, words);
  }

  const ratio = ({ ratio: value, ratio_range: range }) => [
    value === null ? "No cost" : number(value),
    range && h("small.muted", `${number(range[0], 2)} to ${number(range[1], 2)}`),
  ];
  const robustness = ({ robust }) => (robust === null ? UNKNOWN : robust ? "Yes" : "No");
  // A narrow table has no room for these columns, so the job's own cell says the same.
  const inBrief = (job) =>
    h("small.until-m", status(job), job.chosen && job.robust !== null && (job.robust ? ", robust" : ", not robust"));
  return [
    ["Rank", ({ rank }) => fixed(rank), "number from-s"],
    ["Job", (job) => [assetLink(job.asset), " ", workName(job), inBrief(job)], "text"],
    ["Site", ({ site }) => siteLink(site), "text from-l"],
    ["Year", ({ year }) => year, "number from-s"],
    ["Cost", ({ cost }) => money(cost, currency), "number"],
    ["Risk removed", (job) => money(job.discounted_risk_removed, currency), "number from-xs"],
    ["Ratio", ratio, "number"],
    hasRanges && ["Robust", robustness, "from-m"],
    ["Funding", status, "prose from-m"],
    [h("span.unseen", "Change"), button, "number"],
  ];
}
