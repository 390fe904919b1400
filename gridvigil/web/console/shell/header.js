// The header of every page: navigation, counts of unacknowledged alerts, and whether the data is live.

import { now_s } from "../core/clock.js";
import { h } from "../core/dom.js";
import { fixed, switchZone, timeOfDay, usesLocalTime, zoneName } from "../core/format.js";
import { address } from "../core/route.js";
import { maySignOut, signOut } from "../core/session.js";
import { severityIcon } from "../parts/marks.js";
import { pagesWith } from "../parts/panel.js";
import { freshnessIndicator } from "./freshness.js";

const THEME = "gridvigil.theme";
const TABS = [
  ["Fleet", "fleet", "asset"],
  ["Actions", "actions"],
  ["Alerts", "alerts"],
  ["Sites", "sites", "site"],
  ["Forecast", "forecast"],
  ["Plan", "plan"],
  ["Report", "report"],
  ["Data", "data"],
];
const root = document.documentElement;
if (localStorage.getItem(THEME)) root.dataset.theme = localStorage.getItem(THEME);

export function unacknowledgedCount(status) {
  const { critical = 0, warning = 0 } = status?.alerts.unacknowledged ?? {};
  return critical + warning;
}

export function header(page, connection, paint) {
  const { status } = connection;
  const isCurrent = (pages) => pages.includes(page) || pages[0] in pagesWith(page);
  const tab = ([name, ...pages]) =>
    h("a", { href: address(pages[0]), "aria-current": isCurrent(pages) && "page" }, name);
  return [
    h(
      "a.brand",
      { href: address("fleet") },
      h("img", { src: new URL("../icon.svg", import.meta.url), alt: "" }),
      h("span", "gridvigil"),
    ),
    h("nav", { "aria-label": "Pages" }, !connection.signIn && TABS.map(tab)),
    h("div.waiting", status && ["critical", "warning"].map((severity) => alertCounter(severity, status))),
    h(
      "div.session",
      freshnessIndicator(connection),
      status && zoneButton(paint),
      status?.caller.name && h("span.caller", { title: status.caller.role }, status.caller.name),
      status && !status.may_write && h("span.tag", "Read only"),
      !connection.signIn && maySignOut() && h("button.plain.sign-out", { onclick: signOut }, "Sign out"),
      h(
        "button.plain.theme",
        { onclick: switchTheme, "aria-label": "Switch between light and dark" },
        themeIcon(),
      ),
    ),
  ];
}

function alertCounter(severity, status) {
  const count = status.alerts.unacknowledged[severity];
  return h(
    "a.count",
    {
      class: count > 0 && severity,
      href: address("alerts", { severity, attention: "unacknowledged" }),
      "aria-label": `${fixed(count)} ${severity}, unacknowledged`,
      title: `Unacknowledged ${severity} alerts`,
    },
    severityIcon(severity, count === 0),
    h("b", fixed(count)),
    " ",
    h("span", severity),
  );
}

/** A screen that is itself on UTC needs none. */
function zoneButton(paint) {
  const [now, local] = [now_s(), usesLocalTime()];
  const onclick = () => {
    switchZone();
    paint();
  };
  return (
    (local || zoneName(now, true) !== "UTC") &&
    h(
      "button.zone",
      { onclick, "aria-pressed": String(local), "aria-label": "Show local times", title: "Show local times" },
      h("time", `${timeOfDay(now, 5, true)} `),
      zoneName(now, true),
    )
  );
}

function switchTheme() {
  const dark = root.dataset.theme
    ? root.dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  localStorage.setItem(THEME, (root.dataset.theme = dark ? "light" : "dark"));
}

function themeIcon() {
  return h(
    "svg",
    { viewBox: "0 0 16 16" },
    h("circle", { cx: 8, cy: 8, r: 6 }),
    h("path", { d: "M8 2a6 6 0 0 1 0 12z" }),
  );
}
