// Planned outages: their table, and the dialogs that plan and end one.

import { now_s } from "../core/clock.js";
import { h } from "../core/dom.js";
import {
  DAY_S,
  UNKNOWN,
  asInputTime,
  dateTime,
  fromInputTime,
  timeHeading,
  usesLocalTime,
} from "../core/format.js";
import { partName } from "../core/words.js";
import { assetField } from "../parts/asset_field.js";
import { buttonFor, nameAndReasonFields, nameField, openForm } from "../parts/dialog.js";
import { assetLink } from "../parts/marks.js";
import { field } from "../parts/panel.js";
import { table } from "../parts/table.js";
import { isUnderWay } from "./groups.js";
import { postAndShow } from "./work.js";

const timeField = (words, name, time) =>
  field(
    `${words}, ${usesLocalTime() ? "local time" : "UTC"}`,
    h("input", { name, type: "datetime-local", required: true, value: asInputTime(time) }),
  );

/** With an `asset`, the outages are all its own. */
export function outageTable(outages, context, asset) {
  const now = context.status.time;
  const buttons = (each) => {
    const outage = { asset, ...each };
    return h(
      "div.actions",
      buttonFor("operate", "Move end", () => askToMoveEnd(outage, context)),
      buttonFor("operate", isUnderWay(each, now) ? "End now" : "Cancel", () => askToEnd(outage, context)),
    );
  };
  const period = (each) => [
    h("p", dateTime(each.time), isUnderWay(each, now) && h("span.tag.after", "Under way")),
    h("p.muted", `until ${dateTime(each.until)}`),
  ];
  const work = ({ asset: name, component, reason }) => [
    name && h("p", assetLink(name)),
    [component && partName(component), reason ?? UNKNOWN].filter(Boolean).join(": "),
  ];
  const columns = [
    [timeHeading("From"), period, "text"],
    ["Work", work, "text"],
    ["Entered by", ({ by }) => by, "muted text from-m"],
    [h("span.unseen", "Change it"), buttons, "buttons"],
  ];
  return table(columns, outages, (each) => JSON.stringify([each.asset, each.time, each.component]));
}

export function askToPlanOutage(asset, context) {
  const submit = ({ asset: chosen = asset, time, until, component, ...values }) =>
    postAndShow(
      "outages",
      {
        assets: [chosen],
        time: fromInputTime(time),
        until: fromInputTime(until),
        component: component || undefined,
        ...values,
      },
      context,
    );
  openForm(
    { title: `Plan an outage${asset ? `: ${asset}` : ""}`, verb: "Plan the outage", submit },
    h(
      "p.muted",
      "Silent feeds and the effects of the work then wake nobody until it ends. A real fault still does.",
    ),
    !asset && assetField("Asset", "asset"),
    timeField("From", "time", now_s()),
    timeField("Until", "until", now_s() + DAY_S),
    field("Only this enclosure or bushing (optional)", h("input", { name: "component", maxlength: 200 })),
    nameAndReasonFields(),
  );
}

function askToMoveEnd({ asset, time, until }, context) {
  const submit = (values) =>
    postAndShow("outages/end", { asset, time, by: values.by, until: fromInputTime(values.until) }, context);
  openForm(
    { title: `Move the outage's end: ${asset}`, verb: "Move the end", submit },
    timeField("Until", "until", until),
    nameField(),
  );
}

function askToEnd(outage, context) {
  const { asset, time } = outage;
  const verb = isUnderWay(outage, context.status.time) ? "End the outage" : "Cancel the outage";
  openForm(
    {
      title: `${verb}: ${asset}`,
      verb,
      submit: ({ by }) => postAndShow("outages/end", { asset, time, by }, context),
    },
    h("p.muted", "Whatever it was holding back, and still holds, notifies at once."),
    nameField(),
  );
}
