// What people have done, in words: an entry of an asset's work, or of the audit trail.

import { dateTime } from "../core/format.js";
import { formatValue, label, outcomeName, partName } from "../core/words.js";

const CHANGES = new Map(
  Object.entries({
    acknowledge: "Acknowledged",
    shelve: "Shelved",
    unshelve: "Unshelved",
    close: "Closed",
    assign: "Assigned",
    note: "Note",
    outage: "Planned an outage",
    register: "Registration",
    correct: "Corrected",
    withdraw: "Withdrew",
    import: "Imported",
    undo: "Undid an import",
    move: "Merged or renamed",
    delete: "Deleted",
    send: "Sent events",
    add_token: "Added a token",
    revoke_token: "Revoked a token",
    save_mapping: "Saved a mapping",
    delete_mapping: "Deleted a mapping",
    retry_notifications: "Retried notifications",
    drop_notifications: "Dropped notifications",
    forget_bridge: "Forgot a bridge",
  }),
);
export const CHANGE_OPTIONS = [...CHANGES];
export const changeWords = (change) => CHANGES.get(change) ?? label(change);

const PHRASES = new Map(
  Object.entries({
    text: (text) => text,
    owner: (owner) => `to ${owner || "nobody"}`,
    work_order: (reference) => reference && `work order ${reference}`,
    outcome: outcomeName,
    rule: label,
    rules: (rules) => rules.map(label).join(", "),
    subject: partName,
    component: partName,
    kind: (kind) => (kind === "asset" ? "Registration" : label(kind)),
    time: dateTime,
    until: (time) => `until ${dateTime(time)}`,
    moved_to: (asset) => `into ${asset}`,
    // These ids mean nothing to a reader.
    alert: () => null,
    through: () => null,
  }),
);

export function detailsText(change, details) {
  const stated = Object.entries(details).filter(([, value]) => value !== null);
  const phrase = ([name, value]) =>
    PHRASES.has(name) ? PHRASES.get(name)(value) : `${label(name)} ${formatValue(value, name)}`;
  return stated.map(phrase).filter(Boolean).join(" · ") || (change === "assign" ? "to nobody" : "");
}
