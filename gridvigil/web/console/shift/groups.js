// An asset's heading in a list of alerts or actions, with who has its work.

import { h } from "../core/dom.js";
import { dateTime, seconds } from "../core/format.js";
import { assetLink, siteLink } from "../parts/marks.js";

export const isUnderWay = ({ time, until }, now) =>
  seconds(time) <= seconds(now) && seconds(now) < seconds(until);

export function workTags({ owner, work_order, outages = [] }, now) {
  const outage = outages.find((each) => isUnderWay(each, now));
  return [
    (owner || work_order) &&
      h("span.tag.work", [owner && `With ${owner}`, work_order].filter(Boolean).join(" · ")),
    outage && h("span.tag.work", { title: outage.reason }, `Outage until ${dateTime(outage.until)}`),
  ];
}

/** `beside` goes under the asset's name. */
export function assetGroup(item, now, beside, list) {
  const { asset, site } = item;
  return h(
    "div.group",
    { key: asset },
    h(
      "div.owner",
      h("h3", assetLink(asset)),
      site && h("p.muted", siteLink(site)),
      workTags(item, now),
      beside,
    ),
    list,
  );
}
