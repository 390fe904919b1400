// The samples that no longer count, with who withdrew each and why.

import { post } from "../../core/api.js";
import { h, render } from "../../core/dom.js";
import { UNKNOWN, fixed, timeHeading } from "../../core/format.js";
import { may } from "../../core/session.js";
import { capitalised } from "../../core/words.js";
import { nameAndReasonFields, openForm } from "../../parts/dialog.js";
import { emptyState, field, note, panel } from "../../parts/panel.js";
import { dateOf, subjectOf, valuesOf } from "../../parts/samples.js";
import { table } from "../../parts/table.js";

const SAMPLES_OFFERED = 500;

export function withdrawalsPanel({ asset }, withdrawals, readings, { refresh }) {
  // A cancelled outage or a reopened action is withdrawn too, but is no sample.
  const items = withdrawals.items.filter(({ kind }) => !["outage", "close"].includes(kind));
  const total = withdrawals.total - withdrawals.items.length + items.length;
  const tested = readings.filter(({ source, times_s }) => source !== "online" && times_s.length > 0);
  const onclick = () => askToWithdraw(asset, samplesOf(tested), refresh);
  const aside = may("send") && tested.length > 0 && h("button", { onclick }, "Withdraw a sample");
  if (!total && !aside) return null;
  const columns = [
    [timeHeading("Sampled"), dateOf],
    ["Sample", (each) => [subjectOf(each), each.source === "online" && h("span.tag", "Monitor")], "text"],
    ["Values", (each) => (each.matched ? valuesOf(each) : h("span.tag", "Matches no sample")), "prose"],
    ["By", ({ by }) => by ?? UNKNOWN, "text"],
    ["Reason", ({ reason }) => reason ?? UNKNOWN, "prose"],
  ];
  return panel(
    "Withdrawn samples",
    { aside, class: "whole" },
    total > 0
      ? [table(columns, items), total > items.length && note(`${items.length} of ${fixed(total)}.`)]
      : emptyState("No sample has been withdrawn.", "A withdrawn sample counts in no score, trend or alert."),
  );
}

/** Newest first. */
function samplesOf(readings) {
  const samples = readings.flatMap(({ kind, component, source, times_s, values }) =>
    times_s.map((time_s, row) => {
      const measured = Object.entries(values).map(([name, each]) => [name, each[row]]);
      return {
        kind,
        component,
        source,
        time_s,
        time: isoOf(time_s),
        values: Object.fromEntries(measured.filter(([, value]) => value !== null)),
      };
    }),
  );
  return samples.sort((a, b) => b.time_s - a.time_s).slice(0, SAMPLES_OFFERED);
}

/** Keeps microseconds, which a Date would drop, because a sample is identified by its exact time. */
function isoOf(time_s) {
  const whole_s = Math.floor(time_s);
  return `${new Date(whole_s * 1000).toISOString().slice(0, 19)}${(time_s - whole_s).toFixed(6).slice(1)}Z`;
}

function askToWithdraw(asset, samples, refresh) {
  async function submit({ sample, by, reason }) {
    const { kind, component, source, time } = samples[sample];
    const event = {
      asset,
      kind,
      component: component || undefined,
      source,
      time,
      withdrawn: true,
      by,
      reason,
    };
    const { warnings = [] } = await post("events", event).catch((error) => {
      throw new Error(error.body?.rejected?.[0]?.reason ?? error.message);
    });
    refresh();
    if (!warnings.length) return null;
    return {
      title: "No sample was withdrawn",
      content: warnings.map((each) => h("p", capitalised(each.reason))),
    };
  }
  const onchange = ({ target }) =>
    render(target.form.querySelector(".chosen"), valuesOf(samples[target.value]));
  const choices = samples.map((each, value) => h("option", { value }, `${dateOf(each)}: ${subjectOf(each)}`));
  openForm(
    { title: `Withdraw a sample of ${asset}`, verb: "Withdraw", submit },
    h("p.muted", "It stays on record, and counts in no score, trend or alert."),
    field("Sample", h("select", { name: "sample", onchange }, choices)),
    h("div.chosen", valuesOf(samples[0])),
    nameAndReasonFields(),
  );
}
