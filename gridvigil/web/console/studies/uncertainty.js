// How sure a risk is: its range, and how much of it rests on borrowed or assumed numbers.

import { h } from "../core/dom.js";
import { fractionAsPercent } from "../core/format.js";
import { figure } from "../parts/panel.js";

export const rangeText = ([low, high], text) => (text(low) === text(high) ? text(low) : `${text(low)} to ${text(high)}`);

/** A line for under a headline figure. There is none if the range does not show in the figures printed. */
export const rangeNote = (range, text) =>
  range && text(range[0]) !== text(range[1]) && h("span.line", `range ${rangeText(range, text)}`);

/** A chart's series for a forecast's years, with their range if one was worked out. */
export const riskSeries = (name, years, style) => ({
  name,
  style,
  points: years.map(({ year, risk }) => [year, risk.total]),
  spread: years.filter(({ risk_range }) => risk_range).map(({ year, risk_range }) => [year, ...risk_range]),
});

export const basisFigure = (basis) =>
  basis && figure("Borrowed or assumed", fractionAsPercent(basis.borrowed_or_assumed), "of today's risk rests on such numbers");
