// The action list: which assets need someone, why, and by when.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { countOf, day, fixed } from "../core/format.js";
import { address, addressWithFilters } from "../core/route.js";
import { URGENCY_MEANING, label } from "../core/words.js";
import { actionList } from "../parts/actions.js";
import { exportButton } from "../studies/download.js";
import { clearFiltersButton, filterSelect, filterTabs } from "../parts/filters.js";
import { URGENCY_SEVERITY, assetLink, siteLink, urgencyBadge, withSeverity } from "../parts/marks.js";
import { emptyState, figure, figures, heading, panel } from "../parts/panel.js";
import { offsetOf, pager, table } from "../parts/table.js";

const PAGE = 25;
const SITES_OFFERED = 1000;
const URGENCIES = ["now", "soon", "watch"];

export const REFRESH_MS = 5000;
export const title = () => "Actions";

export async function load(query, state) {
  const work = await get("actions", {
    site: query.site,
    urgency: query.urgency,
    limit: PAGE,
    offset: offsetOf(query),
  });
  state.sites ??= (await get("sites", { limit: SITES_OFFERED })).items.map(({ site }) => [site, site]).sort();
  return work;
}

export function view(work, context) {
  const { query, state } = context;
  const lists = [
    ["", "In service", work, assetGroups],
    ["overdue", "Overdue samples", work.overdue_samples, overdueTable],
    ["out-of-service", "Out of service", work.out_of_service, assetGroups],
  ];
  const [, name, list, draw] = lists.find(([key]) => key === query.list) ?? lists[0];
  return [
    heading(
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
        filterSelect(query, "site", "Any site", state.sites),
        clearFiltersButton(query, ["urgency", "site"]),
      ),
      list.items.length > 0 ? draw(list.items, work.as_of) : nothing(query),
      pager(query, PAGE, list.total),
    ),
  ];
}

function urgencyFigure(urgency, count) {
  const value = withSeverity(count > 0 && URGENCY_SEVERITY[urgency], fixed(count));
  const link = h("a", { href: addressWithFilters({ urgency, list: null }) }, value);
  return figure(label(urgency), link, URGENCY_MEANING[urgency]);
}

/** An asset's less urgent work is left to its own page, so that the list stays short. */
function assetGroups(items, now) {
  const group = (item) => {
    const { asset, site, urgency, actions } = item;
    const shown = actions.filter((action) => action.urgency === urgency);
    const others = actions.length - shown.length;
    const more = countOf(others, "less urgent action");
    return h(
      "div.group",
      { key: asset },
      h(
        "div.owner",
        h("h3", assetLink(asset)),
        site && h("p.muted", siteLink(site)),
        others > 0 && h("p.muted", h("a", { href: address("asset", { name: asset }) }, `+ ${more}`)),
      ),
      actionList(item, shown, now),
    );
  };
  return items.map(group);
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
  return query.site || query.urgency
    ? emptyState("No asset matches.", "Clear the filters to see the others.")
    : emptyState("Nothing to do here.", "New work will appear by itself.");
}
