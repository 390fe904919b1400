// Mappings kept by the service: using, saving, downloading and deleting them.

import { call, download, get, pathTo, post } from "../../../core/api.js";
import { h } from "../../../core/dom.js";
import { countOf } from "../../../core/format.js";
import { capitalised } from "../../../core/words.js";
import { openForm, requiredText } from "../../../parts/dialog.js";
import { field } from "../../../parts/panel.js";

export class SavedMappings {
  items = [];
  fault = null;
  #meanings;
  #paint;

  constructor(paint) {
    this.#paint = paint;
  }

  load() {
    return this.#reporting(async () => (this.items = (await get("mappings")).items));
  }

  /** What a column or a word can be mapped to. Null if the service did not say. */
  loadMeanings() {
    return this.#reporting(async () => (this.#meanings ??= await get("meanings")));
  }

  download(name) {
    return this.#reporting(() => download(pathTo("mappings", name), `${name}.toml`));
  }

  async #reporting(request) {
    this.fault = null;
    try {
      return await request();
    } catch (error) {
      this.fault = capitalised(error.message);
      return null;
    } finally {
      this.#paint();
    }
  }
}

const same = (given, kept) =>
  given.size === Object.keys(kept).length && Object.entries(kept).every(([key, to]) => given.get(key) === to);

export function savedMappingBar(file, { upload, saved }) {
  const chosen = saved.items.find(({ name }) => name === file.mappingName);
  const unchanged = chosen && same(file.columns, chosen.columns) && same(file.values, chosen.values);
  const onchange = ({ target }) => {
    const { name, columns = {}, values = {} } = saved.items.find((each) => each.name === target.value) ?? {};
    file.mappingName = name;
    file.columns = new Map(Object.entries(columns));
    file.values = new Map(Object.entries(values));
    upload.readAgain();
  };
  const unsaved = !unchanged && file.columns.size + file.values.size > 0;
  return h(
    "div.actions.mapped",
    h(
      "label.check",
      h("span.muted", "Saved mapping"),
      h(
        "select",
        { value: chosen?.name ?? "", onchange },
        h("option", { value: "" }, "None"),
        saved.items.map(({ name }) => h("option", { key: name, value: name }, name)),
      ),
    ),
    chosen && !unchanged && h("span.tag", "Changed"),
    h("button", { disabled: !unsaved, onclick: () => askToSave(file, saved) }, "Save mapping"),
    chosen && [
      h("button", { disabled: !unchanged, onclick: () => saved.download(chosen.name) }, "Download mapping"),
      h("button", { onclick: () => askToDelete(chosen, saved) }, "Delete mapping"),
    ],
    h("span.fault", saved.fault),
  );
}

const sizeOf = (columns, words) => `${countOf(columns, "column")} and ${countOf(words, "word")}`;

function askToSave(file, saved) {
  let warnedOf;
  async function submit({ name }) {
    await saved.load();
    if (![file.mappingName, warnedOf].includes(name) && saved.items.some((each) => each.name === name)) {
      warnedOf = name;
      throw new Error("Another mapping has this name. Press Save again to replace it.");
    }
    const [columns, values] = [file.columns, file.values].map((pairs) => Object.fromEntries(pairs));
    file.mappingName = (await post("mappings", { name, columns, values })).name;
    await saved.load();
  }
  openForm(
    { title: "Save the mapping", verb: "Save", submit },
    h("p.muted", `It maps ${sizeOf(file.columns.size, file.values.size)}. The file's options are not saved.`),
    field("Name", requiredText("name", { value: file.mappingName ?? "" })),
  );
}

function askToDelete({ name, columns, values }, saved) {
  async function submit() {
    await call(pathTo("mappings", name), { method: "DELETE" });
    await saved.load();
  }
  const size = sizeOf(Object.keys(columns).length, Object.keys(values).length);
  openForm(
    { title: `Delete the mapping ${name}`, verb: "Delete", submit },
    h("p.muted", `It maps ${size}, and is deleted for every user. Past imports are not changed.`),
  );
}
