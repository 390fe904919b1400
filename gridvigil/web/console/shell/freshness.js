// Says plainly when the screen may not be current, or alerts are not reaching people.

import { h } from "../core/dom.js";
import { clock, counted, duration } from "../core/format.js";
import { sentence } from "../core/words.js";

// Longer than the pause between any page's updates, and shorter than the wait for an answer.
const STALE_MS = 12_000;

export function isStale({ heardAt, failure, needsToken }) {
  const overdue = heardAt !== null && !document.hidden && Date.now() - heardAt > STALE_MS;
  return !needsToken && (failure !== null || overdue);
}

export function indicator(link) {
  if (link.needsToken || (link.heardAt === null && !link.failure)) return null;
  if (isStale(link)) {
    const age = link.heardAt === null ? "" : ` ${duration((Date.now() - link.heardAt) / 1000)}`;
    return h("span.freshness.doubtful", `Stale${age}`);
  }
  const held = link.status.problems.length > 0;
  return h(
    "span.freshness",
    { class: held && "doubtful" },
    held ? "Held up" : "Live",
    h("time", `${clock(link.status.time, 8)} UTC`),
  );
}

export function banner(link) {
  if (link.needsToken) return null;
  if (isStale(link)) {
    const since =
      link.heardAt === null ? "" : ` This is how things stood at ${clock(link.heardAt / 1000, 8)} UTC.`;
    const cause = closed(sentence(link.failure ?? "The service is slow to answer"));
    return h("p", h("strong", "Stale data. "), `${cause}${since} Trying again.`);
  }
  const { problems = [], receivers = [] } = link.status ?? {};
  const down = receivers.filter(({ up }) => up === false);
  const refusing = receivers.filter(({ refused }) => refused > 0);
  const undelivered = ({ name, problem, waiting }) =>
    `${name}: ${closed(problem ?? "it does not answer")} ${counted(waiting, "notification")} waiting. `;
  return [
    problems.length > 0 &&
      h("p", h("strong", "New events may not be showing. "), problems.map(closed).join(" ")),
    refusing.length > 0 &&
      h(
        "p",
        h("strong", "Notifications were refused. "),
        refusing.map(({ name, refused }) => `${name} refused ${refused}. `),
      ),
    down.length > 0 && h("p", h("strong", "Alerts are not being delivered. "), down.map(undelivered)),
  ];
}

const closed = (text) => text.replace(/[.…]*$/, ".");
