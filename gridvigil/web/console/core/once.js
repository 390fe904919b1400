// Requests that are too slow to repeat at every update, or to keep a page waiting.

import { call } from "./api.js";
import { now_s } from "./clock.js";

/**
 * Starts `work(options)`, which passes its options on to `call`, and paints as it goes. The result has
 * `progress` while it is `pending`, and then `reply`, `error` or `cancelled`. Until then, `reply` is
 * `meanwhile`. It is cancelled by `cancel()`, or by the signal `leaving`. The service then ends the study.
 */
export function inBackground(work, { paint, leaving }, meanwhile) {
  const controller = new AbortController();
  const signal = AbortSignal.any([controller.signal, leaving].filter(Boolean));
  const request = { pending: true, reply: meanwhile, progress: null, cancel: () => controller.abort() };
  const onProgress = (progress) => {
    request.progress = progress;
    paint();
  };
  work({ signal, onProgress })
    .then(
      (reply) => ({ reply, at_s: now_s() }),
      (error) => (signal.aborted ? { cancelled: true } : { error }),
    )
    .then((outcome) => {
      Object.assign(request, outcome, { pending: false });
      paint();
    });
  return request;
}

export const askOnce = (path, query, context, meanwhile) =>
  inBackground((options) => call(path, { query, ...options }), context, meanwhile);
