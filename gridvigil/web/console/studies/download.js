// Buttons that save a file from the service.

import { download } from "../core/api.js";
import { h } from "../core/dom.js";
import { inBackground } from "../core/once.js";
import { capitalised } from "../core/words.js";

/** Leaving the page does not cancel it, so the file still arrives. */
export function startDownload(path, fileName, request, paint) {
  return inBackground((options) => download(path, fileName, { ...request, ...options }), { paint });
}

export const downloadFault = (request) =>
  request?.error && h("span.fault", { role: "alert" }, capitalised(request.error.message));

/** `file` is one of the export's tables and its format, such as "fleet.xlsx". */
export const exportButton = (words, file, query, context) =>
  fileButton(words, `export/${file}`, query, context);

export function fileButton(words, path, query, { state, paint }) {
  const file = path.split("/").at(-1);
  const request = (state.exports ??= {})[file];
  function onclick() {
    state.exports[file] = startDownload(path, `gridvigil-${file}`, { query }, paint);
    paint();
  }
  return [
    downloadFault(request),
    h("button", { key: file, onclick, disabled: request?.pending }, request?.pending ? "Exporting…" : words),
  ];
}
