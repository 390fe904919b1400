// Asks for a token, and keeps it only if the service takes it.

import { call, storeToken } from "../core/api.js";
import { h } from "../core/dom.js";
import { field } from "../parts/panel.js";

const REFUSED = "The service does not know this token.";

export function signInPage(refresh) {
  async function submit(event) {
    event.preventDefault();
    const form = event.target;
    const bearer = form.elements.token.value.trim();
    try {
      // An HTTP header can only carry printable ASCII.
      if (!/^[ -~]+$/.test(bearer)) throw new Error(REFUSED);
      await call("status", { bearer });
      storeToken(bearer, form.elements.lasting.checked);
      refresh();
    } catch (error) {
      form.querySelector(".fault").textContent = error.status === 401 ? REFUSED : error.message;
    }
  }
  return h(
    "form.panel.signin",
    { onsubmit: submit },
    h("h1", { tabindex: -1 }, "Sign in"),
    h(
      "p.muted",
      "The read token shows everything. The write token also lets you acknowledge, shelve, import and correct.",
    ),
    field(
      "Token",
      h("input", {
        name: "token",
        type: "password",
        required: true,
        autofocus: true,
        autocomplete: "current-password",
      }),
    ),
    h("label.check", h("input", { name: "lasting", type: "checkbox" }), "Stay signed in on this screen"),
    h("p.fault", { role: "alert", unmanaged: true }),
    h("button.primary", "Sign in"),
  );
}
