// The bridges that report to the service, the worst first.

import { call, pathTo } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { ago, fixed } from "../../core/format.js";
import { label } from "../../core/words.js";
import { buttonFor, openForm } from "../../parts/dialog.js";
import { withSeverity } from "../../parts/marks.js";
import { panel } from "../../parts/panel.js";
import { table } from "../../parts/table.js";

const PROTOCOLS = { modbus: "Modbus", opcua: "OPC UA", mqtt: "MQTT", kafka: "Kafka", folder: "Folder" };
const SEVERITIES = { silent: "warning", down: "warning", degraded: "info" };
const GONE = ["silent", "stopped"];
const PROBLEMS_SHOWN = 3;

export function bridgesPanel({ items, total }, { status, refresh }) {
  // What a bridge said before it went quiet no longer holds.
  const share = (bridge, part, whole) =>
    !GONE.includes(bridge.state) && bridge[whole] > 0 && `${fixed(bridge[part])} of ${fixed(bridge[whole])}`;
  const forget = ({ name }) => buttonFor("edit", "Forget", () => askToForget(name, refresh));
  const columns = [
    ["Bridge", (bridge) => [h("b", bridge.name), problemsOf(bridge)], "prose"],
    ["State", ({ state }) => withSeverity(SEVERITIES[state], label(state))],
    ["Protocol", ({ protocol }) => PROTOCOLS[protocol], "from-m"],
    ["Sources up", (bridge) => share(bridge, "sources_up", "sources"), "number from-s"],
    ["Points read", (bridge) => share(bridge, "points_read", "points"), "number from-m"],
    ["Sent", ({ events_sent }) => fixed(events_sent), "number from-s"],
    ["Waiting", ({ events_waiting }) => fixed(events_waiting), "number from-m"],
    ["Lost", ({ events_lost }) => withSeverity(events_lost > 0 && "critical", fixed(events_lost)), "number"],
    ["Last report", ({ heard }) => ago(heard, status.time), "muted from-m"],
    ["", (bridge) => GONE.includes(bridge.state) && forget(bridge)],
  ];
  const aside = total > items.length ? `The worst ${fixed(items.length)} of ${fixed(total)}` : null;
  return (
    total > 0 &&
    panel(
      "Bridges",
      { aside, class: "whole" },
      table(columns, items, ({ name }) => name),
    )
  );
}

function problemsOf({ state, problems, problems_total }) {
  if (GONE.includes(state)) return null;
  const lines = problems.map((problem) => h("div.muted", problem));
  const more = problems_total - PROBLEMS_SHOWN;
  const unlisted = problems_total > problems.length && h("div.muted", "The bridge's log has the rest.");
  return [
    lines.slice(0, PROBLEMS_SHOWN),
    more > 0 && h("details", h("summary", `${fixed(more)} more`), lines.slice(PROBLEMS_SHOWN), unlisted),
  ];
}

function askToForget(name, refresh) {
  const submit = () => call(pathTo("bridges", name), { method: "DELETE" }).then(refresh);
  openForm(
    { title: `Forget ${name}`, verb: "Forget", submit },
    h("p", "It leaves this list and the metrics. It comes back if it reports again."),
  );
}
