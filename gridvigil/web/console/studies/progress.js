// How far a long study has got, with a way to stop it.

import { h } from "../core/dom.js";
import { fixed } from "../core/format.js";

/** `request` is from `inBackground`. Nothing is shown once it has ended. */
export function studyProgress(request) {
  if (!request?.pending) return null;
  const { step, done, total } = request.progress ?? { step: "Starting" };
  return h(
    "div.progress",
    // Only the step is announced. A count that changes five times a second would drown a screen reader.
    h("p", h("span", { role: "status" }, step), total > 0 ? `: ${fixed(done)} of ${fixed(total)}` : "…"),
    // The renderer sets `value` as a property, which cannot be unset. So each kind of bar has its own key.
    total > 0
      ? h("progress", { key: "counted", "aria-label": step, max: total, value: done })
      : h("progress", { key: "uncounted", "aria-label": step }),
    h("button", { type: "button", onclick: request.cancel }, "Cancel"),
  );
}
