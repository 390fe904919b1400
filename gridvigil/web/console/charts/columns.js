// A count for each day, as columns.

import { h } from "../core/dom.js";
import { day, fixed } from "../core/format.js";

/** `days` are pairs of a date and its count, oldest first. `noun(count)` words a count. */
export function dailyColumns(days, noun) {
  const most = Math.max(1, ...days.map(([, count]) => count));
  const width = 100 / Math.max(days.length, 30);
  const column = ([date, count], place) =>
    h(
      "rect",
      {
        x: `${width * (place + 0.1)}%`,
        width: `${width * 0.8}%`,
        y: `${100 - (100 * count) / most}%`,
        height: `${(100 * count) / most}%`,
      },
      h("title", `${day(date)}: ${noun(count)}`),
    );
  const span = [...new Set([days[0], days.at(-1)])].map(([date]) => day(date)).join(" to ");
  return [
    h("svg.daily", { role: "img", "aria-label": `By day, ${span}` }, days.map(column)),
    h("p.footnote", `${span}. The tallest is ${fixed(most)}.`),
  ];
}
