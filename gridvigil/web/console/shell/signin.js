// Asks for a token, and keeps it only if the service takes it.

import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { storeToken } from "../core/session.js";
import { sentence } from "../core/words.js";
import { field } from "../parts/panel.js";

const REFUSED = "The service does not know this token.";

/** `byProxy` is for single sign-on. `refusal` says why the service turned a known caller away. */
export function signInPage({ byProxy, refusal }, onSignedIn) {
  if (!byProxy) return tokenForm(refusal, onSignedIn);
  return h(
    "section.panel.signin",
    h("h1", { tabindex: -1 }, "Signed out"),
    h("button.primary", { onclick: () => location.reload() }, "Sign in"),
  );
}

function tokenForm(refusal, onSignedIn) {
  async function submit(event) {
    event.preventDefault();
    const form = event.target;
    const bearer = form.elements.token.value.trim();
    try {
      // An HTTP header can only carry printable ASCII.
      if (!/^[ -~]+$/.test(bearer)) throw new Error(REFUSED);
      await call("status", { bearer });
      storeToken(bearer, form.elements.lasting.checked);
      onSignedIn();
    } catch (error) {
      form.querySelector(".fault").textContent = error.status === 401 ? REFUSED : sentence(error.message);
    }
  }
  return h(
    "form.panel.signin",
    { onsubmit: submit },
    h("h1", { tabindex: -1 }, "Sign in"),
    refusal && h("p", sentence(refusal)),
    h("p.muted", "Your token decides what you may do. The operator of the service can give you one."),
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
