// Named tokens, for an administrator.

import { call, get, pathTo, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { day } from "../../core/format.js";
import { label } from "../../core/words.js";
import { openForm, requiredText } from "../../parts/dialog.js";
import { emptyState, field, headingWithTabs } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const ROLES = {
  viewer: "sees everything",
  operator: "also answers alerts and records work",
  engineer: "also imports, edits and corrects",
  feed: "only sends measurements",
  administrator: "does everything",
};

export const REFRESH_MS = 5000;
export const title = () => "Tokens";
export const load = () => get("tokens");

export function view({ items }, { refresh }) {
  const changed = ({ by, time }) => `${day(time)}, by ${by}`;
  const revoke = (name) => h("button", { onclick: () => askToRevoke(name, refresh) }, "Revoke");
  const columns = [
    ["Name", ({ name, revoked }) => h(revoked ? "span.muted" : "b", name), "text"],
    ["Role", ({ role }) => label(role)],
    ["Added", ({ added }) => changed(added), "text muted from-s"],
    ["Revoked", ({ name, revoked }) => (revoked ? changed(revoked) : revoke(name)), "text muted"],
  ];
  return [
    headingWithTabs(
      "tokens",
      "Tokens",
      "One for each person and each feed",
      h("button", { onclick: () => askToAdd(refresh) }, "Add a token"),
    ),
    h(
      "section.panel",
      items.length > 0
        ? table(columns, items, ({ added }) => added.time)
        : emptyState("There is no named token."),
    ),
  ];
}

function askToAdd(refresh) {
  async function submit(values) {
    const { name, token } = await post("tokens", values);
    await refresh();
    return {
      title: `The token of ${name}`,
      content: [h("code", token), h("p.muted", "Copy it now. It cannot be shown again.")],
    };
  }
  const roles = Object.entries(ROLES).map(([value, words]) =>
    h("option", { value }, `${label(value)}: ${words}`),
  );
  openForm(
    { title: "Add a token", verb: "Add", submit },
    field("Name", requiredText("name")),
    field("Role", h("select", { name: "role" }, roles)),
  );
}

function askToRevoke(name, refresh) {
  const submit = () => call(pathTo("tokens", name), { method: "DELETE" }).then(refresh);
  openForm(
    { title: `Revoke the token of ${name}`, verb: "Revoke", submit },
    h("p.muted", "It stops working at once."),
  );
}
