// The dialog in which an operator acknowledges, shelves or unshelves, under their name.

import { get, post } from "../core/api.js";
import { now_s } from "../core/clock.js";
import { h, render } from "../core/dom.js";
import { DAY_S, countOf } from "../core/format.js";
import { capitalised, ruleName } from "../core/words.js";
import { nameField, openForm, requiredText } from "../parts/dialog.js";
import { withSeverity } from "../parts/marks.js";
import { isAttended, messageOf } from "../parts/messages.js";
import { field } from "../parts/panel.js";
import { askForNote } from "./work.js";

const SPANS_DAYS = [1 / 24, 1 / 3, 1, 7, 30, 90];
const EFFECTS = {
  acknowledge:
    "It stays in the list until it resolves, and needs attention again if it gets worse or has a new cause.",
  shelve: "It is set aside until the time is up, unless it gets worse or has a new cause.",
  unshelve: "It goes back among the alerts that need attention.",
};
const APPLIES_TO = {
  acknowledge: (alert) => !isAttended(alert),
  shelve: (alert) => !alert.shelved && !alert.closed,
  unshelve: (alert) => alert.shelved,
};

/** With `whole`, the dialog is about the asset, and so also about any alert that it gets meanwhile. */
export function openActionDialog(action, { alerts, whole }, context) {
  const [{ asset }] = alerts;
  let shown = alerts.filter(APPLIES_TO[action]);

  async function submit({ by, reason, days }, form) {
    const { items } = await get("alerts", { asset, limit: 1000 });
    const isShown = ({ id }) => shown.some((each) => each.id === id);
    const isSameAlert = ({ episode }) => shown.some((each) => each.episode === episode);
    const present = items.filter((each) => isSameAlert(each) || (whole && APPLIES_TO[action](each)));
    if (!present.length) return resolved(asset, reason, context);
    if (!present.every(isShown)) {
      render(
        form.querySelector(".details"),
        listed(present, (alert) => !isShown(alert)),
      );
      shown = present;
      throw new Error(
        `This has changed since you opened it. Read it, and press ${capitalised(action)} again.`,
      );
    }
    const until = days && new Date((now_s() + days * DAY_S) * 1000).toISOString();
    const command = { asset, alerts: present.map(({ id }) => id), by, reason: reason || undefined, until };
    await post(`asset-alerts/${action}`, command);
    await context.refresh();
  }

  const spans = SPANS_DAYS.filter((days) => days < context.status.scales.longest_shelve_days).map((days) =>
    h(
      "option",
      { value: days, selected: days === 1 },
      days < 1 ? countOf(Math.round(days * 24), "hour") : countOf(days, "day"),
    ),
  );
  openForm(
    { title: `${capitalised(action)}: ${asset}`, verb: capitalised(action), submit },
    h("div.details", listed(shown)),
    h("p.muted", EFFECTS[action]),
    nameField(),
    action === "shelve" && field("For", h("select", { name: "days" }, spans)),
    action === "shelve"
      ? field("Reason", requiredText("reason", { maxlength: 2000 }))
      : field("Note (optional)", h("input", { name: "reason", maxlength: 2000 })),
  );
}

function listed(alerts, isNews = () => false) {
  const entry = (alert) =>
    h("li", withSeverity(alert.severity, ruleName(alert)), isNews(alert) && h("p", messageOf(alert)));
  return h("ul.plain", alerts.map(entry));
}

function resolved(asset, text, context) {
  context.refresh();
  return {
    title: `Resolved: ${asset}`,
    content: [
      h("p", "It resolved while this was open, so nothing was recorded."),
      text &&
        h("button", { onclick: () => askForNote(asset, context, text) }, "Keep what you wrote as a note"),
    ],
  };
}
