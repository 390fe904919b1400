// Importing files in two steps: a preview of what they would change, and then the import.

import { h } from "../../../core/dom.js";
import { may } from "../../../core/session.js";
import { emptyState, panel } from "../../../parts/panel.js";
import { fileEntry } from "./file.js";
import { outcome } from "./outcome.js";
import { preview } from "./preview.js";
import { SavedMappings } from "./saved.js";
import { Upload } from "./upload.js";

const TITLE = "Import files";

/** `onStored` is called when an import may have changed the service's data. */
export function uploadPanel({ state, paint }, onStored) {
  if (!may("send"))
    return panel(
      TITLE,
      { class: "whole" },
      emptyState("You may not import files.", "That needs the role engineer, or the write token."),
    );
  const upload = (state.upload ??= new Upload((stored) => {
    paint();
    if (stored) onStored();
  }));
  const saved = (state.savedMappings ??= new SavedMappings(paint));
  const { files, answer, fault, current } = upload;
  return panel(
    TITLE,
    { aside: "Nothing is stored until you import it", class: "whole" },
    h(
      "fieldset.files",
      { disabled: upload.importing },
      dropZone(upload, saved),
      upload.remarks.map((text) => h("p.remark", text)),
      files.map((file) => fileEntry(file, { upload, saved, paint })),
    ),
    h("div", { role: "status" }, files.length > 0 && outcome(upload)),
    answer && h("div.preview", { class: (!current || fault) && "outdated" }, preview(answer)),
  );
}

function dropZone(upload, saved) {
  const add = (files) => {
    saved.load();
    return upload.add([...files]);
  };
  const onchange = ({ target }) => add(target.files).finally(() => (target.value = ""));
  const ondrop = (event) => {
    event.preventDefault();
    add(event.dataTransfer.files);
  };
  const adding = upload.files.length > 0 && !(upload.current && upload.answer?.dry_run === false);
  return h(
    "label.drop",
    { ondrop, ondragover: (event) => event.preventDefault() },
    h("input.unseen", { type: "file", multiple: true, onchange }),
    h("span.button", adding ? "Add files" : "Choose files"),
    h(
      "span",
      "or drop them here: an asset register, laboratory results or a monitor's export, ",
      "as CSV, XLSX, XLS, ODS or JSON",
    ),
  );
}
