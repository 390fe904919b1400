// The dialogs that merge, rename and delete an asset.

import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { countOf } from "../core/format.js";
import { assetField } from "./asset_field.js";
import { nameAndReasonFields, openForm, requiredText } from "./dialog.js";
import { field, note } from "./panel.js";
import { dateOf, pairsOf, subjectOf } from "./samples.js";
import { table } from "./table.js";

const TIMEOUT_MS = 600_000;
const DIFFERENCES_SHOWN = 200;

/** `onDone(into)` is called once the asset has moved. `into` fills the form in. */
export function askToMerge(asset, onDone, into = "") {
  openForm(
    { title: `Merge ${asset}`, verb: "Merge", submit: (values) => move("merge", asset, values, onDone) },
    h(
      "p.muted",
      `The history of ${asset} moves to the asset below, whose values are kept where the two differ. `,
      "A merge cannot be undone.",
    ),
    assetField("Into the asset", "into", { value: into, except: asset }),
    keepAliasCheckbox(asset),
    nameAndReasonFields(),
  );
}

export function askToRename(asset, onDone) {
  openForm(
    { title: `Rename ${asset}`, verb: "Rename", submit: (values) => move("rename", asset, values, onDone) },
    h("p.muted", "Its history moves to the new id."),
    field("New id", requiredText("into")),
    keepAliasCheckbox(asset),
    nameAndReasonFields(),
  );
}

export function askToDelete({ asset, events }, onDone) {
  async function submit({ by, reason }) {
    await post("register/delete", { asset, by, reason }, TIMEOUT_MS);
    onDone();
    return {
      title: `Deleted ${asset}`,
      content: h("p", "A new event with this id would start a new asset."),
    };
  }
  openForm(
    { title: `Delete ${asset}`, verb: "Delete", submit },
    h(
      "p.muted",
      `This removes the asset, its ${countOf(events, "event")} and its alerts, and cannot be undone. `,
      "To keep the history of a unit that has left service, register it as retired instead.",
    ),
    nameAndReasonFields(),
  );
}

const keepAliasCheckbox = (asset) =>
  h(
    "label.check",
    h("input", { type: "checkbox", name: "keep_alias", checked: true }),
    `Keep ${asset} as an alias, so that later results under it join this asset`,
  );

async function move(action, asset, { into, by, reason, keep_alias }, onDone) {
  const request = { asset, into, by, reason, keep_alias: Boolean(keep_alias) };
  const moved = await post(`register/${action}`, request, TIMEOUT_MS);
  onDone(moved.into);
  const merged = action === "merge";
  return {
    title: merged ? `Merged ${asset} into ${moved.into}` : `Renamed ${asset} to ${moved.into}`,
    content: [h("p", `${countOf(moved.events, "event")} moved.`), merged && droppedValues(moved.differences)],
  };
}

function droppedValues(differences) {
  if (!differences.length) return h("p.muted", "The two did not disagree, so no value was dropped.");
  const columns = [
    ["Record", subjectOf, "text"],
    ["Date", dateOf],
    ["Values", (each) => pairsOf(each, (kept, lost) => `kept ${kept}, dropped ${lost}`), "prose"],
  ];
  return [
    h("p", `The two disagreed in ${countOf(differences.length, "record")}.`),
    table(columns, differences.slice(0, DIFFERENCES_SHOWN)),
    differences.length > DIFFERENCES_SHOWN && note(`The first ${DIFFERENCES_SHOWN}.`),
  ];
}
