// The Data page: imports, bridges, rejected events and silent feeds.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { UNKNOWN, dateTime, fixed, timeHeading } from "../../core/format.js";
import { address } from "../../core/route.js";
import { withSeverity } from "../../parts/marks.js";
import { emptyState, figure, figures, headingWithTabs, note, panel } from "../../parts/panel.js";
import { originOf } from "../../parts/samples.js";
import { offsetOf, pager, table } from "../../parts/table.js";
import { alertGroups, alertsIn } from "../../shift/alerts.js";
import { exportButton } from "../../studies/download.js";
import { bridgesPanel } from "./bridges.js";
import { importsPanel, loadImports } from "./imports.js";
import { loadTwins, refreshWithTwins, twinsPanel } from "./twins.js";
import { uploadPanel } from "./upload/panel.js";

const PAGE = 20;

export const title = () => "Data";

export async function load(query, state) {
  const [imports, twins, bridges, rejected, feeds, clocks, network] = await Promise.all([
    loadImports(state),
    loadTwins(state),
    get("bridges", { limit: 100 }),
    get("rejected", { limit: PAGE, offset: offsetOf(query) }),
    get("alert-groups", { rule: "feed_silent", limit: PAGE }),
    get("alert-groups", { rule: "feed_clock", limit: PAGE }),
    get("network"),
  ]);
  return { imports, twins, bridges, rejected, feeds, clocks, network };
}

export function view({ imports, twins, bridges, rejected, feeds, clocks, network }, context) {
  const { status, query } = context;
  return [
    headingWithTabs(
      "data",
      "Data",
      `Events come ${status.kafka ? "through Kafka" : "over HTTP"}; profile ${status.profile}`,
      status.assets > 0 && exportButton("Export the fleet as XLSX", "fleet.xlsx", {}, context),
    ),
    figures(
      figure(
        "Events taken",
        fixed(status.events_processed),
        `${fixed(status.events_repeated)} repeats ignored`,
      ),
      figure("Rejected", fixed(status.events_rejected), "not counting files' refused rows"),
      status.events_lost > 0 &&
        figure(
          "Lost",
          withSeverity("critical", fixed(status.events_lost)),
          "dropped by Kafka before they were read",
        ),
      status.events_topic_truncations > 0 &&
        figure(
          "Topic cut short",
          withSeverity("critical", fixed(status.events_topic_truncations)),
          "times, so take a backup",
        ),
      figure(
        "Feeds down",
        withSeverity(feeds.total > 0 && "warning", fixed(alertsIn(feeds))),
        "silent, stuck or zeroed",
      ),
      figure("Assets", fixed(network.assets), `and ${fixed(status.assets - network.assets)} retired`),
    ),
    h(
      "div.sections",
      uploadPanel(context, () => refreshWithTwins(context)),
      twinsPanel(twins, context),
      importsPanel(imports, context),
      bridgesPanel(bridges, context),
      feedsPanel("Silent feeds", "feed_silent", feeds, context),
      clocks.total > 0 && feedsPanel("Clocks ahead", "feed_clock", clocks, context),
      rejectedPanel(rejected, query, status),
      unknownPanel(status.unknown_fields),
    ),
  ];
}

function feedsPanel(title, rule, groups, context) {
  const { items, total } = groups;
  const aside =
    total > items.length &&
    h("a", { href: address("alerts", { rule }) }, `See all ${fixed(alertsIn(groups))}`);
  return panel(
    title,
    { aside, class: "whole" },
    total > 0
      ? alertGroups(items, context)
      : emptyState(
          "No feed is down.",
          "A monitor that stops, sticks or sends only zeros will be listed here.",
        ),
  );
}

function rejectedPanel({ items, total }, query, status) {
  const columns = [
    [timeHeading("Arrived"), ({ arrived }) => (arrived ? dateTime(arrived) : UNKNOWN), "text"],
    ["Asset", ({ asset }) => asset ?? UNKNOWN, "text"],
    ["Where", originOf, "text from-s"],
    ["Reason", ({ reason }) => reason, "prose"],
    ["As it came", ({ original }) => original && h("code.original", original), "prose from-m"],
  ];
  return panel(
    "Rejected events",
    { aside: status.events_rejected > total && `The latest ${fixed(total)}`, class: "whole" },
    total > 0
      ? [
          table(columns, items),
          pager(query, PAGE, total),
          note("Mend them and send them again. Whatever was already taken is not counted twice."),
        ]
      : emptyState(
          "No event has been rejected.",
          "One that cannot be taken will be listed here, with the reason. A file's refused rows are under Imports.",
        ),
  );
}

function unknownPanel(fields) {
  const rows = Object.entries(fields);
  const columns = [
    ["Field", ([name]) => h("code", name), "text"],
    ["Events", ([, count]) => fixed(count), "number"],
  ];
  return (
    rows.length > 0 &&
    panel("Unknown fields", { aside: "Ignored; check their spelling" }, table(columns, rows))
  );
}
