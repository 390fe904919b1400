// The console's one dialog. It shows a form, and then the form's result if it has one.

import { focusKeeper, h, render } from "../core/dom.js";
import { may, operator, signedInName, storeOperator } from "../core/session.js";
import { capitalised } from "../core/words.js";
import { field } from "./panel.js";

const NOT_BLANK = ".*\\S.*";
const dialog = document.querySelector("dialog");

export const requiredText = (name, attributes = {}) =>
  h("input", {
    name,
    required: true,
    pattern: NOT_BLANK,
    title: "Not only spaces",
    maxlength: 200,
    ...attributes,
  });
export const nameField = () =>
  signedInName()
    ? h("p.muted", `Signed in as ${signedInName()}`)
    : field("Your name", requiredText("by", { value: operator() }));
export const nameAndReasonFields = () => [nameField(), field("Reason", requiredText("reason"))];

/** A button that only a caller with this right sees. */
export const buttonFor = (right, words, onclick, kind) =>
  may(right) && h("button", { key: kind ?? words, class: kind, onclick }, words);

/**
 * `submit(values, form)` may throw, which keeps the form open with the error's message. If it gives
 * `{title, content}`, that is shown in the form's place. Gives the form.
 */
export function openForm({ title, verb, submit }, ...content) {
  async function onsubmit(event) {
    event.preventDefault();
    const form = event.target;
    const values = Object.fromEntries([...new FormData(form)].map(([name, text]) => [name, text.trim()]));
    if (values.by) storeOperator(values.by);
    const fault = form.querySelector(".fault");
    fault.textContent = "";
    const restoreFocus = focusKeeper();
    // A request that was sent cannot be cancelled, so disable Cancel and Escape while it runs.
    const setBusy = (busy) => {
      for (const button of form.querySelectorAll(".actions button")) button.disabled = busy;
      dialog.oncancel = busy ? (cancelling) => cancelling.preventDefault() : null;
    };
    setBusy(true);
    try {
      const result = await submit(values, form);
      if (!form.isConnected) return;
      if (result) showResult(result.title, result.content);
      else dialog.close();
    } catch (error) {
      fault.textContent = capitalised(error.message);
      if (form.isConnected && !dialog.open) dialog.showModal();
    } finally {
      setBusy(false);
    }
    if (form.isConnected && dialog.open) restoreFocus();
  }

  show(
    h(
      "form",
      { onsubmit },
      h("h2", { id: "dialog-title" }, title),
      content,
      h("p.fault", { role: "alert", unmanaged: true }),
      h(
        "div.actions",
        h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
        h("button.primary", verb),
      ),
    ),
  );
  return dialog.firstChild;
}

function showResult(title, content) {
  show(
    h(
      "div.result",
      h("h2", { id: "dialog-title" }, title),
      content,
      h("div.actions", h("button.primary", { onclick: () => dialog.close() }, "Close")),
    ),
  );
  dialog.querySelector(".actions button").focus({ preventScroll: true });
}

/** Nothing of its form stays in the page. */
export function closeDialog() {
  dialog.close();
  render(dialog);
}

function show(content) {
  // The button that opened it may be gone by the time that it closes.
  if (!dialog.open) {
    const restoreFocus = focusKeeper();
    dialog.onclose = () => dialog.open || restoreFocus();
  }
  // Emptied first, so that nothing typed into the last form is left in this one.
  render(dialog);
  render(dialog, content);
  if (!dialog.open) dialog.showModal();
}
