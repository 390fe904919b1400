// The headings, panels and figures that every page is built from.

import { h } from "../core/dom.js";
import { address } from "../core/route.js";
import { may } from "../core/session.js";

export function heading(title, subtitle, ...actions) {
  return h(
    "div.heading",
    h("h1", { tabindex: -1 }, title),
    h("p.muted", subtitle),
    h("div.actions", actions),
  );
}

/** `aside` sits beside the title. */
export function panel(title, { aside, class: extra }, ...content) {
  return h(
    "section.panel",
    { key: title, class: extra, "aria-label": title, tabindex: -1 },
    h("div.title", h("h2", title), aside && h("div.aside", aside)),
    content,
  );
}

export function figure(name, value, note, severity) {
  return h(
    "div.figure",
    { key: name, class: severity },
    h("dt", name),
    h("dd.value", value),
    h("dd.note", note),
  );
}

export const figures = (...each) => h("dl.figures", each);

/** Pairs of a name and a value. One that is false is left out. */
export function facts(pairs) {
  return h(
    "dl.facts",
    pairs
      .filter(Boolean)
      .map(([name, value]) =>
        h(
          "div",
          { class: (value.length > 32 || value.selector === "ul") && "long" },
          h("dt", name),
          h("dd", value),
        ),
      ),
  );
}

export function emptyState(what, nextStep, ...actions) {
  return h("div.empty", h("p", h("strong", what)), h("p.muted", nextStep), actions);
}

/** A fact that changes how the whole page must be read. */
export const notice = (what, ...more) => h("p.notice", { role: "note" }, h("strong", what), " ", more);

export const field = (name, control) => h("label.field", h("span", name), control);
export const note = (...text) => h("p.footnote", text);

const RELATED_PAGES = [
  { actions: "Work", outages: "Outages" },
  { alerts: "Firing", handover: "Handover", performance: "Performance" },
  { data: "Sources", audit: "Audit trail", tokens: "Tokens" },
];

/** The pages that share one of the header's tabs with this one. */
export const pagesWith = (page) => RELATED_PAGES.find((pages) => page in pages) ?? {};

/** A heading with links to those pages. */
export function headingWithTabs(page, title, subtitle, ...actions) {
  const tab = ([name, words]) =>
    (name !== "tokens" || may("tokens")) &&
    h("a", { href: address(name), "aria-current": name === page && "page" }, words);
  const tabs = h("nav.segments", { "aria-label": "Related pages" }, Object.entries(pagesWith(page)).map(tab));
  return heading(title, subtitle, actions, tabs);
}
