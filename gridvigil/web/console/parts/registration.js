// The dialogs that register an asset, and edit its registration.

import { get, post } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { address } from "../core/route.js";
import { choiceName, label, unitOf } from "../core/words.js";
import { nameAndReasonFields, nameField, openForm, requiredText } from "./dialog.js";
import { field, note } from "./panel.js";

const FIRST = ["type", "site", "circuit", "installed", "voltage_kv", "rating_mva", "manufacturer", "serial"];
const INPUT_TYPES = { number: "number", time: "date", text: "text" };

export function askToRegister() {
  async function send({ asset, by }, fields) {
    await post("register/add", { asset, by, fields });
    location.assign(address("asset", { name: asset }));
  }
  openRegistration(
    { title: "Register an asset", verb: "Register", send },
    {},
    field("Id", requiredText("asset")),
    nameField(),
  );
}

export function askToEdit({ asset, registration, in_service }, { refresh }) {
  async function send({ by, reason, correction }, fields) {
    if (!Object.keys(fields).length) throw new Error("Nothing is changed.");
    await post("register/edit", { asset, by, reason, fields, correction: Boolean(correction) });
    await refresh();
  }
  const correction = h(
    "label.check",
    h("input", { type: "checkbox", name: "correction" }),
    "The old values were wrong, so correct the past too",
  );
  const stated = { ...registration, in_service };
  openRegistration({ title: `Edit ${asset}`, verb: "Save", send }, stated, null, [
    correction,
    nameAndReasonFields(),
  ]);
}

/** `send(values, fields)` gets the form's values, and the registration's fields that differ from `stated`. */
function openRegistration({ title, verb, send }, stated, before, after) {
  let shown = [];
  const textOf = ({ field: name, holds }) =>
    String(stated[name] ?? "").slice(0, holds === "time" ? 10 : undefined);

  function submit(values) {
    const changed = shown.filter((each) => values[each.field] !== textOf(each));
    const cleared = changed.find((each) => values[each.field] === "");
    if (cleared) throw new Error(`${label(cleared.field)} can be changed, but not cleared.`);
    return send(
      values,
      Object.fromEntries(changed.map((each) => [each.field, valueOf(each, values[each.field])])),
    );
  }

  function draw(place, { common, by_type }) {
    const typed = Object.fromEntries(new FormData(place.closest("form")));
    const own = by_type[typed.type ?? stated.type] ?? [];
    shown = [...common, ...own].filter(({ holds }) => !["list", "object"].includes(holds));
    const controlOf = (each) => {
      const attributes = { name: each.field, value: typed[each.field] ?? textOf(each) };
      const ofType = { required: true, onchange: () => draw(place, { common, by_type }) };
      return control(each, each.field === "type" ? { ...attributes, ...ofType } : attributes);
    };
    render(
      place,
      h(
        "div.fields",
        FIRST.map((name) => controlOf(shown.find((each) => each.field === name))),
      ),
      h(
        "details",
        h("summary", "More fields"),
        h("div.fields", shown.filter((each) => !FIRST.includes(each.field)).map(controlOf)),
        note("Lists, such as bushings, enclosures and own limits, come from a file on the Data page."),
      ),
    );
  }

  const form = openForm(
    { title, verb, submit },
    before,
    h("div.details.wide", h("p.muted", "Loading…")),
    after,
  );
  const place = form.querySelector(".details");
  get("register/fields").then(
    (forms) => draw(place, forms),
    (error) => render(place, h("p.fault", error.message)),
  );
}

function control({ field: name, holds, choices }, attributes) {
  const options =
    holds === "flag"
      ? [
          ["true", "Yes"],
          ["false", "No"],
        ]
      : choices.map((each) => [each, choiceName(each, name)]);
  const input = INPUT_TYPES[holds]
    ? h("input", { type: INPUT_TYPES[holds], step: holds === "number" && "any", ...attributes })
    : h(
        "select",
        attributes,
        [["", "Not stated"], ...options].map(([value, words]) => h("option", { value }, words)),
      );
  return h("div", { key: name }, field([label(name), unitOf(name)].filter(Boolean).join(", "), input));
}

const valueOf = ({ holds }, text) =>
  holds === "number" ? Number(text) : holds === "flag" ? text === "true" : text;
