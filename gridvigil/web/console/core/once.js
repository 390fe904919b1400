// Requests that are too slow to repeat at every update, or to keep a page waiting.

import { call } from "./api.js";

const TIMEOUT_MS = 600_000;

/**
 * Asks in the background, and paints when the answer comes. The result's `reply` or `error` is set then.
 * Until then, `reply` is `meanwhile`.
 */
export function askOnce(path, query, paint, meanwhile) {
  const request = { pending: true, reply: meanwhile };
  call(path, { query, timeoutMs: TIMEOUT_MS })
    .then(
      (reply) => Object.assign(request, { pending: false, reply, at_s: Date.now() / 1000 }),
      (error) => Object.assign(request, { pending: false, error }),
    )
    .then(paint);
  return request;
}
