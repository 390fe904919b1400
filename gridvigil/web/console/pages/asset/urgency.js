// The work that an asset needs, and the limits that an engineer has set for it.

import { formatValue, label, partName } from "../../core/words.js";
import { note, panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";
import { actionList } from "../../shift/actions.js";

export function actionsPanel(asset, now, context) {
  const { actions } = asset;
  return actions.length > 0 && panel("Actions", { class: "whole" }, actionList(asset, actions, now, context));
}

export function ownLimitsPanel({ registration }) {
  // Of two limits for one part and field, the later is in force.
  const inForce = new Map(
    (registration.limits ?? []).flatMap(({ by, reason, component, ...limits }) =>
      Object.entries(limits)
        .filter(([, value]) => value !== null)
        .map(([field, value]) => [`${component ?? "main_tank"} ${field}`, { by, reason, component, field, value }]),
    ),
  );
  const name = ({ field, component }) => label(field) + (component ? ` · ${partName(component)}` : "");
  const columns = [
    ["Limit on", name, "text"],
    ["Value", ({ field, value }) => formatValue(value, field), "number"],
    ["Set by", ({ by }) => by, "text"],
    ["Why", ({ reason }) => reason, "prose muted"],
  ];
  return (
    inForce.size > 0 &&
    panel(
      "Own limits",
      {},
      table(columns, [...inForce.values()]),
      note("Its alerts use these in place of the profile's limits."),
    )
  );
}
