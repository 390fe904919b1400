// The imports that have been made, and undoing one.

import { get, pathTo, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { UNKNOWN, countOf, fixed, zonedTime } from "../../core/format.js";
import { may } from "../../core/session.js";
import { nameAndReasonFields, openForm } from "../../parts/dialog.js";
import { emptyState, panel } from "../../parts/panel.js";
import { causeList, refusedText } from "./upload/refusals.js";
import { refreshWithTwins } from "./twins.js";

const PAGE = 10;
const TIMEOUT_MS = 600_000;
const COUNTS = Object.entries({
  new: "new",
  changed: "changed",
  withdrawn: "withdrawn",
  held: "already held",
  not_taken: "not taken",
  outranked: "outranked",
  withdrawn_unmatched: "withdrawing nothing",
});

export const loadImports = (state) => get("imports", { limit: state.importsShown ?? PAGE });

export function importsPanel({ items, total }, context) {
  const { state, refresh } = context;
  const onclick = () => {
    state.importsShown = items.length + PAGE;
    refresh();
  };
  return panel(
    "Imports",
    { aside: total > items.length && `The latest ${items.length} of ${fixed(total)}`, class: "whole" },
    total > 0
      ? h(
          "ul.imports",
          items.map((each) => entry(each, context)),
        )
      : emptyState("No file has been imported.", "Each import will be listed here, and can be undone."),
    total > items.length && h("button", { onclick }, "Show earlier imports"),
  );
}

function entry(imported, context) {
  const { id, time, by, files, causes, rejected_total, undone } = imported;
  const onclick = () => askToUndo(imported, context);
  return h(
    "li",
    { key: id, class: undone && "undone" },
    h("div", h("time", zonedTime(time)), h("p.muted", by ?? UNKNOWN)),
    h(
      "div",
      h("p", h("b", files.join(", ")), undone && h("span.tag", "Undone")),
      h("p", summary(imported)),
      undone && h("p", undoneText(undone)),
      rejected_total > 0 && h("details", h("summary", `${refusedText(imported)} refused`), causeList(causes)),
    ),
    may("edit") && !undone && h("button", { onclick }, "Undo"),
  );
}

function summary({ events, assets, counts }) {
  const each = COUNTS.filter(([name]) => counts?.[name]).map(
    ([name, words]) => `${fixed(counts[name])} ${words}`,
  );
  const sent = each.length > 0 ? each.join(", ") : `${fixed(events)} sent`;
  return `Events for ${countOf(assets, "asset")}: ${sent}`;
}

const undoneText = ({ by, time, reason }) =>
  `Undone${by ? ` by ${by}` : ""}, ${zonedTime(time)}${reason ? `: ${reason}` : ""}`;

function askToUndo(imported, context) {
  async function submit({ by, reason }) {
    await post(`${pathTo("imports", imported.id)}/undo`, { by, reason }, TIMEOUT_MS);
    // The undo changes the stored data, so an open preview must be worked out again.
    context.state.upload?.readAgain();
    refreshWithTwins(context);
  }
  openForm(
    { title: `Undo the import of ${imported.files.join(", ")}`, verb: "Undo the import", submit },
    h("p", `${zonedTime(imported.time)}. ${summary(imported)}.`),
    h("p.muted", "What it added is removed, and the values that it changed go back to what they were."),
    nameAndReasonFields(),
  );
}
