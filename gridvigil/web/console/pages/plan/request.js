// Turns the plan page's address into a request, and keeps in it the jobs that were added or dropped.

import { amountOf } from "../../core/format.js";
import { applyFilters } from "../../core/route.js";

export const RANKED_AT_MOST = 1000;
const NUMBERS = ["budget", "risk_target", "target_year", "years", "over_years"];
const LISTS = ["include", "exclude"];
// In the address, a job is a list of these, without the nulls at its end.
const JOB_FIELDS = ["asset", "action", "component", "year", "cost"];

/** Throws an error for people if the address was mistyped. */
export function planRequest(query) {
  const request = { limit: RANKED_AT_MOST };
  for (const name of NUMBERS.filter((each) => query[each])) {
    request[name] = amountOf(query[name]);
    if (Number.isNaN(request[name])) throw new Error(`The address gives ${name} as "${query[name]}", which is no number.`);
  }
  if (query.site) request.site = query.site;
  if (query.ranges) request.ranges = true;
  for (const list of LISTS.filter((each) => query[each])) request[list] = jobsIn(query, list);
  return request;
}

export function jobsIn(query, list) {
  try {
    const lists = JSON.parse(query[list] || "[]");
    if (lists.some(([asset, action]) => typeof asset !== "string" || typeof action !== "string")) throw new TypeError();
    return lists.map((values) =>
      Object.fromEntries(values.map((value, place) => [JOB_FIELDS[place], value]).filter(([, value]) => value !== null)),
    );
  } catch {
    throw new Error(`The address has a damaged list of jobs to ${list}. It may have been cut short.`);
  }
}

/** The same work is the same job, whichever year it is in. */
export const jobKey = ({ asset, action, component }) => JSON.stringify([asset, action, component ?? null]);

/** Puts the job in the list "include" or "exclude". With null, the planner decides on it again. */
export function setChoice(query, job, wantedList) {
  const changes = { offset: query.offset };
  for (const list of LISTS) {
    const jobs = jobsIn(query, list).filter((each) => jobKey(each) !== jobKey(job));
    if (list === wantedList) jobs.push(job);
    changes[list] = jobs.length > 0 ? JSON.stringify(jobs.map(valuesOf)) : null;
  }
  applyFilters(changes);
}

function valuesOf(job) {
  const values = JOB_FIELDS.map((name) => job[name] ?? null);
  return values.slice(0, values.findLastIndex((value) => value !== null) + 1);
}

/** A plan's job as the forecast and the plan file take it. */
export const asWork = ({ asset, action, component, year, cost, risk_after }) => ({
  asset,
  action,
  component,
  year,
  cost,
  risk_after,
});
