// A Duval triangle. The zones come from the service's profile: sides of 100, y upwards.

import { h } from "../core/dom.js";
import { day, percent } from "../core/format.js";
import { label } from "../core/words.js";

const HEIGHT = 50 * Math.sqrt(3);
const labelPlaces = new Map();

const formula = (gas) => label(gas).split(" ").at(-1);
const flipped = ([x, y]) => [x, Number((HEIGHT - y).toFixed(2))];
const pointsOf = (corners) => corners.map(flipped).join(" ");

/** `amounts` are of the apex's gas, the right corner's and the left corner's. */
export function trianglePoint(amounts) {
  const total = amounts[0] + amounts[1] + amounts[2];
  return [(100 * (amounts[1] + amounts[0] / 2)) / total, (HEIGHT * amounts[0]) / total];
}

/** One day, or the days from the first reading to the last. */
export const span = (from, to) => (day(from) === day(to) ? day(to) : `${day(from)} to ${day(to)}`);

/** `path` is oldest first: `{from_s, to_s, readings, point, weak}`. Of several readings, it is the median. */
export function duvalTriangle({ gases, zones, point, shares_pct, since, time }, path, severity) {
  const current = zoneAt(zones, point);
  const [x, y] = flipped(point);
  const shares = gases.map((gas) => `${formula(gas)} ${percent(shares_pct[gas])}`).join(", ");
  const sample = ({ from_s, to_s, readings, point: place, weak }, order) => {
    const [cx, cy] = flipped(place);
    const opacity = (0.35 + (0.65 * (order + 1)) / path.length).toFixed(2);
    const title = `${readings > 1 ? `Median of ${readings} readings, ` : ""}${span(from_s, to_s)}`;
    return h("circle.sample", { class: weak && "weak", cx, cy, r: 0.9, opacity }, h("title", title));
  };
  return h(
    "svg.duval",
    {
      class: severity,
      viewBox: "-9 -7 118 106",
      role: "img",
      "aria-label": `Duval triangle: zone ${current}, at ${shares}`,
    },
    outlinesByZone(zones).map(({ zone, outlines }) => [
      // A zone may be several polygons. Filling over their outlines leaves only its outer edge.
      outlines.map((corners) => h("polygon.edge", { points: pointsOf(corners) })),
      outlines.map((corners) =>
        h("polygon.zone", { class: zone === current && "current", points: pointsOf(corners) }),
      ),
    ]),
    h("polygon.rim", {
      points: pointsOf([
        [0, 0],
        [100, 0],
        [50, HEIGHT],
      ]),
    }),
    axes(gases),
    [...zoneLabels(zones)].map(
      ([
        zone,
        {
          place: [left, top],
          narrow,
        },
      ]) =>
        h(
          "text.zone-name",
          { class: `${zone === current ? "current" : ""} ${narrow ? "narrow" : ""}`, x: left, y: top + 1.2 },
          zone,
        ),
    ),
    h("polyline.path", { points: pointsOf([...path.map((each) => each.point), point]) }),
    path.map(sample),
    h("circle.halo", { cx: x, cy: y, r: 3.2 }),
    h("circle.now", { cx: x, cy: y, r: 1.7 }, h("title", `${span(since, time)}: ${shares}`)),
  );
}

function axes([apex, right, left]) {
  const text = (name, [x, y], words, turn = 0) =>
    h(`text.${name}`, { transform: `translate(${flipped([x, y])}) rotate(${turn})` }, words);
  return [
    [20, 40, 60, 80].map((pct) => [
      text("tick", [pct / 2 - 3.4, (HEIGHT * pct) / 100 - 0.4], pct),
      text("tick", [50 + pct / 2 + 3.4, HEIGHT * (1 - pct / 100) - 0.4], pct),
      text("tick", [100 - pct, -4.2], pct),
    ]),
    text("axis", [17.5, HEIGHT / 2 + 4], `% ${formula(apex)} →`, -60),
    text("axis", [82.5, HEIGHT / 2 + 4], `% ${formula(right)} →`, 60),
    text("axis", [50, -10], `← % ${formula(left)}`),
  ];
}

function outlinesByZone(zones) {
  const runs = [];
  for (const { zone, points } of zones) {
    if (runs.at(-1)?.zone !== zone) runs.push({ zone, outlines: [] });
    runs.at(-1).outlines.push(points);
  }
  return runs;
}

/** The topmost zone at a point. Polygons are convex, so an inner point is on one side of every edge. */
function zoneAt(zones, [x, y]) {
  const contains = ({ points }) => {
    const sides = points.map(([x1, y1], place) => {
      const [x2, y2] = points[(place + 1) % points.length];
      return ((x2 - x1) * (y - y1) - (y2 - y1) * (x - x1)) / Math.hypot(x2 - x1, y2 - y1);
    });
    // Corners are rounded to a hundredth.
    return sides.every((side) => side >= -0.015) || sides.every((side) => side <= 0.015);
  };
  return zones.findLast(contains)?.zone;
}

/** Each label goes in the middle of its zone's visible part, or above a zone that is too small. */
function zoneLabels(zones) {
  const key = JSON.stringify(zones);
  if (labelPlaces.has(key)) return labelPlaces.get(key);
  const grid = [];
  for (let x = 0; x <= 100; x += 1) for (let y = 0.5; y < HEIGHT; y += 1) grid.push([x, y]);
  const places = new Map();
  for (const [zone, cells] of Map.groupBy(grid, (cell) => zoneAt(zones, cell))) {
    if (!zone) continue;
    const middle = [0, 1].map((axis) => cells.reduce((total, cell) => total + cell[axis], 0) / cells.length);
    const row = cells.filter(([, y]) => Math.abs(y - middle[1]) <= 0.5);
    const tiny = cells.length < 12;
    const x = row.length > 0 ? (row[0][0] + row.at(-1)[0]) / 2 : middle[0];
    places.set(zone, { place: flipped([x, middle[1] + (tiny ? 4.5 : 0)]), narrow: !tiny && row.length < 7 });
  }
  labelPlaces.set(key, places);
  return places;
}
