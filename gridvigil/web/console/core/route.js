// The address holds the page and its filters, so any view can be bookmarked or sent to a colleague.

import { queryOf } from "./api.js";

export function currentRoute() {
  const [, page, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { page: page || "fleet", query: Object.fromEntries(new URLSearchParams(query)) };
}

export const address = (page, query = {}) => `#/${page}${queryOf(query)}`;

/** This page with other filters, from its first row. */
export function refined(changes) {
  const { page, query } = currentRoute();
  return address(page, { ...query, offset: null, ...changes });
}

/** Typing replaces the entry in the browser's history, where a choice adds one. */
export function refine(changes, { typing = false } = {}) {
  history[typing ? "replaceState" : "pushState"](null, "", refined(changes));
  dispatchEvent(new CustomEvent("hashchange", { detail: { typing } }));
}

/** Leaves a page that no longer exists, so that Back does not return to it. */
export function redirect(page, query) {
  history.replaceState(null, "", address(page, query));
  dispatchEvent(new CustomEvent("hashchange"));
}
