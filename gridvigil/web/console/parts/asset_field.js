// A field for an asset's id, which suggests ids as it is typed.

import { get } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { requiredText } from "./dialog.js";
import { field } from "./panel.js";

const SUGGESTIONS = 20;

/** `except` is never suggested. */
export function assetField(words, name, { value = "", except } = {}) {
  async function oninput({ target }) {
    const search = target.value;
    // Suggestions are a convenience: the id can be typed without them.
    const found = await get("assets", { view: "summary", search, limit: SUGGESTIONS }).catch(() => null);
    if (!found || target.value !== search || !target.list) return;
    const others = found.items.filter(({ asset }) => asset !== except);
    render(
      target.list,
      others.map((each) => h("option", { value: each.asset }, each.site)),
    );
  }
  return [
    field(words, requiredText(name, { value, list: "assets", oninput })),
    h("datalist", { id: "assets" }),
  ];
}
