// Firing alerts, gathered by asset: one fault often trips several rules.

import { h } from "../core/dom.js";
import { ago, moment } from "../core/format.js";
import { label, partName, sentence } from "../core/words.js";
import { assetLink, siteLink, symbol } from "./marks.js";

// Subjects that add nothing to the rule's name.
const WHOLE_ASSET = ["", "bay", "condition"];
const SCORES = ["eol", "pof", "risk", "gis_risk"];

const attended = (alert) => Boolean(alert.acknowledged || alert.shelved);

/** In the order of each asset's most urgent alert. */
export const byAsset = (alerts) => [...Map.groupBy(alerts, (alert) => alert.asset).values()].map(causeFirst);

/** Among equally urgent alerts, those that name a fault come before the scores that followed from it. */
export function causeFirst(alerts) {
  const equals = Map.groupBy(alerts, (alert) => `${alert.severity} ${attended(alert)}`);
  const follows = (alert) => 2 * SCORES.includes(alert.rule) + Boolean(alert.joins);
  return [...equals.values()].flatMap((each) => each.sort((a, b) => follows(a) - follows(b)));
}

export function ruleOf(alert) {
  return label(alert.rule) + (WHOLE_ASSET.includes(alert.subject) ? "" : ` · ${partName(alert.subject)}`);
}

/** A message opens with the asset and its part, which the page has already given. */
export function messageOf({ asset, subject, message }) {
  const opening = [`${asset}: `, `${asset} ${subject.replaceAll("_", " ")}: `].find((each) =>
    message.startsWith(each),
  );
  const text = opening ? sentence(message.slice(opening.length)) : message;
  return text.split(/`(gridvigil [^`]+)`/).map((part, place) => (place % 2 ? h("code", part) : part));
}

/** One entry an asset: the alert that notified, with the others named. */
export function alertDigest(groups, context) {
  const entry = (alerts) => {
    const [first] = alerts;
    const others = new Set(
      alerts.filter((alert) => alert.rule !== first.rule).map((alert) => label(alert.rule)),
    );
    const also = others.size > 0 && h("span.muted.also", `+ ${[...others].join(", ")}`);
    return item(
      first,
      [assetLink(first.asset), h("span", ruleOf(first)), also],
      alerts,
      context,
      first.asset,
    );
  };
  return h("ul.alerts.digest", groups.map(entry));
}

export function alertList(alerts, context) {
  const entry = (alert) => item(alert, h("b", ruleOf(alert)), [alert], context, alert.episode);
  return h("ul.alerts", alerts.map(entry));
}

export function alertGroups(alerts, context) {
  const group = (own) => {
    const { asset, site } = own[0];
    return h(
      "div.group",
      { key: asset },
      h(
        "div.owner",
        h("h3", assetLink(asset)),
        site && h("p.muted", siteLink(site)),
        acknowledgeAll(own, context),
      ),
      alertList(own, context),
    );
  };
  return byAsset(alerts).map(group);
}

export function acknowledgeAll(alerts, context) {
  const open = alerts.filter((alert) => !attended(alert));
  return open.length > 1 && button(`Acknowledge all ${open.length}`, "acknowledge", open, context);
}

function item(alert, title, acting, context, key) {
  const { acknowledged, shelved } = alert;
  const open = acting.filter((each) => !attended(each));
  const why = (action) => (action.reason ? `: ${action.reason}` : "");
  return h(
    "li.alert",
    { key, class: `${alert.severity}${attended(alert) ? " attended" : ""}` },
    symbol(alert.severity, attended(alert)),
    h(
      "div.what",
      h(
        "p.line",
        h("span.severity", sentence(alert.severity)),
        title,
        h("time.muted", { title: `Since ${moment(alert.since)} UTC` }, ago(alert.since, context.status.time)),
      ),
      h("p.message", messageOf(alert)),
      acknowledged &&
        h("p.action", `Acknowledged by ${acknowledged.by}, ${moment(acknowledged.time)}${why(acknowledged)}`),
      shelved && h("p.action", `Shelved by ${shelved.by} until ${moment(shelved.until)}${why(shelved)}`),
    ),
    h(
      "div.actions",
      open.length > 0 && button("Acknowledge", "acknowledge", open, context),
      shelved
        ? button(
            "Unshelve",
            "unshelve",
            acting.filter((each) => each.shelved),
            context,
          )
        : button(
            "Shelve",
            "shelve",
            acting.filter((each) => !each.shelved),
            context,
          ),
    ),
  );
}

function button(words, action, alerts, context) {
  const onclick = async () => (await import("./act.js")).ask(action, alerts, context);
  return context.status.may_write && h("button", { key: action, class: action, onclick }, words);
}
