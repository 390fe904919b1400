// The files that are being imported, each with its own options, and the service's answer about them.

import { post } from "../../../core/api.js";

const TIMEOUT_MS = 600_000;
const TYPING_MS = 600;
const MAX_BYTES = 32 * 1024 * 1024;

export class Upload {
  /** Each is `{name, size, content, options, columns, values}`, plus the state of its controls. */
  files = [];
  /** Notes on the files last chosen that were left out or that replaced another. */
  remarks = [];
  answer = null;
  /** `{message, importing}`, when the last request failed. */
  fault = null;
  importing = false;
  /** Whether the answer is to a second try at an import. */
  retried = false;

  #onChange;
  #timer;
  #sending = false;
  // Edits are counted, so that an answer about earlier options is never shown as current.
  #edits = 0;
  #answered = 0;
  #lastImport = null;

  /** `onChange(stored)` is told whether the service's data may have changed too. */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  /** Whether the answer or fault is about the files and options as they now stand. */
  get current() {
    return this.#answered === this.#edits;
  }

  async add(chosen) {
    // Copied now, so that what is imported is what was previewed, even if a file is saved again meanwhile.
    const contents = await Promise.all(chosen.map((file) => file.size <= MAX_BYTES && base64Of(file)));
    if (this.importing || !chosen.length) return;
    if (this.current && this.answer?.dry_run === false) Object.assign(this, { files: [], answer: null });
    this.remarks = chosen.map((file, place) => this.#addOne(file, contents[place])).filter(Boolean);
    this.readAgain();
  }

  #addOne({ name, size }, content) {
    const others = this.files.filter((file) => file.name !== name);
    if (others.reduce((sum, file) => sum + file.size, size) > MAX_BYTES)
      return `${name} was left out: an import holds at most 32 MB. Use gridvigil send for more.`;
    if (content === null) return `${name} was left out: the browser could not read it.`;
    const replaced = others.length < this.files.length;
    this.files = [...others, { name, size, content, options: {}, columns: new Map(), values: new Map() }];
    return replaced && `${name} took the place of the file of that name, and starts with no options.`;
  }

  remove(file) {
    this.files = this.files.filter((each) => each !== file);
    this.remarks = [];
    this.readAgain();
  }

  /** To be called after any change to a file's options or mapping. */
  readAgain({ typing = false } = {}) {
    this.#edits += 1;
    this.fault = null;
    clearTimeout(this.#timer);
    if (!this.files.length) {
      this.answer = null;
      this.#answered = this.#edits;
    } else if (typing) this.#timer = setTimeout(() => this.#send(null), TYPING_MS);
    else this.#send(null);
    this.#onChange(false);
  }

  import(by, overwrite) {
    if (this.current) this.#send({ by, overwrite });
  }

  retry() {
    if (this.fault?.importing) this.#send(this.#lastImport);
    else this.readAgain();
  }

  /** One request at a time, as the service reads few files at once. `confirmation` is null for a preview. */
  async #send(confirmation) {
    if (this.#sending) return;
    const edits = this.#edits;
    const request = { files: this.files.map(fileRequest), dry_run: !confirmation, ...confirmation };
    this.#sending = true;
    this.#lastImport = confirmation;
    Object.assign(this, {
      importing: Boolean(confirmation),
      retried: Boolean(this.fault?.importing),
      fault: null,
    });
    this.#onChange(false);
    const outcome = await post("imports", request, TIMEOUT_MS).then(
      (answer) => ({ answer }),
      // Files with no usable row get an error status, but the reply still says how they were read.
      ({ body, message }) =>
        body?.tables ? { answer: body } : { fault: { message, importing: Boolean(confirmation) } },
    );
    this.#sending = this.importing = false;
    if (edits === this.#edits) {
      Object.assign(this, outcome);
      this.#answered = edits;
    } else if (this.files.length > 0) this.readAgain();
    this.#onChange(Boolean(confirmation));
  }

  tablesOf(file) {
    return (this.answer?.tables ?? []).filter((table) => belongsTo(file, table.name));
  }

  causesOf(file) {
    return (this.answer?.causes ?? []).filter((cause) => belongsTo(file, cause.file));
  }
}

/** A sheet is named as in "book.xlsx [Sheet 1]". */
const belongsTo = (file, name) => name === file.name || name?.startsWith(`${file.name} [`);

function fileRequest({ name, content, options, columns, values }) {
  const given = Object.entries(options).map(([option, text]) => [option, text.trim()]);
  const { day_first, ...others } = Object.fromEntries(given.filter(([, text]) => text));
  const pairs = (mapping) => [...mapping].map(([written, meaning]) => `${written}=${meaning}`);
  return {
    name,
    content,
    ...others,
    day_first: day_first && day_first === "true",
    column: pairs(columns),
    value: pairs(values),
  };
}

/** Null if the file cannot be read, for example because it is a folder. */
function base64Of(file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => resolve(null);
    reader.readAsDataURL(file);
  });
}
