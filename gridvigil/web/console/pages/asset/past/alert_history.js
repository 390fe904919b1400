// Each change of an asset's alerts.

import { h } from "../../../core/dom.js";
import { dateTime, timeHeading } from "../../../core/format.js";
import { capitalised, changeName, ruleName } from "../../../core/words.js";
import { closingText, isCalming, messageOf } from "../../../parts/messages.js";
import { filterTabs } from "../../../parts/filters.js";
import { severityIcon } from "../../../parts/marks.js";
import { emptyState, note, panel } from "../../../parts/panel.js";
import { table } from "../../../parts/table.js";

const CHANGES_AT_FIRST = 10;

export function alertHistoryPanel(history, { query, state, paint }) {
  const showAll = () => {
    state.wholeHistory = true;
    paint();
  };
  const shown = state.wholeHistory ? history : history.slice(0, CHANGES_AT_FIRST);
  const columns = [
    [
      h("span.unseen", "Severity"),
      (alert) => severityIcon(alert.severity, isCalming(alert) || alert.superseded),
      "sign",
    ],
    [
      timeHeading("Time"),
      (alert) => [dateTime(alert.time), alert.superseded && h("p", h("span.tag", "Superseded"))],
    ],
    ["Change", changeName, "from-xs"],
    ["Rule", ruleName, "from-m"],
    ["Detail", detail, "prose muted"],
  ];
  const aside = h(
    "div.actions",
    filterTabs(query, "superseded", [
      ["", "As now known"],
      ["true", "With superseded"],
    ]),
    shown.length < history.length && h("button", { onclick: showAll }, `Show all ${history.length}`),
  );
  return panel(
    "Alert history",
    { aside, class: "whole" },
    history.length > 0
      ? table(columns, shown)
      : emptyState("No alert is on record.", "Each change to its alerts will be listed here."),
    query.superseded &&
      note(
        history.some((alert) => alert.superseded)
          ? "A superseded change was published at the time. With the history that came later, it would not have been."
          : "No change has been superseded.",
      ),
  );
}

function detail(alert) {
  const action =
    alert.change === "acknowledged" ? alert.acknowledged : alert.change === "shelved" && alert.shelved;
  if (alert.change === "closed") return closingText(alert.closed);
  if (!action) return [alert.back_because && `${alert.back_because} `, messageOf(alert)];
  const until = action.until ? ` until ${dateTime(action.until)}` : "";
  return `${capitalised(alert.change)} by ${action.by}${until}${action.reason ? `: ${action.reason}` : ""}`;
}
