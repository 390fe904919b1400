// Divides a chart's points into what is drawn: unbroken runs, steps, and bands. Points are in order of x.

export const isKnown = ([, value]) => value !== null;

export function splitAtGaps(points, gaps) {
  const runs = [];
  points.forEach((point, place) => {
    if (!place || gaps.some(([from, to]) => from < point[0] && to > points[place - 1][0])) runs.push([]);
    runs.at(-1).push(point);
  });
  return runs;
}

/** In a range only the last point stays. A line from peak to peak would show swings that nobody measured. */
export function withoutPeaks(run, ranges) {
  const sameRange = (at, next) => ranges.some(([from, to]) => from <= at && next < to);
  return run.filter(([at], place) => place === run.length - 1 || !sameRange(at, run[place + 1][0]));
}

/** Each value holds until the next point, and the last until `end`. */
export function stepsOf(points, end) {
  const runs = [];
  points.forEach((point, place) => {
    if (!isKnown(point)) return;
    if (!place || !isKnown(points[place - 1])) runs.push([]);
    runs.at(-1).push(point, [points[place + 1]?.[0] ?? end, point[1]]);
  });
  return runs;
}

/** `{from, to, low, high}` for each range, in pieces that leave out the gaps and stop at the ends. */
export function bandsOf({ points, ranges, gaps = [] }) {
  return ranges.flatMap(([from, to]) => {
    const values = points.filter(([at]) => at >= from && at < to).map(([, value]) => value);
    if (!values.length) return [];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const pieces = without([Math.max(from, points[0][0]), Math.min(to, points.at(-1)[0])], gaps);
    return pieces.map(([start, end]) => ({ from: start, to: end, low, high }));
  });
}

function without([from, to], gaps) {
  const edges = [from, ...gaps.filter(([start, end]) => start < to && end > from).flat(), to];
  return edges
    .flatMap((edge, place) => (place % 2 ? [] : [[edge, edges[place + 1]]]))
    .filter(([start, end]) => start < end);
}
