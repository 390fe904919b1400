// An asset's id: changing it, and finding the asset by one that it used to have.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { currentRoute, redirect } from "../../core/route.js";
import { may } from "../../core/session.js";
import { askToDelete, askToMerge, askToRename } from "../../parts/identity.js";
import { askToEdit } from "../../parts/registration.js";

export function identityActions(asset, context) {
  if (!may("edit")) return null;
  const open = (name) => redirect("asset", { name });
  return [
    h("button", { onclick: () => askToEdit(asset, context) }, "Edit"),
    h("button", { onclick: () => askToRename(asset.asset, open) }, "Rename"),
    h("button", { onclick: () => askToMerge(asset.asset, open) }, "Merge"),
    h("button", { onclick: () => askToDelete(asset, () => redirect("fleet")) }, "Delete"),
  ];
}

/** Opens the page of the asset that has this alias. Returns whether there is one. */
export async function followAlias(alias) {
  const { items } = await get("register");
  const owner = items.find(({ asset, aliases }) => asset !== alias && aliases?.includes(alias));
  const { page, query } = currentRoute();
  if (owner && page === "asset" && query.name === alias)
    redirect("asset", { ...query, name: owner.asset, from: alias });
  return Boolean(owner);
}

export const formerId = ({ asset, registration }, { from }) =>
  registration.aliases?.includes(from) && h("p.muted", `${from} is another id of ${asset}.`);
