// Opens the page that the address names, and keeps it up to date.
//
// A page exports `title(query)`, `load(query, state)` and `view(data, context)`, and optionally `REFRESH_MS`.

import { ApiError, get } from "./core/api.js";
import { h, render } from "./core/dom.js";
import { address, currentRoute } from "./core/route.js";
import * as fleet from "./pages/fleet.js";
import { emptyState, heading } from "./parts/panel.js";
import { isStale, warningBanner } from "./shell/freshness.js";
import { header, unacknowledgedCount } from "./shell/header.js";
import { signInPage } from "./shell/signin.js";

const REFRESH_MS = 2000;
const TYPING_MS = 200;
const PAGES = new Map([
  ["fleet", () => fleet],
  ["actions", () => import("./pages/actions.js")],
  ["alerts", () => import("./pages/alerts.js")],
  ["asset", () => import("./pages/asset/page.js")],
  ["sites", () => import("./pages/sites.js")],
  ["site", () => import("./pages/site.js")],
  ["forecast", () => import("./pages/forecast.js")],
  ["plan", () => import("./pages/plan/page.js")],
  ["report", () => import("./pages/report.js")],
  ["data", () => import("./pages/data/page.js")],
]);

const main = document.querySelector("main");
const connection = { status: null, lastReplyMs: null, failure: null, needsToken: false };
let currentPage, timer;
// Goes up with each navigation and refresh, so that the reply to an earlier one is ignored.
let latestRequest = 0;

function onNavigate(event) {
  const { page, query } = currentRoute();
  const key = `${page} ${query.name ?? ""} ${query.as_of ?? ""}`;
  if (key !== currentPage?.key) {
    currentPage?.open.abort();
    currentPage = { key, page, state: {}, open: new AbortController(), needsFocus: Boolean(currentPage) };
    scrollTo(0, 0);
  }
  currentPage.query = query;
  latestRequest += 1;
  paint();
  clearTimeout(timer);
  if (event?.detail?.typing) timer = setTimeout(refresh, TYPING_MS);
  else refresh();
}

async function refresh() {
  const thisRequest = ++latestRequest;
  const started = Date.now();
  clearTimeout(timer);
  const [status, loaded] = await Promise.allSettled([get("status"), load(currentPage)]);
  if (thisRequest !== latestRequest) return;
  const failure = status.reason ?? loaded.reason;
  const notFound = !status.reason && [400, 404, 422].includes(failure?.status);
  connection.needsToken = failure?.status === 401;
  connection.failure = failure && !notFound ? failure.message : null;
  connection.status = status.value ?? connection.status;
  if (!connection.failure) {
    connection.lastReplyMs = Date.now();
    Object.assign(currentPage, { data: loaded.value, refusal: notFound ? failure.message : null });
  }
  // Wait at least as long as the service took to answer, so that a slow one is not overloaded.
  const delayMs = Math.max(currentPage.module?.REFRESH_MS ?? REFRESH_MS, Date.now() - started);
  if (!connection.needsToken) timer = setTimeout(refresh, delayMs * (document.hidden ? 5 : 1));
  paint();
  if (failure && !(failure instanceof ApiError)) throw failure;
}

async function load(opened) {
  if (!PAGES.has(opened.page)) throw new ApiError("The console has no such page.", 404);
  try {
    opened.module ??= await PAGES.get(opened.page)();
  } catch {
    // A browser never retries a module that it failed to fetch, so reload once the service is back.
    await get("status");
    if (connection.status && connection.failure) location.reload();
    throw new ApiError("This page's code could not be fetched.", 0);
  }
  return opened.module.load(opened.query, opened.state);
}

function body() {
  if (connection.needsToken) return signInPage(refresh);
  if (currentPage.refusal) {
    const back = h("a.button", { href: address("fleet") }, "Go to the fleet");
    return [
      heading("Not found"),
      h("section.panel", emptyState(currentPage.refusal, "Check the address, or search the fleet.", back)),
    ];
  }
  if (!currentPage.data)
    return h(
      "p.loading",
      connection.failure ? "Nothing can be shown until the service answers." : "Loading…",
    );
  const { query, state } = currentPage;
  try {
    return currentPage.module.view(currentPage.data, {
      query,
      state,
      status: connection.status,
      paint,
      refresh,
      leaving: currentPage.open.signal,
    });
  } catch (error) {
    // Show the error. Otherwise the old page would stay on screen while the header says "Live".
    reportError(error);
    return h(
      "section.panel",
      emptyState("This page could not be drawn.", `Reload it. If that fails, report: ${error}`),
    );
  }
}

function paint() {
  paintHeader();
  render(main, h("div.page", { key: currentPage.key }, body()));
  if (currentPage.needsFocus && main.querySelector("h1")) {
    currentPage.needsFocus = false;
    main.querySelector("h1").focus({ preventScroll: true });
  }
}

function paintHeader() {
  render(document.querySelector("header"), header(currentPage.page, connection, refresh));
  render(document.querySelector("#banner"), warningBanner(connection));
  main.classList.toggle("stale", isStale(connection));
  const waiting = connection.needsToken ? 0 : unacknowledgedCount(connection.status);
  const prefix = isStale(connection) ? "STALE · " : waiting ? `(${waiting}) ` : "";
  document.title = `${prefix}${currentPage.module?.title(currentPage.query) ?? "Console"} · gridvigil`;
}

addEventListener("hashchange", onNavigate);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
document.addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  if (event.key !== "/" || !search || event.target.closest("input, textarea, select, dialog")) return;
  event.preventDefault();
  search.focus();
});
document.querySelector("#skip").onclick = () => (main.querySelector("h1") ?? main).focus();
setInterval(paintHeader, 1000);
onNavigate();
