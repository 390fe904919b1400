// What an import would do or has done, in a sentence, and the buttons that follow from it.

import { h } from "../../../core/dom.js";
import { countOf, listOf } from "../../../core/format.js";
import { capitalised } from "../../../core/words.js";
import { operator, signedInName, storeOperator } from "../../../core/session.js";
import { requiredText } from "../../../parts/dialog.js";
import { refusedText } from "./refusals.js";

const total = (counts) => Object.values(counts).reduce((sum, count) => sum + count, 0);

export function outcome(upload) {
  const { answer, fault } = upload;
  if (upload.importing) return h("div.outcome", h("p.verdict", "Importing…"));
  if (fault) return failure(upload);
  if (!upload.current) return h("div.outcome", h("p.verdict", "Reading…"));
  return h("div.outcome", h("p.verdict", verdict(answer, upload.retried)), importForm(upload));
}

function failure(upload) {
  const { message, importing } = upload.fault;
  const state = importing
    ? "The import may be incomplete. Trying again is safe: nothing is counted twice."
    : "Nothing was stored. The files and their options are kept.";
  return h(
    "div.outcome",
    h("div", h("p.fault", capitalised(message)), h("p.muted", state)),
    h("button.primary", { onclick: () => upload.retry() }, "Try again"),
  );
}

function verdict(answer, retried) {
  const refused = refusedText(answer);
  const sentences = [
    ...effects(answer),
    retried && answer.counts?.held > 0 && "The earlier try may have stored what is held.",
    refused && `Refused: ${refused}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

function effects({ dry_run, accepted, counts }) {
  if (!accepted) return [dry_run ? "Nothing can be imported." : "Nothing was imported."];
  if (!counts) {
    const events = countOf(accepted, "event");
    return [`${dry_run ? "Found" : "Sent"} ${events}, which could not be compared with what is held.`];
  }
  const { held, not_taken, outranked, withdrawn_unmatched: unmatched } = counts;
  const changes = [
    counts.new > 0 && `${dry_run ? "add" : "added"} ${countOf(counts.new, "event")}`,
    counts.changed > 0 && `${dry_run ? "change" : "changed"} ${countOf(counts.changed, "event")}`,
    counts.withdrawn > 0 && `${dry_run ? "withdraw" : "withdrew"} ${countOf(counts.withdrawn, "sample")}`,
  ].filter(Boolean);
  const notTaken = dry_run ? "will not be taken" : `${not_taken === 1 ? "was" : "were"} not taken`;
  return [
    changes.length > 0
      ? `${dry_run ? "Importing will" : "The import"} ${listOf(changes)}.`
      : `Nothing ${dry_run ? "would change" : "changed"}.`,
    held === total(counts) && "All is already held.",
    not_taken > 0 && `${countOf(not_taken, "event")} ${notTaken}.`,
    outranked > 0 && `Dated registrations outrank ${countOf(outranked, "undated one")}.`,
    unmatched > 0 && `${countOf(unmatched, "withdrawal")} ${unmatched === 1 ? "matches" : "match"} nothing.`,
  ];
}

function importForm(upload) {
  const { dry_run, accepted, counts } = upload.answer;
  if (!accepted) return null;
  const notTaken = counts?.not_taken ?? 0;
  const mayImport = dry_run && (!counts || counts.held + notTaken < total(counts));
  if (!mayImport && !notTaken) return null;
  const onsubmit = (event) => {
    event.preventDefault();
    upload.import(signedInName() ?? operator().trim(), event.submitter.name === "overwrite");
  };
  const overwriting = `${mayImport ? "Import and overwrite" : "Overwrite"} ${countOf(notTaken, "event")}`;
  return h(
    "form.actions",
    { onsubmit },
    !signedInName() &&
      h(
        "label.check",
        h("span.muted", "Your name"),
        requiredText("by", { value: operator(), oninput: ({ target }) => storeOperator(target.value) }),
      ),
    mayImport && h("button.primary", "Import"),
    notTaken > 0 && h("button", { name: "overwrite" }, overwriting),
  );
}
