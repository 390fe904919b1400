// Opens the page that the address names, and keeps it up to date.
//
// A page exports `title(query)`, `load(query, state)` and `view(data, context)`, and may export `EVERY_MS`.

import { ApiError, get } from "./core/api.js";
import { h, render } from "./core/dom.js";
import { address, currentRoute } from "./core/route.js";
import * as fleet from "./pages/fleet.js";
import { empty, heading } from "./parts/panel.js";
import { banner, isStale } from "./shell/freshness.js";
import { header, unacknowledged } from "./shell/header.js";
import { signInPage } from "./shell/signin.js";

const EVERY_MS = 2000;
const TYPING_MS = 200;
const PAGES = new Map([
  ["fleet", () => fleet],
  ["alerts", () => import("./pages/alerts.js")],
  ["asset", () => import("./pages/asset/page.js")],
  ["sites", () => import("./pages/sites.js")],
  ["site", () => import("./pages/site.js")],
  ["forecast", () => import("./pages/forecast.js")],
  ["data", () => import("./pages/data/page.js")],
]);

const main = document.querySelector("main");
const link = { status: null, heardAt: null, failure: null, needsToken: false };
let visit, timer;
let turn = 0;

function arrive(event) {
  const { page, query } = currentRoute();
  const key = `${page} ${query.name ?? ""}`;
  if (key !== visit?.key) {
    visit = { key, page, state: {}, moved: Boolean(visit) };
    scrollTo(0, 0);
  }
  visit.query = query;
  turn += 1;
  paint();
  clearTimeout(timer);
  if (event?.detail?.typing) timer = setTimeout(refresh, TYPING_MS);
  else refresh();
}

async function refresh() {
  const mine = ++turn;
  const started = Date.now();
  clearTimeout(timer);
  const [status, loaded] = await Promise.allSettled([get("status"), load(visit)]);
  if (mine !== turn) return;
  const failure = status.reason ?? loaded.reason;
  const refused = !status.reason && [400, 404, 422].includes(failure?.status);
  link.needsToken = failure?.status === 401;
  link.failure = failure && !refused ? failure.message : null;
  link.status = status.value ?? link.status;
  if (!link.failure) {
    link.heardAt = Date.now();
    Object.assign(visit, { data: loaded.value, refusal: refused ? failure.message : null });
  }
  // A slow service is given as long to rest as it took to answer.
  const pause = Math.max(visit.module?.EVERY_MS ?? EVERY_MS, Date.now() - started);
  if (!link.needsToken) timer = setTimeout(refresh, pause * (document.hidden ? 5 : 1));
  paint();
  if (failure && !(failure instanceof ApiError)) throw failure;
}

async function load(wanted) {
  if (!PAGES.has(wanted.page)) throw new ApiError("The console has no such page.", 404);
  try {
    wanted.module ??= await PAGES.get(wanted.page)();
  } catch {
    // A browser never retries a module that it failed to fetch, so start afresh once the service is back.
    await get("status");
    if (link.status && link.failure) location.reload();
    throw new ApiError("This page's code could not be fetched.", 0);
  }
  return wanted.module.load(wanted.query, wanted.state);
}

function body() {
  if (link.needsToken) return signInPage(refresh);
  if (visit.refusal) {
    const back = h("a.button", { href: address("fleet") }, "Go to the fleet");
    return [
      heading("Not found"),
      h("section.panel", empty(visit.refusal, "Check the address, or search the fleet.", back)),
    ];
  }
  if (!visit.data)
    return h("p.loading", link.failure ? "Nothing can be shown until the service answers." : "Loading…");
  const { query, state } = visit;
  try {
    return visit.module.view(visit.data, { query, state, status: link.status, paint, refresh });
  } catch (error) {
    // Otherwise the last good picture would stay up, under a bar that says it is live.
    reportError(error);
    return h(
      "section.panel",
      empty("This page could not be drawn.", `Reload it. If that fails, report: ${error}`),
    );
  }
}

function paint() {
  paintFrame();
  render(main, h("div.page", { key: visit.key }, body()));
  if (visit.moved && main.querySelector("h1")) {
    visit.moved = false;
    main.querySelector("h1").focus({ preventScroll: true });
  }
}

function paintFrame() {
  render(document.querySelector("header"), header(visit.page, link, refresh));
  render(document.querySelector("#banner"), banner(link));
  main.classList.toggle("stale", isStale(link));
  const waiting = link.needsToken ? 0 : unacknowledged(link.status);
  const prefix = isStale(link) ? "STALE · " : waiting ? `(${waiting}) ` : "";
  document.title = `${prefix}${visit.module?.title(visit.query) ?? "Console"} · gridvigil`;
}

addEventListener("hashchange", arrive);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
document.addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  if (event.key !== "/" || !search || event.target.closest("input, textarea, select, dialog")) return;
  event.preventDefault();
  search.focus();
});
document.querySelector("#skip").onclick = () => (main.querySelector("h1") ?? main).focus();
setInterval(paintFrame, 1000);
arrive();
