// One asset. Each section is drawn when the assessment has its field, whatever the asset's class.

import { get, pathTo } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { day, isDate, number, seconds, zonedTime } from "../../core/format.js";
import { address } from "../../core/route.js";
import { capitalised, label } from "../../core/words.js";
import { siteLink } from "../../parts/marks.js";
import { heading, panel } from "../../parts/panel.js";
import { acknowledgeAll, alertList, causeFirst } from "../../shift/alerts.js";
import { workTags } from "../../shift/groups.js";
import { availabilityPanels } from "./availability.js";
import { bayOptionPanels, bayPanels } from "./bay.js";
import { bushingsPanel } from "./bushings.js";
import { certaintyPanel } from "./certainty.js";
import { diagnosisPanels } from "./diagnosis.js";
import { explanationPanel } from "./explanation.js";
import { headline } from "./headline.js";
import { heatPanel } from "./heat.js";
import { followAlias, formerId, identityActions } from "./identity.js";
import { oilPanel } from "./oil.js";
import { forecastPanel, lifeCyclePanel } from "./outlook.js";
import { overloadPanel } from "./overload.js";
import { alertHistoryPanel } from "./past/alert_history.js";
import { pastDayForm, pastNotice, readingsThrough } from "./past/as_of.js";
import { scoresPanel } from "./past/scores.js";
import { loadTimeline, serviceNotices, timelinePanel } from "./past/timeline.js";
import { gapsPanel, registrationPanel } from "./record.js";
import { siteRiskPanels } from "./site_risk.js";
import { trendPanels } from "./trends.js";
import { substationTripsPanel } from "./unit_trips.js";
import { actionsPanel, ownLimitsPanel } from "./urgency.js";
import { withdrawalsPanel } from "./withdrawals.js";
import { workPanel } from "./work.js";

const ALERTS_AT_FIRST = 2;

export const REFRESH_MS = 5000;
export const title = (query) => query.name;

export async function load(query, state) {
  const { name = "" } = query;
  const loaded = await (query.as_of ? loadPast : loadToday)(name, query, state).catch(async (error) => {
    // The register is large, so it is searched once and not at every update.
    if (error.status === 404 && !state.notAnAlias) state.notAnAlias = !(await followAlias(name));
    if (query.as_of && [404, 422].includes(error.status)) return { refusal: error.message };
    throw error;
  });
  if (!loaded.refusal) state.notAnAlias = false;
  return loaded;
}

async function loadToday(name, query) {
  const [asset, readings, alerts, history, withdrawals, timeline, work] = await Promise.all([
    get(pathTo("assets", name)),
    get(pathTo("readings", name), { days: query.days }),
    get("alerts", { asset: name, limit: 1000 }),
    loadAlertHistory(name, query),
    get(pathTo("withdrawals", name), { limit: 200 }),
    loadTimeline(name, query),
    get(pathTo("work", name), { limit: 1000 }),
  ]);
  return {
    asset,
    readings: readings.items,
    alerts: causeFirst(alerts.items),
    history,
    withdrawals,
    timeline,
    work: work.items,
  };
}

/** The past assessment is requested once, and not at every update. */
async function loadPast(name, query, state) {
  state.past ??= await Promise.all([
    get(pathTo("assets", name), { as_of: query.as_of }),
    get(pathTo("readings", name)),
  ]);
  const [asset, readings] = state.past;
  const [history, timeline] = await Promise.all([
    loadAlertHistory(name, query),
    loadTimeline(name, query, asset.as_of),
  ]);
  const byThen = ({ time }) => seconds(time) <= seconds(asset.as_of);
  return {
    asset,
    readings: readingsThrough(readings.items, seconds(asset.as_of)),
    alerts: [],
    history: history.filter(byThen),
    timeline,
  };
}

const loadAlertHistory = async (name, { superseded }) =>
  (await get(pathTo("alert-history", name), { limit: 1000, superseded })).items;

export function view({ refusal, asset, readings, alerts, history, withdrawals, timeline, work }, context) {
  const { name, as_of: past } = context.query;
  if (refusal) {
    return [
      heading(name, null, pastDayForm(name, context)),
      pastNotice(
        name,
        `There is no assessment as of ${past}.`,
        `${capitalised(refusal).replace(/\.$/, "")}.`,
      ),
    ];
  }
  const sections = [
    actionsPanel(asset, past ? asset.as_of : context.status.time, !past && context),
    alerts.length > 0 && alertsPanel(alerts, context),
    !past && workPanel(asset, work, history, context),
    bayPanels(asset),
    availabilityPanels(asset, timeline),
    substationTripsPanel(asset, context),
    siteRiskPanels(asset),
    diagnosisPanels(asset, readings, alerts),
    oilPanel(asset),
    bushingsPanel(asset),
    heatPanel(asset),
    overloadPanel(asset, context),
    explanationPanel(asset, context),
    certaintyPanel(asset),
    trendPanels(asset, readings, timeline, context),
    scoresPanel(asset, timeline, context),
    timelinePanel(asset, timeline, context),
    bayOptionPanels(asset),
    forecastPanel(asset, context.status.scales.eol),
    lifeCyclePanel(asset),
    gapsPanel(asset),
    ownLimitsPanel(asset),
    registrationPanel(asset),
    !past && withdrawalsPanel(asset, withdrawals, readings, context),
    alertHistoryPanel(history, context),
  ]
    .flat(Infinity)
    .filter(Boolean);
  return [
    heading(
      asset.asset,
      [subtitle(asset), workTags(asset, asset.as_of)],
      h("span.muted.assessed", `Assessed ${zonedTime(asset.as_of)}`),
      !past && identityActions(asset, context),
    ),
    past &&
      pastNotice(
        name,
        `This is the past: as of ${isDate(asset.as_of) ? `${day(asset.as_of)} 00:00 UTC` : zonedTime(asset.as_of)}.`,
        "It is worked out from what is on record up to then, and does not update.",
      ),
    serviceNotices(asset, timeline),
    formerId(asset, context.query),
    asset.error && h("p.fault", `This asset could not be assessed in full: ${asset.error}`),
    headline(asset, context.status.scales.eol),
    h(
      "nav.jumps",
      { "aria-label": "Sections" },
      sections.map(({ attributes }) => sectionLink(attributes.key)),
    ),
    h("div.sections", sections),
  ];
}

function alertsPanel(alerts, context) {
  const { state, paint } = context;
  const showAll = () => {
    state.showAllAlerts = true;
    paint();
  };
  const shown = state.showAllAlerts ? alerts : alerts.slice(0, ALERTS_AT_FIRST);
  const others = [...new Set(alerts.slice(shown.length).map(({ rule }) => label(rule)))];
  const more =
    others.length > 0 &&
    h(
      "button.plain.more",
      { onclick: showAll },
      `Show ${alerts.length - shown.length} more: ${others.join(", ")}`,
    );
  return panel(
    "Active alerts",
    { aside: acknowledgeAll(alerts, context), class: "whole" },
    alertList(shown, context),
    more,
  );
}

function subtitle({ type, site, circuit, registration }) {
  const { voltage_kv, rating_mva, installed } = registration;
  const parts = [
    label(type ?? "unregistered"),
    site && siteLink(site),
    circuit && h("a", { href: address("fleet", { circuit }) }, circuit),
    voltage_kv && `${number(voltage_kv)} kV`,
    rating_mva && `${number(rating_mva)} MVA`,
    installed && `installed ${day(installed)}`,
  ];
  return parts.filter(Boolean).flatMap((part, place) => [place > 0 && " · ", part]);
}

function sectionLink(name) {
  const onclick = () => {
    const section = [...document.querySelectorAll(".sections > section")].find(
      (each) => each.ariaLabel === name,
    );
    section.focus({ preventScroll: true });
    section.scrollIntoView();
  };
  return h("button.plain", { key: name, onclick }, name);
}
