// The console's one dialog. It shows a form, and then the form's result if it has one.

import { h, render } from "../core/dom.js";
import { capitalised } from "../core/words.js";
import { field } from "./panel.js";

const OPERATOR_KEY = "gridvigil.operator";
const NOT_BLANK = ".*\\S.*";
const dialog = document.querySelector("dialog");

export const operator = () => localStorage.getItem(OPERATOR_KEY) ?? "";
export const storeOperator = (name) => localStorage.setItem(OPERATOR_KEY, name);

export const requiredText = (name, attributes = {}) =>
  h("input", { name, required: true, pattern: NOT_BLANK, maxlength: 200, ...attributes });
export const nameField = () => field("Your name", requiredText("by", { value: operator() }));
export const nameAndReasonFields = () => [nameField(), field("Reason", requiredText("reason"))];

/**
 * `submit(values)` may throw, which keeps the form open with the error's message. If it gives
 * `{title, content}`, that is shown in the form's place.
 */
export function openForm({ title, verb, submit }, ...content) {
  async function onsubmit(event) {
    event.preventDefault();
    const form = event.target;
    const values = Object.fromEntries([...new FormData(form)].map(([name, text]) => [name, text.trim()]));
    if (values.by) storeOperator(values.by);
    const fault = form.querySelector(".fault");
    fault.textContent = "";
    // A request that was sent cannot be cancelled, so disable Cancel and Escape while it runs.
    const setBusy = (busy) => {
      for (const button of form.querySelectorAll(".actions button")) button.disabled = busy;
      dialog.oncancel = busy ? (cancelling) => cancelling.preventDefault() : null;
    };
    setBusy(true);
    try {
      const result = await submit(values);
      if (result) showResult(result.title, result.content);
      else if (form.isConnected) dialog.close();
    } catch (error) {
      fault.textContent = capitalised(error.message);
      if (form.isConnected && !dialog.open) dialog.showModal();
    }
    setBusy(false);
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

function show(content) {
  // Emptied first, so that nothing typed into the last form is left in this one.
  render(dialog);
  render(dialog, content);
  if (!dialog.open) dialog.showModal();
}
