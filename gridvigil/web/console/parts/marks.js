// Symbols for severity and health. Each has a shape and a word as well as a colour.

import { h } from "../core/dom.js";
import { UNKNOWN } from "../core/format.js";
import { address } from "../core/route.js";
import { HEALTH, label } from "../core/words.js";

const SHAPES = {
  critical: ["M8 .4 15.6 8 8 15.6.4 8z", "M8 4.4v4.4M8 10.2v1.6"],
  warning: ["M8 1.2 15.4 14.4H.6z", "M8 6v4M8 11.2v1.6"],
  info: ["M8 1.5a6.5 6.5 0 1 0 .01 0z", "M8 7.2v4.2M8 4.4v1.6"],
};

/** The symbol is drawn hollow for an alert that is acknowledged, shelved or resolved. */
export function severityIcon(severity, hollow = false) {
  const [outline, glyph] = SHAPES[severity];
  return h(
    "svg.symbol",
    {
      class: `${severity}${hollow ? " hollow" : ""}`,
      viewBox: "0 0 16 16",
      role: "img",
      "aria-label": severity,
    },
    h("path.outline", { d: outline }),
    h("path.glyph", { d: glyph }),
  );
}

/** Plain text unless there is a severity. */
export function withSeverity(severity, ...text) {
  return severity
    ? h("span.flagged", { class: severity }, severityIcon(severity), h("span", text))
    : h("span", text);
}

export const URGENCY_SEVERITY = { now: "critical", soon: "warning", watch: "info" };

export function urgencyBadge(urgency) {
  const severity = URGENCY_SEVERITY[urgency];
  return severity ? withSeverity(severity, label(urgency)) : h("span.muted", label(urgency));
}

export const healthSeverity = (category) => (category >= 5 ? "critical" : category === 4 ? "warning" : null);

export function healthBadge(category) {
  if (!category) return h("span.muted", UNKNOWN);
  const pips = [1, 2, 3, 4, 5].map((step) => h("i", { class: step <= category && "lit" }));
  return h(
    "span.health",
    { class: healthSeverity(category), title: `Health category ${category} of 5: ${HEALTH[category]}` },
    h("b", category),
    h("span.pips", pips),
  );
}

/** A risk level or a susceptibility flag. */
export function levelBadge(name) {
  if (!name) return h("span.muted", "Unknown");
  return withSeverity({ very_high: "critical", high: "warning" }[name], label(name));
}

export const assetLink = (name) => h("a.name", { href: address("asset", { name }) }, name);
export const siteLink = (name) => (name ? h("a", { href: address("site", { name }) }, name) : UNKNOWN);
