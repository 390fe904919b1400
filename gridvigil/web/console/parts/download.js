// A button that saves one of the export's tables.

import { download } from "../core/api.js";
import { h } from "../core/dom.js";

const TIMEOUT_MS = 600_000;

/** `file` is the table and its format, such as "fleet.xlsx". */
export function exportButton(words, file, query, { state, paint }) {
  const progress = ((state.exports ??= {})[file] ??= {});
  async function onclick() {
    Object.assign(progress, { busy: true, failure: null });
    paint();
    try {
      await download(`export/${file}`, `gridvigil-${file}`, TIMEOUT_MS, query);
    } catch (error) {
      progress.failure = error.message;
    }
    progress.busy = false;
    paint();
  }
  return [
    progress.failure && h("span.fault", { role: "alert" }, progress.failure),
    h("button", { key: file, onclick, disabled: progress.busy }, progress.busy ? "Exporting…" : words),
  ];
}
