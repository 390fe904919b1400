// The header of every page: navigation, counts of unacknowledged alerts, and whether the data is live.

import { storeToken, token } from "../core/api.js";
import { h } from "../core/dom.js";
import { fixed } from "../core/format.js";
import { address } from "../core/route.js";
import { severityIcon } from "../parts/marks.js";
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

export function header(page, connection, refresh) {
  const status = connection.needsToken ? null : connection.status;
  const tab = ([name, ...pages]) =>
    h("a", { href: address(pages[0]), "aria-current": pages.includes(page) && "page" }, name);
  const signOut = () => {
    storeToken(null);
    refresh();
  };
  return [
    h(
      "a.brand",
      { href: address("fleet") },
      h("img", { src: new URL("../icon.svg", import.meta.url), alt: "" }),
      h("span", "gridvigil"),
    ),
    h("nav", { "aria-label": "Pages" }, !connection.needsToken && TABS.map(tab)),
    h("div.waiting", status && ["critical", "warning"].map((severity) => alertCounter(severity, status))),
    h(
      "div.session",
      freshnessIndicator(connection),
      status && !status.may_write && h("span.tag", "Read only"),
      status && token() && h("button.plain", { onclick: signOut }, "Sign out"),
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
