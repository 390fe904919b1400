// One file of an import: what was found in it, and its options.

import { h } from "../../../core/dom.js";
import { countOf, fixed, number } from "../../../core/format.js";
import { withSeverity } from "../../../parts/marks.js";
import { field } from "../../../parts/panel.js";
import { isWholeFile, whyNotRead } from "./refusals.js";
import { columnMapping } from "./columns.js";
import { savedMappingBar } from "./saved.js";
import { wordMapping } from "./words.js";

export function fileEntry(file, tools) {
  const { upload, paint } = tools;
  const tables = upload.tablesOf(file);
  // If a file gave no events, open its options and columns, since one of them needs changing.
  if (upload.current && upload.answer && !tables.some(({ events }) => Object.keys(events).length > 0)) {
    file.showsOptions ??= true;
    file.showsColumns ??= true;
  }
  const toggle = (part, words, set) => {
    const onclick = () => {
      file[part] = !file[part];
      paint();
    };
    return h("button", { "aria-expanded": String(Boolean(file[part])), onclick }, words, set && ` (${set})`);
  };
  const given = Object.values(file.options).filter((text) => text.trim()).length;
  const unread = upload.causesOf(file).filter(isWholeFile);
  const mapped = file.columns.size + file.values.size;
  return h(
    "div.file",
    { key: file.name, role: "group", "aria-label": file.name },
    h(
      "div.line",
      h("b", file.name),
      h("span.muted", summary(file, tables)),
      h(
        "div.actions",
        toggle("showsOptions", "Options", given > 0 && `${given} set`),
        toggle("showsColumns", "Columns", mapped > 0 && `${mapped} mapped`),
        h("button", { onclick: () => upload.remove(file) }, "Remove"),
      ),
    ),
    unread.map((cause) => h("p.remark", withSeverity("warning", "Not read:"), " ", whyNotRead(cause))),
    file.showsOptions && options(file.options, upload),
    file.showsColumns && [savedMappingBar(file, tools), columnMapping(file, tables, tools)],
    wordMapping(file, tables, tools),
  );
}

function summary({ size }, tables) {
  const columns = tables.filter(({ read }) => read).flatMap((table) => table.columns);
  const rows = tables.reduce((sum, table) => sum + table.rows, 0);
  return [
    size < 1e6 ? `${fixed(Math.ceil(size / 1e3))} kB` : `${number(size / 1e6, 2)} MB`,
    tables.length > 1 && countOf(tables.length, "table"),
    rows > 0 && countOf(rows, "row"),
    columns.length > 0 &&
      `${columns.filter((column) => column.field).length} of ${countOf(columns.length, "column")} understood`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Each label includes the command-line flag, because the file reader's messages name the flags. */
function options(given, upload) {
  const bound = (name, typing) => ({
    name,
    value: given[name] ?? "",
    oninput: ({ target }) => {
      given[name] = target.value;
      upload.readAgain({ typing });
    },
  });
  const named = (words, flag) => [words, " ", h("code", flag)];
  // The browser would otherwise offer what was typed for the last file.
  const text = (name, placeholder) => h("input", { ...bound(name, true), placeholder, autocomplete: "off" });
  const select = (name, pairs) =>
    h(
      "select",
      bound(name, false),
      pairs.map(([value, words]) => h("option", { value }, words)),
    );
  return h(
    "div.options",
    field(named("Asset", "--asset"), text("asset", "For rows that name none")),
    field(
      named("Source", "--source"),
      select("source", [
        ["", "Lab or site test"],
        ["online", "Online monitor"],
      ]),
    ),
    field(named("Part", "--component"), text("component", "main_tank")),
    field(named("Date", "--date"), text("date", "For rows that have none")),
    field(
      named("Dates", "--day-first"),
      select("day_first", [
        ["", "As the file shows"],
        ["true", "Day first"],
        ["false", "Month first"],
      ]),
    ),
    field(
      named("Decimal", "--decimal"),
      select("decimal", [
        ["", "As the file shows"],
        ["point", "Point: 1.5"],
        ["comma", "Comma: 1,5"],
      ]),
    ),
    field(named("Zone", "--timezone"), text("timezone", "UTC")),
    field(named("Encoding", "--encoding"), text("encoding", "As the file shows")),
    field(named("Sheet", "--sheet"), text("sheet", "Every sheet")),
  );
}
