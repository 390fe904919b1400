// Warns when the screen may be out of date, or alerts are not reaching people.

import { h } from "../core/dom.js";
import { countOf, duration, timeOfDay } from "../core/format.js";
import { capitalised } from "../core/words.js";

// Longer than any page's refresh interval, and shorter than a request's timeout.
const STALE_MS = 12_000;

export function isStale({ lastReplyMs, failure, needsToken }) {
  const overdue = lastReplyMs !== null && !document.hidden && Date.now() - lastReplyMs > STALE_MS;
  return !needsToken && (failure !== null || overdue);
}

export function freshnessIndicator(connection) {
  if (connection.needsToken || (connection.lastReplyMs === null && !connection.failure)) return null;
  if (isStale(connection)) {
    const age =
      connection.lastReplyMs === null ? "" : ` ${duration((Date.now() - connection.lastReplyMs) / 1000)}`;
    return h("span.freshness.doubtful", `Stale${age}`);
  }
  const heldUp = connection.status.problems.length > 0;
  return h(
    "span.freshness",
    { class: heldUp && "doubtful" },
    heldUp ? "Held up" : "Live",
    h("time", `${timeOfDay(connection.status.time, 8)} UTC`),
  );
}

export function warningBanner(connection) {
  if (connection.needsToken) return null;
  if (isStale(connection)) {
    const since =
      connection.lastReplyMs === null
        ? ""
        : ` This is how things stood at ${timeOfDay(connection.lastReplyMs / 1000, 8)} UTC.`;
    const cause = withFullStop(capitalised(connection.failure ?? "The service is slow to answer"));
    return h("p", h("strong", "Stale data. "), `${cause}${since} Trying again.`);
  }
  const { problems = [], receivers = [] } = connection.status ?? {};
  const down = receivers.filter(({ up }) => up === false);
  const refusing = receivers.filter(({ refused }) => refused > 0);
  const undelivered = ({ name, problem, waiting }) =>
    `${name}: ${withFullStop(problem ?? "it does not answer")} ${countOf(waiting, "notification")} waiting. `;
  return [
    problems.length > 0 &&
      h("p", h("strong", "New events may not be showing. "), problems.map(withFullStop).join(" ")),
    refusing.length > 0 &&
      h(
        "p",
        h("strong", "Notifications were refused. "),
        refusing.map(({ name, refused }) => `${name} refused ${refused}. `),
      ),
    down.length > 0 && h("p", h("strong", "Alerts are not being delivered. "), down.map(undelivered)),
  ];
}

const withFullStop = (text) => text.replace(/[.…]*$/, ".");
