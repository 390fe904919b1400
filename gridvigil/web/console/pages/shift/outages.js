// The planned outages that are under way or ahead.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { countOf } from "../../core/format.js";
import { buttonFor } from "../../parts/dialog.js";
import { clearFiltersButton, loadSiteNames, siteFilter } from "../../parts/filters.js";
import { emptyState, headingWithTabs, panel } from "../../parts/panel.js";
import { offsetOf, pager } from "../../parts/table.js";
import { askToPlanOutage, outageTable } from "../../shift/outages.js";

const PAGE = 50;

export const REFRESH_MS = 5000;
export const title = () => "Outages";

export async function load(query, state) {
  await loadSiteNames(state);
  return get("outages", { site: query.site, limit: PAGE, offset: offsetOf(query) });
}

export function view({ items, total }, context) {
  const { query, state } = context;
  return [
    headingWithTabs(
      "outages",
      "Outages",
      "Planned work, during which its effects wake nobody",
      buttonFor("operate", "Plan an outage", () => askToPlanOutage(null, context)),
    ),
    panel(
      "Under way or ahead",
      { aside: countOf(total, "outage") },
      h("div.filters", siteFilter(query, state), clearFiltersButton(query, ["site"])),
      items.length > 0
        ? outageTable(items, context)
        : emptyState("No outage is planned.", "Past ones are on each asset's page, under Work."),
      pager(query, PAGE, total),
    ),
  ];
}
