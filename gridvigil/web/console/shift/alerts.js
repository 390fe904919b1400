// Firing alerts, grouped by asset, because one fault often trips several rules.

import { h } from "../core/dom.js";
import { DAY_S, ago, countOf, dateTime, day, seconds, zonedTime } from "../core/format.js";
import { address } from "../core/route.js";
import { capitalised, label, ruleName } from "../core/words.js";
import { buttonFor } from "../parts/dialog.js";
import { assetLink, severityIcon } from "../parts/marks.js";
import { closingText, isAttended, messageOf } from "../parts/messages.js";
import { openActionDialog } from "./alert_actions.js";
import { assetGroup, workTags } from "./groups.js";
import { askToEndFeed, askToReopen } from "./work.js";

const SCORE_RULES = ["eol", "pof", "risk", "gis_risk"];
const AGAIN = { escalated: "escalated", new_cause: "worse", recurred: "back", unshelved: "back" };

/** How many alerts match the filters of a reply of groups, whatever their attention. */
export const alertsIn = ({ counts }) => Object.values(counts).reduce((sum, count) => sum + count);

/** Among equally urgent alerts, those that name a fault come before the scores that followed from it. */
export function causeFirst(alerts) {
  const equals = Map.groupBy(alerts, (alert) => `${alert.severity} ${isAttended(alert)}`);
  const rank = (alert) => 2 * SCORE_RULES.includes(alert.rule) + Boolean(alert.joins);
  return [...equals.values()].flatMap((each) => each.sort((a, b) => rank(a) - rank(b)));
}

/** One entry for each of the service's groups: its first alert in full, and the other rules by name. */
export function alertDigest(groups, context) {
  const entry = (group) => {
    const [first] = causeFirst(group.alerts);
    const every = [...group.alerts, ...group.others];
    const others = new Set(every.filter(({ rule }) => rule !== first.rule).map(({ rule }) => label(rule)));
    const also = others.size > 0 && h("span.muted.also", `+ ${[...others].join(", ")}`);
    const title = [
      assetLink(first.asset),
      h("span", ruleName(first)),
      also,
      workTags(group, context.status.time),
    ];
    return alertItem(first, title, { alerts: causeFirst(every), whole: true }, context, first.asset);
  };
  return h("ul.alerts.digest", groups.map(entry));
}

export function alertList(alerts, context) {
  const entry = (alert) =>
    alertItem(alert, h("b", ruleName(alert)), { alerts: [alert] }, context, alert.episode);
  return h("ul.alerts", alerts.map(entry));
}

export function alertGroups(groups, context) {
  return groups.map((group) => {
    const { asset, alerts, others } = group;
    const more = h("a", { href: address("alerts", { asset }) }, `+ ${countOf(others.length, "other alert")}`);
    const beside = [
      others.length > 0 && h("p.muted", more),
      acknowledgeAll(
        [...alerts, ...others],
        context,
        others.some((each) => !isAttended(each)),
      ),
    ];
    return assetGroup(group, context.status.time, beside, alertList(causeFirst(alerts), context));
  });
}

/** `alerts` are all of one asset's. A lone one has its own button, unless it `isHidden`. */
export function acknowledgeAll(alerts, context, isHidden = false) {
  const open = alerts.filter((alert) => !isAttended(alert)).length;
  const words = open > 1 ? `Acknowledge all ${open}` : "Acknowledge it";
  return (open > 1 || isHidden) && actionButton(words, "acknowledge", { alerts, whole: true }, context);
}

function alertItem(alert, title, targets, context, key) {
  const { acknowledged, shelved, closed } = alert;
  const why = (action) => (action.reason ? `: ${action.reason}` : "");
  return h(
    "li.alert",
    { key, class: `${alert.severity}${isAttended(alert) ? " attended" : ""}` },
    severityIcon(alert.severity, isAttended(alert)),
    h(
      "div.what",
      h("p.line", h("span.severity", capitalised(alert.severity)), title, times(alert, context.status.time)),
      alert.back_because && !isAttended(alert) && h("p.action", alert.back_because),
      h("p.message", messageOf(alert)),
      acknowledged &&
        acknowledged.time !== closed?.time &&
        h(
          "p.action",
          `Acknowledged by ${acknowledged.by}, ${dateTime(acknowledged.time)}${why(acknowledged)}`,
        ),
      shelved && h("p.action", `Shelved by ${shelved.by} until ${dateTime(shelved.until)}${why(shelved)}`),
      closed && h("p.action", closingText(closed)),
    ),
    h(
      "div.actions",
      targets.alerts.some((each) => !isAttended(each)) &&
        actionButton("Acknowledge", "acknowledge", targets, context),
      closed
        ? buttonFor("operate", "Reopen", () => askToReopen(alert.asset, closed, context), "quiet")
        : actionButton(shelved ? "Unshelve" : "Shelve", shelved ? "unshelve" : "shelve", targets, context),
      alert.rule === "feed_silent" &&
        buttonFor("operate", "End feed", () => askToEndFeed(alert, context), "quiet end"),
    ),
  );
}

/** The message has the present values, so an older alert needs the date on which it began. */
function times({ change, time, since }, now) {
  const when = (at) => (seconds(now) - seconds(at) < DAY_S ? ago(at, now) : day(at));
  const again = time !== since && AGAIN[change];
  return [
    again && h("time", { title: zonedTime(time) }, `${again} ${when(time)}`),
    h("time.muted", { title: `Since ${zonedTime(since)}` }, `${again ? "first " : ""}raised ${when(since)}`),
  ];
}

const actionButton = (words, action, targets, context) =>
  buttonFor("operate", words, () => openActionDialog(action, targets, context), action);
