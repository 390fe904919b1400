// The action list: which assets need someone, why, and by when.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { countOf, day, fixed } from "../../core/format.js";
import { addressWithFilters } from "../../core/route.js";
import { URGENCY_MEANING, label } from "../../core/words.js";
import {
  chosenFilters,
  clearFiltersButton,
  filterSelect,
  filterTabs,
  loadSiteNames,
  siteFilter,
} from "../../parts/filters.js";
import { URGENCY_SEVERITY, assetLink, siteLink, urgencyBadge, withSeverity } from "../../parts/marks.js";
import { emptyState, figure, figures, headingWithTabs, panel } from "../../parts/panel.js";
import { offsetOf, pager, table } from "../../parts/table.js";
import { actionGroups } from "../../shift/actions.js";
import { exportButton } from "../../studies/download.js";

const PAGE = 25;
const FILTERS = ["urgency", "site", "owner"];
const URGENCIES = ["now", "soon", "watch"];

export const REFRESH_MS = 5000;
export const title = () => "Actions";

export async function load(query, state) {
  const [work, owners] = await Promise.all([
    get("actions", { ...chosenFilters(query, FILTERS), limit: PAGE, offset: offsetOf(query) }),
    get("owners"),
    loadSiteNames(state),
  ]);
  return { ...work, owners: owners.items };
}

export function view(work, context) {
  const { query, state } = context;
  const lists = [
    ["", "In service", work, actionGroups],
    ["overdue", "Overdue samples", work.overdue_samples, overdueTable],
    ["out-of-service", "Out of service", work.out_of_service, actionGroups],
  ];
  const [, name, list, draw] = lists.find(([key]) => key === query.list) ?? lists[0];
  return [
    headingWithTabs(
      "actions",
      "Actions",
      "The work to do, most urgent first",
      exportButton("Export actions", "actions.xlsx", { site: query.site }, context),
      exportButton("Export sampling round", "sampling-round.xlsx", { site: query.site }, context),
    ),
    figures(URGENCIES.map((urgency) => urgencyFigure(urgency, work.counts[urgency]))),
    panel(
      name,
      { aside: countOf(list.total, "asset") },
      h(
        "div.filters",
        filterTabs(
          query,
          "list",
          lists.map(([key, words, { total }]) => [key, `${words} ${fixed(total)}`]),
        ),
        filterSelect(
          query,
          "urgency",
          "Any urgency",
          URGENCIES.map((urgency) => [urgency, label(urgency)]),
        ),
        siteFilter(query, state),
        (work.owners.length > 0 || query.owner) &&
          filterSelect(
            query,
            "owner",
            "Any owner",
            work.owners.map((owner) => [owner, owner]),
          ),
        clearFiltersButton(query, FILTERS),
      ),
      list.items.length > 0 ? draw(list.items, work.as_of, context) : nothing(query),
      pager(query, PAGE, list.total),
    ),
  ];
}

function urgencyFigure(urgency, count) {
  const value = withSeverity(count > 0 && URGENCY_SEVERITY[urgency], fixed(count));
  const link = h("a", { href: addressWithFilters({ urgency, list: null }) }, value);
  return figure(label(urgency), link, URGENCY_MEANING[urgency]);
}

function overdueTable(items) {
  const columns = [
    ["Asset", ({ asset }) => assetLink(asset), "text"],
    ["Site", ({ site }) => siteLink(site), "from-s muted text"],
    ["Urgency", ({ urgency }) => urgencyBadge(urgency)],
    ["Was due", ({ due }) => day(due)],
  ];
  return table(columns, items, ({ asset }) => asset);
}

function nothing(query) {
  return FILTERS.some((name) => query[name])
    ? emptyState("No asset matches.", "Clear the filters to see the others.")
    : emptyState("Nothing to do here.", "New work will appear by itself.");
}
