// Pieces of work: what to do, by when, and why.

import { h } from "../core/dom.js";
import { day } from "../core/format.js";
import { label } from "../core/words.js";
import { messageOf } from "./alerts.js";
import { URGENCY_SEVERITY, severityIcon } from "./marks.js";

const isLate = (due, now) => due < now.slice(0, 10);

/** Work on an asset out of service is due before it returns, so it is shown with no date. */
export function actionList({ asset, in_service }, actions, now) {
  const entry = ({ what, why, due, urgency, raised, rule, subject }) =>
    h(
      "li.alert",
      { key: `${rule} ${subject}`, class: URGENCY_SEVERITY[urgency] },
      severityIcon(URGENCY_SEVERITY[urgency]),
      h(
        "div.what",
        h(
          "p.line",
          // One item of the line, so that a long step wraps beside its urgency and not under it.
          h("span", h("span.severity", label(urgency)), " · ", h("b", messageOf({ asset, subject, message: what }))),
          in_service && h("time", `${isLate(due, now) ? "was due" : "due"} ${day(due)}`),
          h("time.muted", `raised ${day(raised)}`),
        ),
        h("p.message", messageOf({ asset, subject, message: why })),
      ),
    );
  return h("ul.alerts", actions.map(entry));
}
