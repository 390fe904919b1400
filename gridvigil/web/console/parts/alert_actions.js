// The dialog in which an operator acknowledges, shelves or unshelves, under their name.

import { pathTo, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { DAY_S, countOf, seconds } from "../core/format.js";
import { capitalised, ruleName } from "../core/words.js";
import { nameField, openForm } from "./dialog.js";
import { withSeverity } from "./marks.js";
import { field } from "./panel.js";

const SPANS_DAYS = [1 / 24, 1 / 3, 1, 7, 30, 90];
const EFFECTS = {
  acknowledge:
    "It stays in the list until it resolves, and needs attention again if it gets worse or has a new cause.",
  shelve: "It is set aside until the time is up, unless it gets worse or has a new cause.",
  unshelve: "It goes back among the alerts that need attention.",
};

export function openActionDialog(action, alerts, { status, refresh }) {
  const remaining = [...alerts];
  // The service's clock decides whether a shelve ends in the future, and this screen's may be wrong.
  const skew_s = seconds(status.time) - Date.now() / 1000;

  async function submit({ by, reason, days }) {
    const command = { by, reason: reason || undefined };
    if (days) command.until = new Date(Date.now() + (skew_s + days * DAY_S) * 1000).toISOString();
    try {
      for (; remaining.length; remaining.shift())
        await post(`${pathTo("alerts", remaining[0].id)}/${action}`, command);
    } catch (error) {
      const done = alerts.length - remaining.length;
      throw new Error(`${done ? `${done} of ${alerts.length} done. ` : ""}${capitalised(error.message)}`);
    } finally {
      refresh();
    }
  }

  const spans = SPANS_DAYS.filter((days) => days < status.scales.longest_shelve_days).map((days) =>
    h(
      "option",
      { value: days, selected: days === 1 },
      days < 1 ? countOf(Math.round(days * 24), "hour") : countOf(days, "day"),
    ),
  );
  openForm(
    { title: `${capitalised(action)}: ${alerts[0].asset}`, verb: capitalised(action), submit },
    h(
      "ul.plain",
      alerts.map((alert) => h("li", withSeverity(alert.severity, ruleName(alert)))),
    ),
    h("p.muted", EFFECTS[action]),
    nameField(),
    action === "shelve" && field("For", h("select", { name: "days" }, spans)),
    field(
      action === "shelve" ? "Reason" : "Note (optional)",
      h("input", { name: "reason", required: action === "shelve" }),
    ),
  );
}
