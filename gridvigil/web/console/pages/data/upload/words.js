// Shows the words in a file's cells that were not understood, and lets the user map a word.

import { h } from "../../../core/dom.js";
import { openForm, requiredText } from "../../../parts/dialog.js";
import { field } from "../../../parts/panel.js";

const YES_OR_NO = ["yes", "no"];

export function wordMapping(file, tables, tools) {
  const ask = (word, column) => () => askForMeaning(file, word, column, tools);
  const unknown = tables.flatMap(({ name, columns, unknown_words }) =>
    Object.entries(unknown_words).map(([heading, words]) => {
      const column = columns.find((each) => each.heading === heading);
      return h(
        "div.actions.mapped",
        { key: `${name} ${heading}` },
        h("span", `Not understood in ${heading}:`),
        words.map((word) =>
          h("button", { key: word, "aria-label": `Map the word ${word}`, onclick: ask(word, column) }, word),
        ),
      );
    }),
  );
  const unmap = (word) => {
    file.values.delete(word);
    tools.upload.readAgain();
  };
  const mapped = [...file.values].map(([word, meaning]) =>
    h(
      "button",
      { key: word, "aria-label": `Do not map ${word}`, onclick: () => unmap(word) },
      `${word} → ${meaning} ×`,
    ),
  );
  return [
    unknown,
    (file.showsColumns || mapped.length > 0) &&
      h(
        "div.actions.mapped",
        mapped.length > 0 && h("span.muted", "Mapped words:"),
        mapped,
        h("button", { onclick: ask("", null) }, "Map a word"),
      ),
  ];
}

async function askForMeaning(file, written, column, { upload, saved }) {
  const meanings = await saved.loadMeanings();
  if (!meanings) return;
  const { fields, words } = meanings;
  const own = words[column?.field] ?? fields.find((each) => each.field === column?.field)?.choices;
  const every = [...Object.values(words).flat(), ...YES_OR_NO, ...fields.flatMap(({ choices }) => choices)];
  const offered = own?.length > 0 ? own : [...new Set(every)];

  function submit({ word, meaning }) {
    if (meaning.includes("=")) throw new Error("A meaning cannot hold an equals sign.");
    file.values.set(word, meaning);
    upload.readAgain();
  }

  openForm(
    { title: "Map a word", verb: "Map", submit },
    h("p.muted", "It applies in this file's columns of types, tanks, sources, grades and yes or no."),
    field("Word in the file", requiredText("word", { value: written })),
    field(
      "Meaning",
      requiredText("meaning", { list: "meanings", autocomplete: "off", autofocus: Boolean(written) }),
    ),
    own?.length > 0 && h("p.muted", `${column.heading} takes: ${own.join(", ")}.`),
    h(
      "datalist",
      { id: "meanings" },
      offered.map((value) => h("option", { value })),
    ),
  );
}
