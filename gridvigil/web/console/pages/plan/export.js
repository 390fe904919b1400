// Saves the plan on screen: as a file that `forecast --plan` reads, or within the report.

import { h } from "../../core/dom.js";
import { downloadFault, startDownload } from "../../studies/download.js";
import { note, panel } from "../../parts/panel.js";
import { studyProgress } from "../../studies/progress.js";
import { asWork } from "./request.js";

export function exportPanel({ reply: { plan, request }, pending }, { query, state, paint }) {
  const button = (words, name, format, asked) => {
    const onclick = () => {
      const fileName = `gridvigil-${name}-${plan.as_of.slice(0, 10)}.${format}`;
      state.saving?.cancel();
      state.saving = startDownload(`studies/${name}.${format}`, fileName, { method: "POST", ...asked() }, paint);
      paint();
    };
    // While a new plan is worked out, the one on screen no longer matches the choices.
    return h("button", { onclick, disabled: pending }, words);
  };
  const jobs = () => ({ json: { plan: plan.interventions.map(asWork) } });
  const report = () => ({ json: { site: request.site, plan: request }, query: { as_of: query.as_of } });
  return panel(
    "Export",
    {},
    h(
      "div.actions",
      button("Plan as CSV", "plan", "csv", jobs),
      button("Plan as workbook", "plan", "xlsx", jobs),
      button("Report as HTML", "report", "html", report),
      button("Report as workbook", "report", "xlsx", report),
      downloadFault(state.saving),
    ),
    studyProgress(state.saving),
    note(h("code", "gridvigil forecast --plan FILE"), " reads either plan file. The report works the plan out again, with these choices."),
  );
}
