// Pieces of work: what to do, by when, and why.

import { h } from "../core/dom.js";
import { countOf, day } from "../core/format.js";
import { address } from "../core/route.js";
import { label } from "../core/words.js";
import { buttonFor } from "../parts/dialog.js";
import { URGENCY_SEVERITY, severityIcon } from "../parts/marks.js";
import { messageOf } from "../parts/messages.js";
import { assetGroup } from "./groups.js";
import { askToAssign, askToClose } from "./work.js";

const isLate = (due, now) => due < now.slice(0, 10);

/** Work on an asset out of service is due before it returns, so it has no date. The past has no `context`. */
export function actionList({ asset, in_service }, actions, now, context) {
  const entry = ({ what, why, due, urgency, raised, rule, subject }, place) =>
    h(
      "li.alert",
      { key: `${rule} ${subject}`, class: URGENCY_SEVERITY[urgency] },
      severityIcon(URGENCY_SEVERITY[urgency]),
      h(
        "div.what",
        h(
          "p.line",
          // One item of the line, so that a long step wraps beside its urgency and not under it.
          h(
            "span",
            h("span.severity", label(urgency)),
            " · ",
            h("b", messageOf({ asset, subject, message: what })),
          ),
          in_service && h("time", `${isLate(due, now) ? "was due" : "due"} ${day(due)}`),
          h("time.muted", `raised ${day(raised)}`),
        ),
        h("p.message", messageOf({ asset, subject, message: why })),
      ),
      h(
        "div.actions",
        context && buttonFor("operate", "Close", () => askToClose(asset, actions[place], context)),
      ),
    );
  return h("ul.alerts", actions.map(entry));
}

/** An asset's less urgent work is left to its own page, so that the list stays short. */
export function actionGroups(items, now, context) {
  return items.map((item) => {
    const { asset, owner, urgency, actions } = item;
    const shown = actions.filter((action) => action.urgency === urgency);
    const others = actions.length - shown.length;
    const more = h(
      "a",
      { href: address("asset", { name: asset }) },
      `+ ${countOf(others, "less urgent action")}`,
    );
    const beside = [
      others > 0 && h("p.muted", more),
      buttonFor("operate", owner ? "Reassign" : "Assign", () => askToAssign(item, context), "quiet"),
    ];
    return assetGroup(item, now, beside, actionList(item, shown, now, context));
  });
}
