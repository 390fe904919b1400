// Calls to the service, with the token.

const TOKEN = "gridvigil.token";
const PATIENCE_MS = 15_000;

/** `status` is 0 when the service did not answer. */
export class ApiError extends Error {
  constructor(message, status, body) {
    super(message);
    Object.assign(this, { status, body });
  }
}

export function token() {
  return sessionStorage.getItem(TOKEN) ?? localStorage.getItem(TOKEN);
}

export function keepToken(value, lasting = false) {
  sessionStorage.removeItem(TOKEN);
  localStorage.removeItem(TOKEN);
  if (value) (lasting ? localStorage : sessionStorage).setItem(TOKEN, value);
}

export function queryOf(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  const given = pairs.filter(([, value]) => value !== null && value !== undefined && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export async function call(
  path,
  { query = {}, method = "GET", json, patienceMs = PATIENCE_MS, bearer = token(), read } = {},
) {
  const headers = {
    ...(bearer && { Authorization: `Bearer ${bearer}` }),
    ...(json && { "Content-Type": "application/json" }),
  };
  let response, answer;
  try {
    // Relative, so that the console works under a proxy's prefix.
    response = await fetch(`api/v1/${path}${queryOf(query)}`, {
      method,
      headers,
      body: json && JSON.stringify(json),
      signal: AbortSignal.timeout(patienceMs),
    });
    if (response.ok) return await (read ? read(response) : response.json());
    answer = await response.json().catch(() => null);
  } catch {
    throw new ApiError("The service does not answer.", 0);
  }
  throw new ApiError(detailOf(answer) ?? `The service answered ${response.status}.`, response.status, answer);
}

export const get = (path, query) => call(path, { query });
export const post = (path, json, patienceMs) => call(path, { method: "POST", json, patienceMs });
export const named = (path, name) => `${path}/${encodeURIComponent(name)}`;

/** Saves a reply as a file. A plain link could not carry the token. */
export async function download(path, fileName, patienceMs) {
  const href = URL.createObjectURL(await call(path, { patienceMs, read: (response) => response.blob() }));
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function detailOf(answer) {
  const detail = answer?.detail;
  return Array.isArray(detail)
    ? detail.map((fault) => `${fault.loc.at(-1)}: ${fault.msg}`).join("; ")
    : detail;
}
