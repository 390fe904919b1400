// Shows how each column of a file was read, and lets the user map it to another meaning.

import { h, render } from "../../../core/dom.js";
import { countOf } from "../../../core/format.js";
import { label } from "../../../core/words.js";
import { openForm } from "../../../parts/dialog.js";
import { field } from "../../../parts/panel.js";
import { subjectOf } from "../../../parts/samples.js";
import { table } from "../../../parts/table.js";

const IGNORE = "ignore";
// Meanings that are not measurements. The file reader knows each key as a heading.
const ROLES = [
  ["asset", "Asset id"],
  ["time", "Date or time"],
  ["type", "Type of asset"],
  ["component", "Tank or compartment"],
  ["bushing", "Bushing's name"],
  ["bushing side", "Bushing's winding: HV or LV"],
  ["bushing test", "Bushing's test: C1 or C2"],
  ["source", "Source: laboratory or monitor"],
  ["kind", "Kind of event"],
  ["end", "End of an outage"],
  ["exclude", "Whether to exclude the sample"],
];
const TANKS = [
  ["", "As the row says"],
  ["main tank", "Main tank"],
  ["tap changer", "Tap changer"],
  ["diverter", "Diverter"],
  ["selector", "Selector"],
];
const KINDS_FIRST = ["dga", "oil", "asset"];

export function columnMapping(file, tables, tools) {
  const headings = new Set(tables.flatMap(({ columns }) => columns.map(({ heading }) => heading)));
  const others = [...file.columns.keys()].filter((heading) => !headings.has(heading));
  const unmap = (heading) => {
    file.columns.delete(heading);
    tools.upload.readAgain();
  };
  return [
    tables.map((each) => tableColumns(file, each, tools)),
    others.length > 0 &&
      h(
        "div.actions.mapped",
        h("span.muted", "Also mapped:"),
        others.map((heading) =>
          h(
            "button",
            { key: heading, "aria-label": `Do not map ${heading}`, onclick: () => unmap(heading) },
            `${heading} → ${file.columns.get(heading)} ×`,
          ),
        ),
      ),
  ];
}

function tableColumns(file, { name, format, rows, columns, notes, warnings, read }, tools) {
  const meaning = (column) => [
    column.field
      ? [
          h("code", column.field),
          " ",
          h("span.muted", [column.component, column.kind].filter(Boolean).join(" ")),
        ]
      : h("span.tag", "Ignored"),
    file.columns.has(column.heading) && h("span.tag", "Mapped"),
  ];
  const unit = (column) =>
    column.unit && [h("span", column.unit), column.unit_assumed && h("span.muted", " (assumed)")];
  const button = (column) =>
    column.heading &&
    h(
      "button",
      { "aria-label": `Map ${column.heading}`, onclick: () => askForMeaning(file, column, columns, tools) },
      column.field ? "Change" : "Map",
    );
  const described = [
    ["Column", ({ heading }) => heading, "text"],
    ["Examples", ({ examples }) => examples.join(" | "), "text muted from-s"],
    ["Read as", meaning, "text"],
    ["Unit", unit, "from-xs"],
    ["Note", (column) => column.note, "text muted from-m"],
    [h("span.unseen", "Map"), button, "number"],
  ];
  // The last note of a table that was not read is its refusal, which is shown already.
  const remarks = (read || !columns.length ? notes : notes.slice(0, -1)).filter(
    (text) => !warnings.includes(text),
  );
  return h(
    "div.read",
    { key: name },
    h("h3", `${name}: ${format}, ${countOf(rows, "row")}`),
    remarks.length > 0 &&
      h(
        "ul.remarks",
        remarks.map((text) => h("li", text)),
      ),
    columns.length > 0 && table(described, columns),
  );
}

async function askForMeaning(file, column, columns, { upload, saved }) {
  const fields = (await saved.loadMeanings())?.fields;
  if (!fields) return;
  const { heading, examples } = column;
  const known = [IGNORE, ...ROLES.map(([name]) => name), ...fields.map((each) => each.field)];
  const chosen = known.includes(column.field)
    ? column.field
    : file.columns.get(heading) === IGNORE
      ? IGNORE
      : "";
  const fieldNamed = (name) => fields.find((each) => each.field === name);
  const otherGases = columns.filter((each) => each !== column && each.kind === "dga" && each.unit_assumed);
  const detailsOf = (name) => details(fieldNamed(name), column, otherGases);
  const onchange = ({ target }) => render(target.form.querySelector(".details"), detailsOf(target.value));

  function submit({ meaning, unit, tank, bushing, nameplate, every_gas }) {
    const part = bushing?.trim() || tank;
    if (meaning) file.columns.set(heading, joined(nameplate && "nameplate", part, unit ?? meaning));
    else file.columns.delete(heading);
    const unitName = fieldNamed(meaning)?.units.find((each) => each.meaning === unit)?.unit;
    for (const gas of every_gas ? otherGases : []) {
      const same = fieldNamed(gas.field).units.find((each) => each.unit === unitName);
      if (same) file.columns.set(gas.heading, joined(tankOf(gas), same.meaning));
    }
    upload.readAgain();
  }

  openForm(
    { title: `Map the column ${heading}`, verb: "Map", submit },
    h("p.muted", examples.length > 0 ? `It holds: ${examples.join(" | ")}` : "Its first cells are empty."),
    field("Meaning", h("select", { name: "meaning", value: chosen, onchange }, meaningChoices(fields))),
    h("div.details", detailsOf(chosen)),
  );
}

const joined = (...words) => words.filter(Boolean).join(" ");
const tankOf = ({ component }) =>
  TANKS.findLast(([name]) => component?.replaceAll("_", " ").endsWith(name))?.[0];
const choices = (pairs) => pairs.map(([value, words]) => h("option", { value }, words));

function meaningChoices(fields) {
  const kinds = new Set([...KINDS_FIRST, ...fields.map((each) => each.kinds[0])]);
  const ofKind = (kind) =>
    fields
      .filter((each) => each.kinds[0] === kind)
      .map((each) => [each.field, `${label(each.field)} (${each.field})`])
      .sort(([, a], [, b]) => a.localeCompare(b));
  return [
    choices([
      ["", "As its heading says"],
      [IGNORE, "Ignore it"],
    ]),
    h("optgroup", { label: "Which asset, when and where" }, choices(ROLES)),
    [...kinds].map((kind) => h("optgroup", { label: subjectOf({ kind }) }, choices(ofKind(kind)))),
  ];
}

/** The controls for unit and tank. If a field has several units, the user must choose one. */
function details(mappedField, column, otherGases) {
  if (!mappedField) return null;
  const { units, kinds } = mappedField;
  const same = mappedField.field === column.field;
  const present = units.length === 1 ? units[0] : same && units.find(({ unit }) => unit === column.unit);
  return [
    units.length > 0 &&
      field(
        "Unit in the file",
        h(
          "select",
          { key: mappedField.field, name: "unit", required: true, value: present?.meaning ?? "" },
          units.length > 1 && h("option", { value: "" }, "Choose one"),
          choices(units.map(({ meaning, unit }) => [meaning, unit])),
        ),
      ),
    kinds[0] === "dga" &&
      otherGases.length > 0 &&
      h(
        "label.check",
        h("input", { type: "checkbox", name: "every_gas" }),
        `Also for ${otherGases.map(({ heading }) => heading).join(", ")}`,
      ),
    ["dga", "oil"].includes(kinds[0]) &&
      field("Tank", h("select", { name: "tank", value: (same && tankOf(column)) || "" }, choices(TANKS))),
    kinds.includes("bushing") && [
      field(
        "Bushing",
        h("input", {
          name: "bushing",
          placeholder: "As the row says",
          value: (!tankOf(column) && column.component) || "",
        }),
      ),
      h(
        "label.check",
        h("input", { type: "checkbox", name: "nameplate", checked: same && column.kind === "asset" }),
        "It is a bushing's nameplate value",
      ),
    ],
  ];
}
