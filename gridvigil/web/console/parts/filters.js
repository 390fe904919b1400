// Controls that narrow a list. Their state is the page's address.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { addressWithFilters, applyFilters } from "../core/route.js";

const SITES_KEPT_MS = 30_000;

/** Every site's name. They seldom change, so they are not requested at every update. */
export async function loadSiteNames(state) {
  if (!state.siteNames || performance.now() - state.siteNamesMs > SITES_KEPT_MS)
    Object.assign(state, { siteNames: (await get("site-names")).items, siteNamesMs: performance.now() });
  return state.siteNames;
}

export const siteFilter = (query, { siteNames }) =>
  filterSelect(
    query,
    "site",
    "Any site",
    siteNames.map((site) => [site, site]),
  );

/** The query's values of these filters, for a request. */
export const chosenFilters = (query, names) =>
  Object.fromEntries(names.map((name) => [name, query[name]?.trim()]));

export function searchBox(query, what) {
  return h("input", {
    type: "search",
    name: "search",
    value: query.search ?? "",
    placeholder: `Search ${what}`,
    "aria-label": `Search ${what}`,
    "aria-keyshortcuts": "/",
    autocomplete: "off",
    oninput: (event) => applyFilters({ search: event.target.value }, { typing: true }),
  });
}

/** `options` are pairs of a value and its words. `any` is the words for no filter. */
export function filterSelect(query, name, any, options) {
  const chosen = query[name] ?? "";
  const listed = [["", any], ...options];
  if (!listed.some(([value]) => String(value) === chosen)) listed.push([chosen, chosen]);
  return h(
    "select",
    {
      key: name,
      name,
      value: chosen,
      class: chosen && "set",
      "aria-label": any,
      onchange: (event) => applyFilters({ [name]: event.target.value }),
    },
    listed.map(([value, words]) => h("option", { key: value, value }, words)),
  );
}

/** Like `filterSelect`, for a few options that should all be in sight. */
export function filterTabs(query, name, options) {
  const segment = ([value, words]) =>
    h(
      "a",
      {
        key: value,
        href: addressWithFilters({ [name]: value }),
        "aria-current": String(value) === (query[name] ?? "") && "true",
      },
      words,
    );
  return h("div.segments", options.map(segment));
}

export function clearFiltersButton(query, names, words = "Clear filters") {
  const cleared = Object.fromEntries(names.map((name) => [name, null]));
  return names.some((name) => query[name]) && h("a.button", { href: addressWithFilters(cleared) }, words);
}
