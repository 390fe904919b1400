// Opens the page that the address names, and keeps it up to date.
//
// A page exports `title(query)`, `load(query, state)` and `view(data, context)`, and optionally `REFRESH_MS`.

import { ApiError, get } from "./core/api.js";
import { noteServiceTime } from "./core/clock.js";
import { h, render } from "./core/dom.js";
import { returnTo } from "./core/place.js";
import { address, currentRoute } from "./core/route.js";
import { noteCaller, onSignOut } from "./core/session.js";
import * as fleet from "./pages/fleet.js";
import { closeDialog } from "./parts/dialog.js";
import { emptyState, heading } from "./parts/panel.js";
import { isStale, warningBanner } from "./shell/freshness.js";
import { header, unacknowledgedCount } from "./shell/header.js";
import { signInPage } from "./shell/signin.js";

const REFRESH_MS = 2000;
const TYPING_MS = 200;
const PAGES = new Map([
  ["fleet", () => fleet],
  ["actions", () => import("./pages/shift/actions.js")],
  ["outages", () => import("./pages/shift/outages.js")],
  ["alerts", () => import("./pages/shift/alerts.js")],
  ["handover", () => import("./pages/shift/handover.js")],
  ["performance", () => import("./pages/shift/performance.js")],
  ["asset", () => import("./pages/asset/page.js")],
  ["sites", () => import("./pages/sites.js")],
  ["site", () => import("./pages/site.js")],
  ["forecast", () => import("./pages/forecast.js")],
  ["plan", () => import("./pages/plan/page.js")],
  ["report", () => import("./pages/report.js")],
  ["data", () => import("./pages/data/page.js")],
  ["audit", () => import("./pages/data/audit.js")],
  ["tokens", () => import("./pages/data/tokens.js")],
]);

const main = document.querySelector("main");
// `signIn` is set while the caller must sign in: `{byProxy, refusal}`. `lastReplyMs` is by `performance.now`.
const NO_CONNECTION = { status: null, lastReplyMs: null, failure: null, signIn: null };
const connection = { ...NO_CONNECTION };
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
  Object.assign(currentPage, { query, place: history.state });
  latestRequest += 1;
  paint();
  clearTimeout(timer);
  if (event?.detail?.typing) timer = setTimeout(refresh, TYPING_MS);
  else refresh();
}

/** Forgets all that was shown, and asks for nothing more until someone signs in. */
function requireSignIn(signIn) {
  latestRequest += 1;
  clearTimeout(timer);
  closeDialog();
  Object.assign(connection, NO_CONNECTION, { signIn });
  currentPage.open.abort();
  const { key, page, query } = currentPage;
  currentPage = { key, page, query, state: {}, open: new AbortController() };
  paint();
}

function onSignedIn() {
  connection.signIn = null;
  refresh();
}

async function refresh() {
  if (connection.signIn) return;
  const thisRequest = ++latestRequest;
  const [started, { query }] = [performance.now(), currentPage];
  clearTimeout(timer);
  const [status, loaded] = await Promise.allSettled([get("status"), load(currentPage)]);
  if (thisRequest !== latestRequest) return;
  const failure = status.reason ?? loaded.reason;
  if ([401, 403].includes(status.reason?.status)) {
    const { status: code, body: reply, message } = status.reason;
    return requireSignIn({ byProxy: !reply?.detail, refusal: code === 403 && reply?.detail && message });
  }
  if (status.value) {
    noteServiceTime(status.value.time);
    noteCaller(status.value.caller);
  }
  const notFound = !status.reason && [400, 403, 404, 409, 422].includes(failure?.status);
  connection.failure = failure && !notFound ? failure.message : null;
  connection.status = status.value ?? connection.status;
  if (!connection.failure) {
    connection.lastReplyMs = performance.now();
    Object.assign(currentPage, { data: loaded.value, dataQuery: query, refusal: notFound ? failure : null });
  }
  // Wait at least as long as the service took to answer, so that a slow one is not overloaded.
  const delayMs = Math.max(currentPage.module?.REFRESH_MS ?? REFRESH_MS, performance.now() - started);
  timer = setTimeout(refresh, delayMs * (document.hidden ? 5 : 1));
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

/** Whether the data is that of other filters than the address now has. */
const isOutdated = ({ data, dataQuery, query }) => data && address("", dataQuery) !== address("", query);

function body() {
  if (connection.signIn) return signInPage(connection.signIn, onSignedIn);
  if (currentPage.refusal) {
    const back = h("a.button", { href: address("fleet") }, "Go to the fleet");
    const { status, message } = currentPage.refusal;
    const [name, next] = [403, 409].includes(status)
      ? ["Not available", "Ask the operator of the service."]
      : ["Not found", "Check the address, or search the fleet."];
    return [heading(name), h("section.panel", emptyState(message, next, back))];
  }
  if (isOutdated(currentPage) && isStale(connection)) {
    const back = h(
      "a.button",
      { href: address(currentPage.page, currentPage.dataQuery) },
      "Show the last list",
    );
    return h(
      "section.panel",
      emptyState("This list cannot be shown until the service answers.", "It will appear by itself.", back),
    );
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
  main.ariaBusy = isOutdated(currentPage) && !isStale(connection) ? "true" : null;
  if (currentPage.place && currentPage.data && !isOutdated(currentPage)) {
    if (currentPage.needsFocus) main.querySelector("h1")?.focus({ preventScroll: true });
    returnTo(currentPage.place);
    Object.assign(currentPage, { place: null, needsFocus: false });
  } else if (currentPage.needsFocus && main.querySelector("h1")) {
    currentPage.needsFocus = false;
    main.querySelector("h1").focus({ preventScroll: true });
  }
}

function paintHeader() {
  render(document.querySelector("header"), header(currentPage.page, connection, paint));
  render(document.querySelector("#banner"), warningBanner(connection));
  main.classList.toggle("stale", isStale(connection));
  const waiting = unacknowledgedCount(connection.status);
  const prefix = isStale(connection) ? "STALE · " : waiting ? `(${waiting}) ` : "";
  document.title = `${prefix}${currentPage.module?.title(currentPage.query) ?? "Console"} · gridvigil`;
}

function everySecond() {
  // A request that hangs ends nothing, so time alone can make an outdated list stale.
  if (main.ariaBusy) paint();
  else paintHeader();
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
onSignOut((byProxy) => requireSignIn({ byProxy }));
setInterval(everySecond, 1000);
onNavigate();
