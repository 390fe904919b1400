// An asset's page as of a past time: choosing the time, saying so, and leaving out what came later.

import { h } from "../../../core/dom.js";
import { address } from "../../../core/route.js";
import { notice } from "../../../parts/panel.js";

export function pastDayForm(name, { status }) {
  const onsubmit = (event) => {
    event.preventDefault();
    location.hash = address("asset", { name, as_of: event.target.elements.day.value });
  };
  return h(
    "form.actions",
    { onsubmit },
    h("label.check", "As of", h("input", { type: "date", name: "day", required: true, max: status.time.slice(0, 10) })),
    h("button", "Open"),
  );
}

export const pastNotice = (name, what, more) =>
  notice(what, more, " ", h("a", { href: address("asset", { name }) }, "Back to today"));

/** The series that had begun by this time, without their later rows and stretches. */
export function readingsThrough(readings, time_s) {
  const begun = (spans) => spans.filter(({ start_s }) => start_s < time_s);
  return readings
    .filter(({ times_s }) => times_s[0] <= time_s)
    .map((series) => {
      const count = series.times_s.findLastIndex((at_s) => at_s <= time_s) + 1;
      const cut = (columns) =>
        Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, column.slice(0, count)]));
      return {
        ...series,
        times_s: series.times_s.slice(0, count),
        values: cut(series.values),
        conditions: cut(series.conditions),
        thinned: begun(series.thinned),
        reduced: begun(series.reduced),
        gaps: series.gaps.filter(({ end_s }) => end_s <= time_s),
      };
    });
}
