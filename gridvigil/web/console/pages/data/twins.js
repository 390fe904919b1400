// Twins: pairs of stored assets that are probably one asset under two ids. Users can merge them.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { fixed } from "../../core/format.js";
import { may } from "../../core/session.js";
import { capitalised } from "../../core/words.js";
import { askToMerge } from "../../parts/identity.js";
import { assetLink } from "../../parts/marks.js";
import { note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const SHOWN = 20;
const REFRESH_MS = 30_000;

/** The service looks through the whole fleet for them, so they are not asked for at every update. */
export function loadTwins(state) {
  if (!state.twins || performance.now() - state.twins.askedAt > REFRESH_MS) {
    state.twins = { askedAt: performance.now(), found: get("twins", { limit: SHOWN }) };
    state.twins.found.catch(() => (state.twins = null));
  }
  return state.twins.found;
}

/** Updates the page after a change that may have made or removed twins. */
export function refreshWithTwins({ state, refresh }) {
  state.twins = null;
  refresh();
}

export function twinsPanel({ items, total }, context) {
  if (!total) return null;
  function onMerged() {
    // An open preview was worked out before the merge, so read its files again.
    if (context.state.upload?.answer?.dry_run) context.state.upload.readAgain();
    refreshWithTwins(context);
  }
  const keepButton = (kept, merged) =>
    h("button", { onclick: () => askToMerge(merged, onMerged, kept) }, `Keep ${kept}`);
  const columns = [
    ["Asset", ({ asset }) => assetLink(asset), "text"],
    ["Likely the same as", ({ other }) => assetLink(other), "text"],
    ["Why", ({ why }) => capitalised(why), "prose from-s"],
    may("edit") && [
      "Merge them",
      ({ asset, other }) => h("div.actions", keepButton(asset, other), keepButton(other, asset)),
      "text",
    ],
  ];
  return panel(
    "Likely twins",
    { aside: "Each is scored on part of the history until they are merged", class: "whole" },
    table(columns, items.slice(0, SHOWN), ({ asset, other }) => JSON.stringify([asset, other])),
    total > SHOWN && note(`The first ${SHOWN} of ${fixed(total)}.`),
  );
}
