// Asks for the report, as of any day, and saves it as a page or as a workbook.

import { h } from "../core/dom.js";
import { address, applyFilters } from "../core/route.js";
import { loadSiteNames } from "../parts/filters.js";
import { downloadFault, startDownload } from "../studies/download.js";
import { heading, note, panel } from "../parts/panel.js";
import { studyProgress } from "../studies/progress.js";
import { studyForm } from "../studies/form.js";

const FIELDS = ["as_of", "site", "budget", "risk_target", "target_year", "years"];
const CONTENTS = [
  "A summary of the network's health and risk",
  "The action list",
  "Health by criticality",
  "How risk moved over the year, and why",
  "The forecast with and without the plan",
  "The assumptions and the profile",
];
// Not in the page's state, because the report goes on while another page is open.
let latest = null;

export const title = () => "Report";
export const load = (_, state) => loadSiteNames(state);

export function view(_, context) {
  function submit(values, button) {
    const fileName = `gridvigil-report-${values.as_of || context.status.time.slice(0, 10)}.${button.name}`;
    latest?.request.cancel();
    latest = { fileName, request: startDownload(`report.${button.name}`, fileName, { query: values }, context.paint) };
    applyFilters(values);
  }
  const { request, fileName } = latest ?? {};
  return [
    heading("Report", "For a manager or a regulator, as of any day"),
    panel(
      "What to report on",
      {},
      studyForm(
        FIELDS,
        context,
        submit,
        h("button.primary", { name: "html" }, "Download HTML"),
        h("button", { name: "xlsx" }, "Download workbook"),
      ),
      studyProgress(request),
      h(
        "p.outcome",
        downloadFault(request),
        h("span", { role: "status" }, request?.cancelled ? "Cancelled." : request?.at_s && `Saved as ${fileName}.`),
      ),
      note(
        "With no date, it is as of now. The budget or the target sets the report's plan. To add or drop jobs first, ",
        h("a.past", { href: address("plan", context.query) }, "make the plan"),
        " and download its report there.",
      ),
    ),
    panel(
      "What it holds",
      {},
      h(
        "ul.remarks",
        CONTENTS.map((text) => h("li", text)),
      ),
      note("The HTML is one file that needs no network. Open it and print it for a PDF."),
    ),
  ];
}
