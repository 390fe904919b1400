// Which stretches of a series do not have all their readings, and the words that say so.

import { DAY_S, countOf, day, duration, fixed, listOf } from "../../../core/format.js";
import { note } from "../../../parts/panel.js";

const HOUR_S = 3600;

export const spanOf = ({ start_s, end_s }) => [start_s, end_s];

/** A stretch that was reduced to fit the chart stands for the thinned slots in it. */
export function rangesOf({ thinned, reduced }) {
  const overlaps = (slot) => reduced.some(({ start_s, end_s }) => start_s < slot.end_s && end_s > slot.start_s);
  return [...thinned.filter((slot) => !overlaps(slot)), ...reduced].map(spanOf);
}

export function thinningNotes({ times_s, thinned, reduced, gaps }) {
  const bySize = Map.groupBy(thinned, ({ start_s, end_s }) =>
    end_s - start_s > DAY_S ? "30 days" : end_s - start_s > HOUR_S ? "day" : "hour",
  );
  const periods = [...bySize].map(([size, slots]) => {
    const [from, to] = [Math.max(slots[0].start_s, times_s[0]), Math.min(slots.at(-1).end_s - 1, times_s.at(-1))];
    return `each ${size} from ${day(from)} to ${day(to)}`;
  });
  const length = ({ start_s, end_s }) => end_s - start_s;
  const longest = gaps.reduce((most, gap) => (length(gap) > length(most) ? gap : most), gaps[0]);
  const sentences = [
    periods.length > 0 &&
      `Older readings were thinned. Kept are those behind an alert, and the last, lowest and highest of ${listOf(periods)}.`,
    reduced.length > 0 &&
      `There are too many readings to draw, so ${fixed(times_s.length)} are shown, with the lowest and highest of each stretch. A shorter period shows more.`,
    longest &&
      `The feed has ${countOf(gaps.length, "gap")}${gaps.length > 1 ? ", the longest" : ""} of ${duration(length(longest))} from ${day(longest.start_s)}.`,
  ].filter(Boolean);
  return times_s.length > 0 && sentences.length > 0 && note(sentences.join(" "));
}
