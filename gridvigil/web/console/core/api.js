// Calls to the service, with the token.

import { PROGRESS_REPLY_TYPE, answerAfterProgress } from "./progress_reply.js";
import { token } from "./session.js";

const TIMEOUT_MS = 15_000;

/** `status` is 0 when the service did not answer. */
export class ApiError extends Error {
  constructor(message, status, body) {
    super(message);
    Object.assign(this, { status, body });
  }
}

export function queryString(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  const given = pairs.filter(([, value]) => value !== null && value !== undefined && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** With a `signal` there is no timeout, as the caller can cancel. `onProgress` hears of a long study. */
export async function call(
  path,
  { query = {}, method = "GET", json, timeoutMs = TIMEOUT_MS, bearer = token(), read, signal, onProgress } = {},
) {
  const headers = {
    ...(bearer && { Authorization: `Bearer ${bearer}` }),
    ...(json && { "Content-Type": "application/json" }),
    ...(onProgress && { Accept: `${PROGRESS_REPLY_TYPE}, */*` }),
  };
  let response, errorBody;
  try {
    // Relative, so that the console works under a proxy's prefix.
    response = await fetch(`api/v1/${path}${queryString(query)}`, {
      method,
      headers,
      // A single sign-on proxy answers with its login page once the session has run out.
      redirect: "manual",
      body: json && JSON.stringify(json),
      signal: signal ?? AbortSignal.timeout(timeoutMs),
    });
    if (response.headers.get("Content-Type") === PROGRESS_REPLY_TYPE)
      response = await answerAfterProgress(response, onProgress);
    if (response.ok) return await (read ? read(response) : response.json());
    errorBody = await response.json().catch(() => null);
  } catch {
    throw new ApiError("The service does not answer.", 0);
  }
  const status = response.type === "opaqueredirect" ? 401 : response.status;
  throw new ApiError(detailOf(errorBody) ?? `The service answered ${status}.`, status, errorBody);
}

export const get = (path, query) => call(path, { query });
export const post = (path, json, timeoutMs) => call(path, { method: "POST", json, timeoutMs });
export const pathTo = (path, name) => `${path}/${encodeURIComponent(name)}`;

/** Saves a reply as a file. A plain link could not carry the token. */
export async function download(path, fileName, options) {
  const href = URL.createObjectURL(await call(path, { ...options, read: (response) => response.blob() }));
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function detailOf(errorBody) {
  const detail = errorBody?.detail;
  return Array.isArray(detail)
    ? detail.map((fault) => `${fault.loc.at(-1)}: ${fault.msg}`).join("; ")
    : detail;
}
