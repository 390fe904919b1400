// Marks of what happened, on a chart: a line for work, a shaded span for an outage, a sign for an alert.

import { h } from "../core/dom.js";

// Percent of the width that a name needs, so that two do not overlap.
const NAME_ROOM = 30;
const SIGNS = { critical: "M0-5 5 0 0 5-5 0z", warning: "M0-4.5 5 4H-5z", info: "M0-3.5a3.5 3.5 0 1 0 .01 0z" };
const SEVERITIES = ["info", "warning", "critical"];

/** `marks` are `{at, until, style, name, severity, title}`. Returns what goes behind the data, and in front. */
export function drawMarks(marks, [left, right], xPercent) {
  const shown = marksWithin(marks, [left, right]);
  const X = (at) => `${xPercent(at).toFixed(2)}%`;
  const ofStyle = (wanted) => shown.filter(({ style = "work" }) => style === wanted);
  const outage = ({ at, until, title }) => {
    const [from, to] = [Math.max(at, left), Math.min(until, right)];
    // Never so thin that a short outage cannot be seen.
    const width = `${Math.max(xPercent(to) - xPercent(from), 0.3).toFixed(2)}%`;
    return h("rect.outage", { x: X(from), width, height: "100%" }, h("title", title));
  };
  const work = ({ at, title }) =>
    h("line.mark", { x1: X(at), x2: X(at), y2: "100%" }, title && h("title", title));
  const alert = ({ at, severity, title }) =>
    h("svg.alerted", { x: X(at), y: -8 }, h("path", { class: severity, d: SIGNS[severity] }, h("title", title)));
  const name = ({ at, name: words }) =>
    h(
      "text.name",
      { x: X(at), dy: "1.4em", ...(xPercent(at) > 60 ? { dx: "-0.4em", class: "end" } : { dx: "0.4em" }) },
      words,
    );
  const worstLast = ofStyle("alert").sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  return {
    behind: [ofStyle("outage").map(outage), ofStyle("work").map(work)],
    inFront: [withRoomForName(ofStyle("work"), xPercent).map(name), worstLast.map(alert)],
  };
}

export const marksWithin = (marks, [left, right]) =>
  marks.filter(({ at, until = at }) => at <= right && until >= left);

/** The legend's entries for the styles among these marks. */
export const markEntries = (marks) =>
  [
    ["work", "Work"],
    ["outage", "Outage"],
    ["alert", "Alert"],
  ].filter(([wanted]) => marks.some(({ style }) => style === wanted));

export const MARK_SWATCHES = {
  work: h("line.mark", { x1: 12, x2: 12, y1: -2, y2: 12 }),
  outage: h("rect.outage", { x: 6, y: -2, width: 12, height: 14 }),
  alert: h("svg.alerted", { x: 12, y: 5 }, h("path.info", { d: SIGNS.info })),
};

/** The newest are named first. */
function withRoomForName(marks, xPercent) {
  const startOf = ({ at }) => xPercent(at) - (xPercent(at) > 60 ? NAME_ROOM : 0);
  return marks.reduceRight(
    (named, mark) =>
      named.every((other) => Math.abs(startOf(other) - startOf(mark)) >= NAME_ROOM) ? [...named, mark] : named,
    [],
  );
}
