// Round numbers and dates for axes.

import { DAY_S, monthName, timeOfDay, zoneOffset_s } from "../core/format.js";

/** Ticks that enclose the range. */
export function roundTicks(min, max, wantedCount = 4) {
  if (max - min <= Math.abs(max) * 1e-9) {
    const margin = Math.abs(max) / 10 || 1;
    return roundTicks(min === 0 ? 0 : min - margin, max + margin, wantedCount);
  }
  const rough = (max - min) / wantedCount;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 2.5, 5, 10].find((times) => times * power >= rough * (1 - 1e-9));
  const [first, last] = [Math.floor(min / step), Math.ceil(max / step)];
  return Array.from({ length: last - first + 1 }, (_, count) =>
    Number(((first + count) * step).toPrecision(12)),
  );
}

/** Pairs of a whole number within the range and its text. */
export function wholeTicks(min, max) {
  const ticks = roundTicks(min, max, 5).filter(
    (tick) => Number.isInteger(tick) && tick >= min && tick <= max,
  );
  return ticks.map((tick) => [tick, String(tick)]);
}

/** Pairs of a time within the range and its text: five at most. */
export function timeTicks(from_s, to_s) {
  const least_s = (to_s - from_s) / 4.5;
  const step_s = [
    60,
    300,
    900,
    3600,
    10_800,
    21_600,
    43_200,
    DAY_S,
    2 * DAY_S,
    7 * DAY_S,
    14 * DAY_S,
    21 * DAY_S,
  ].find((each) => each >= least_s);
  const ticks = [];
  if (step_s) {
    const offset_s = step_s < DAY_S ? zoneOffset_s(to_s) : 0;
    for (
      let at_s = Math.ceil((from_s + offset_s) / step_s) * step_s;
      at_s <= to_s + offset_s;
      at_s += step_s
    ) {
      const date = `${new Date(at_s * 1000).getUTCDate()} ${monthName(at_s)}`;
      ticks.push([at_s - offset_s, at_s % DAY_S ? timeOfDay(at_s - offset_s) : date]);
    }
    return ticks;
  }
  const months =
    [1, 2, 3, 6, 12, 24, 60, 120, 240, 600].find((each) => each * 30.5 * DAY_S >= least_s) ?? 6000;
  const firstYear = new Date(from_s * 1000).getUTCFullYear();
  for (let month = Math.floor((firstYear * 12) / months) * months; ; month += months) {
    const year = Math.floor(month / 12);
    const at_s = Date.UTC(year, month % 12) / 1000;
    if (at_s > to_s) return ticks;
    if (at_s >= from_s) ticks.push([at_s, month % 12 ? monthName(at_s) : String(year)]);
  }
}
