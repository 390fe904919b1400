// Warns when the screen may be out of date, or alerts are not reaching people.

import { now_s } from "../core/clock.js";
import { h } from "../core/dom.js";
import { countOf, clockTime, duration } from "../core/format.js";
import { capitalised } from "../core/words.js";

// Longer than any page's refresh interval, and shorter than a request's timeout.
const STALE_MS = 12_000;

export function isStale({ lastReplyMs, failure }) {
  const overdue = lastReplyMs !== null && !document.hidden && performance.now() - lastReplyMs > STALE_MS;
  return failure !== null || overdue;
}

export function freshnessIndicator(connection) {
  if (connection.lastReplyMs === null && !connection.failure) return null;
  if (isStale(connection)) {
    const age =
      connection.lastReplyMs === null
        ? ""
        : ` ${duration((performance.now() - connection.lastReplyMs) / 1000)}`;
    return h("span.freshness.doubtful", `Stale${age}`);
  }
  const heldUp = connection.status.problems.length > 0;
  return h(
    "span.freshness",
    { class: heldUp && "doubtful" },
    heldUp ? "Held up" : "Live",
    h("time", clockTime(connection.status.time, 8, false)),
  );
}

export function warningBanner(connection) {
  if (isStale(connection)) {
    const then_s = now_s() - (performance.now() - connection.lastReplyMs) / 1000;
    const since =
      connection.lastReplyMs === null ? "" : ` This is how things stood at ${clockTime(then_s, 8)}.`;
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
