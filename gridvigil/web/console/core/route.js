// The address holds the page and its filters, so any view can be bookmarked or sent to a colleague.

import { queryString } from "./api.js";
import { notePlace } from "./place.js";

export function currentRoute() {
  const [, page, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { page: page || "fleet", query: Object.fromEntries(new URLSearchParams(query)) };
}

export const address = (page, query = {}) => `#/${page}${queryString(query)}`;

/** The address of this page with changed filters, starting from its first row. */
export function addressWithFilters(changes) {
  const { page, query } = currentRoute();
  return address(page, { ...query, offset: null, ...changes });
}

/** Applies the filters. Typing replaces the current history entry, and any other change adds one. */
export function applyFilters(changes, { typing = false } = {}) {
  if (!typing) notePlace();
  history[typing ? "replaceState" : "pushState"](null, "", addressWithFilters(changes));
  dispatchEvent(new CustomEvent("hashchange", { detail: { typing } }));
}

/** Leaves a page that no longer exists, so that Back does not return to it. */
export function redirect(page, query) {
  history.replaceState(null, "", address(page, query));
  dispatchEvent(new CustomEvent("hashchange"));
}
