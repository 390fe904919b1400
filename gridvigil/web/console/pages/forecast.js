// The network's risk in the years ahead, if nothing is done.

import { YEARS, lineChart } from "../charts/lines.js";
import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { clock, fixed, money, share } from "../core/format.js";
import { refined } from "../core/route.js";
import { label } from "../core/words.js";
import { clearing, segments } from "../parts/filters.js";
import { siteLink } from "../parts/marks.js";
import { empty, figure, figures, heading, note, panel } from "../parts/panel.js";
import { table } from "../parts/table.js";

const GROUPS_SHOWN = 25;
const PATIENCE_MS = 300_000;

export const title = () => "Forecast";

/** A forecast reads the whole fleet, so it is asked for once, beside the live updates. */
export function load(query, state) {
  const asked = { years: query.years ?? 20, by: query.by ?? "type", type: query.type };
  if (state.study?.key !== JSON.stringify(asked)) {
    const study = (state.study = { key: JSON.stringify(asked) });
    study.done = call("forecast", { query: asked, patienceMs: PATIENCE_MS }).then(
      (forecast) => Object.assign(study, { forecast, at_s: Date.now() / 1000 }),
      (error) => Object.assign(study, { error }),
    );
  }
  return state.study;
}

export function view(study, { query, state, status, paint, refresh }) {
  const { forecast, error } = study;
  const again = () => {
    state.study = null;
    refresh();
  };
  const top = heading(
    "Forecast",
    forecast &&
      `${query.type ? label(query.type) : "Every class"}, if nothing is done. Worked out at ${clock(study.at_s)} UTC`,
    clearing(query, ["type"]),
    segments(query, "years", [
      [10, "10 years"],
      ["", "20 years"],
      [40, "40 years"],
    ]),
    h("button", { onclick: again }, "Work out again"),
  );
  if (error) return [top, h("section.panel", empty("There is no forecast.", error.message))];
  if (!forecast) {
    study.done.then(paint);
    return [top, h("p.loading", "Ageing every asset…")];
  }
  if (!forecast.groups.length) {
    return [
      top,
      h(
        "section.panel",
        empty("No asset has a risk to forecast.", "Register assets with their type and installation date."),
      ),
    ];
  }
  const cash = (value) => money(value, status.currency);
  const [first, last] = [forecast.years[0], forecast.years.at(-1)];
  const chart = (name, value, text, tick) =>
    lineChart({
      title: name,
      x: YEARS,
      text,
      tick,
      series: [{ style: "area", points: forecast.years.map((year) => [year.year, value(year)]) }],
    });
  return [
    top,
    figures(
      figure("Risk now", cash(first.risk.total), "a year"),
      figure(
        `Risk in ${last.year}`,
        cash(last.risk.total),
        first.risk.total > 0 && `${share(last.risk.total / first.risk.total)} of today's`,
      ),
      figure("Present value of the risk", cash(forecast.discounted_risk), `to ${last.year}`),
      figure(
        `At end of life by ${last.year}`,
        fixed(last.assets_at_end_of_life),
        `${fixed(first.assets_at_end_of_life)} today`,
      ),
    ),
    panel(
      "Year by year",
      {},
      h(
        "div.charts.tall",
        chart("Network risk a year", (year) => year.risk.total, cash, cash),
        chart("Expected failures a year", (year) => year.failures),
        chart("Assets at end of life", (year) => year.assets_at_end_of_life),
      ),
      forecast.notes.map((text) => note(text)),
    ),
    panel(
      "Where the risk grows",
      {
        aside: segments(query, "by", [
          ["", "By class"],
          ["site", "By site"],
          ["circuit", "By circuit"],
        ]),
      },
      groups(forecast, cash),
    ),
  ];
}

function groups({ by, years, groups: all }, cash) {
  const steps = [
    ...new Set([0, 1, 2, 3, 4].map((quarter) => Math.round((quarter * (years.length - 1)) / 4))),
  ];
  function name({ name: group }) {
    if (group === null) return "None given";
    if (by === "type") return h("a", { href: refined({ type: group }) }, label(group));
    return by === "site" ? siteLink(group) : group;
  }
  const columns = [
    [by === "type" ? "Class" : label(by), name, "text"],
    ...steps.map((step, place) => [
      years[step].year,
      ({ risk }) => cash(risk[step]),
      place % 4 ? "number from-s" : "number",
    ]),
    ["Growth", ({ risk }) => (risk[0] ? `× ${fixed(risk.at(-1) / risk[0], 1)}` : ""), "number"],
  ];
  return [
    table(columns, all.slice(0, GROUPS_SHOWN)),
    all.length > GROUPS_SHOWN && note(`The highest ${GROUPS_SHOWN} of ${fixed(all.length)}.`),
  ];
}
