// Firing alerts, grouped by asset, because one fault often trips several rules.

import { h } from "../core/dom.js";
import { DAY_S, ago, dateTime, day, seconds } from "../core/format.js";
import { capitalised, label, ruleName } from "../core/words.js";
import { assetLink, severityIcon, siteLink } from "./marks.js";

const SCORE_RULES = ["eol", "pof", "risk", "gis_risk"];

const isAttended = (alert) => Boolean(alert.acknowledged || alert.shelved);

/** Whether this change of an alert makes it less pressing. */
export const isCalming = ({ change }) => ["resolved", "acknowledged", "shelved", "lowered"].includes(change);

/** The groups are in the order of their most urgent alerts. */
export const groupByAsset = (alerts) =>
  [...Map.groupBy(alerts, (alert) => alert.asset).values()].map(causeFirst);

/** Among equally urgent alerts, those that name a fault come before the scores that followed from it. */
export function causeFirst(alerts) {
  const equals = Map.groupBy(alerts, (alert) => `${alert.severity} ${isAttended(alert)}`);
  const rank = (alert) => 2 * SCORE_RULES.includes(alert.rule) + Boolean(alert.joins);
  return [...equals.values()].flatMap((each) => each.sort((a, b) => rank(a) - rank(b)));
}

/** The message without the asset and part that it opens with, since the page already shows those. */
export function messageOf({ asset, subject, message }) {
  const opening = [`${asset}: `, `${asset} ${subject.replaceAll("_", " ")}: `].find((each) =>
    message.startsWith(each),
  );
  const text = opening ? capitalised(message.slice(opening.length)) : message;
  return text.split(/`(gridvigil [^`]+)`/).map((part, place) => (place % 2 ? h("code", part) : part));
}

/** One entry for each asset: its first alert in full, and the other rules by name. */
export function alertDigest(groups, context) {
  const entry = (alerts) => {
    const [first] = alerts;
    const others = new Set(
      alerts.filter((alert) => alert.rule !== first.rule).map((alert) => label(alert.rule)),
    );
    const also = others.size > 0 && h("span.muted.also", `+ ${[...others].join(", ")}`);
    return alertItem(
      first,
      [assetLink(first.asset), h("span", ruleName(first)), also],
      alerts,
      context,
      first.asset,
    );
  };
  return h("ul.alerts.digest", groups.map(entry));
}

export function alertList(alerts, context) {
  const entry = (alert) => alertItem(alert, h("b", ruleName(alert)), [alert], context, alert.episode);
  return h("ul.alerts", alerts.map(entry));
}

export function alertGroups(alerts, context) {
  const group = (assetAlerts) => {
    const { asset, site } = assetAlerts[0];
    return h(
      "div.group",
      { key: asset },
      h(
        "div.owner",
        h("h3", assetLink(asset)),
        site && h("p.muted", siteLink(site)),
        acknowledgeAll(assetAlerts, context),
      ),
      alertList(assetAlerts, context),
    );
  };
  return groupByAsset(alerts).map(group);
}

export function acknowledgeAll(alerts, context) {
  const open = alerts.filter((alert) => !isAttended(alert));
  return open.length > 1 && actionButton(`Acknowledge all ${open.length}`, "acknowledge", open, context);
}

function alertItem(alert, title, targets, context, key) {
  const { acknowledged, shelved } = alert;
  const open = targets.filter((each) => !isAttended(each));
  const why = (action) => (action.reason ? `: ${action.reason}` : "");
  return h(
    "li.alert",
    { key, class: `${alert.severity}${isAttended(alert) ? " attended" : ""}` },
    severityIcon(alert.severity, isAttended(alert)),
    h(
      "div.what",
      h(
        "p.line",
        h("span.severity", capitalised(alert.severity)),
        title,
        h(
          "time.muted",
          { title: `Since ${dateTime(alert.since)} UTC` },
          `raised ${whenRaised(alert, context.status.time)}`,
        ),
      ),
      h("p.message", messageOf(alert)),
      acknowledged &&
        h(
          "p.action",
          `Acknowledged by ${acknowledged.by}, ${dateTime(acknowledged.time)}${why(acknowledged)}`,
        ),
      shelved && h("p.action", `Shelved by ${shelved.by} until ${dateTime(shelved.until)}${why(shelved)}`),
    ),
    h(
      "div.actions",
      open.length > 0 && actionButton("Acknowledge", "acknowledge", open, context),
      shelved
        ? actionButton(
            "Unshelve",
            "unshelve",
            targets.filter((each) => each.shelved),
            context,
          )
        : actionButton(
            "Shelve",
            "shelve",
            targets.filter((each) => !each.shelved),
            context,
          ),
    ),
  );
}

/** The message has the present values, so an older alert needs the date on which it began. */
const whenRaised = ({ since }, now) => (seconds(now) - seconds(since) < DAY_S ? ago(since, now) : day(since));

function actionButton(words, action, alerts, context) {
  const onclick = async () => (await import("./alert_actions.js")).openActionDialog(action, alerts, context);
  return context.status.may_write && h("button", { key: action, class: action, onclick }, words);
}
