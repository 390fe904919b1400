"""What the control room has said of an asset: who owns its work, notes, and planned outages."""

import math
from typing import Literal, get_args

from msgspec import Struct, convert

from gridvigil.streams.events.fields.commands import Outcome
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.history.history import History

WorkKind = Literal["assign", "note", "outage", "close"]
_ONE_CLOSING_S = 0.001


class WorkEntry(Struct):
    """One thing that someone did about an asset. `text` is a note, an outage's reason, or what was found."""

    time: str
    kind: WorkKind
    by: str
    component: str | None
    text: str | None
    # Those that a closed action answered. Empty if its event named none.
    rules: list[str]
    owner: str | None = None
    work_order: str | None = None
    until: str | None = None
    outcome: Outcome | None = None


class PlannedOutage(Struct, frozen=True):
    """Planned work on an asset, or on one of its components."""

    time: str
    until: str
    by: str
    reason: str | None
    component: str | None

    @property
    def start_s(self) -> float:
        return seconds(self.time)

    @property
    def until_s(self) -> float:
        return seconds(self.until)


def outages_after(history: History, time_s: float) -> list[PlannedOutage]:
    """Those that have not ended by then, earliest first."""
    return [
        PlannedOutage(
            iso(each.time_s), fields["until"], fields["by"], fields.get("reason"), each.component or None
        )
        for each in history.records("outage")
        if {"by", "until"} <= (fields := each.fields).keys() and seconds(fields["until"]) > time_s
    ]


def outages_at(history: History, time_s: float) -> tuple[list[PlannedOutage], float]:
    """Those under way, and when one next starts or ends."""
    outages = outages_after(history, time_s)
    edges_s = (each.until_s if each.start_s <= time_s else each.start_s for each in outages)
    return [each for each in outages if each.start_s <= time_s], min(edges_s, default=math.inf)


def owner_and_work_order(history: History) -> tuple[str | None, str | None]:
    owner = work_order = None
    for record in sorted(
        [*history.records("assign"), *history.records("note")], key=lambda each: each.time_s
    ):
        fields = record.fields
        if record.kind == "assign" and fields.keys().isdisjoint({"owner", "work_order"}):
            owner = work_order = None
        owner, work_order = fields.get("owner", owner), fields.get("work_order", work_order)
    return owner or None, work_order or None


def is_same_closing(time_s: float, other_s: float) -> bool:
    """An action is closed by one event for each of its alerts, a microsecond apart."""
    return abs(time_s - other_s) < _ONE_CLOSING_S


def work_log(history: History) -> list[WorkEntry]:
    """Newest first."""
    entries: list[WorkEntry] = []
    for kind in get_args(WorkKind):
        for record in history.records(kind):
            fields, last = record.fields, entries[-1] if entries else None
            rules = [fields["rule"]] if "rule" in fields else []
            if last and last.kind == kind == "close" and is_same_closing(seconds(last.time), record.time_s):
                last.rules = list(dict.fromkeys(last.rules + rules))
            elif "by" in fields:
                envelope = {"time": iso(record.time_s), "kind": kind, "component": record.component or None}
                text = fields.get("text") or fields.get("reason")
                entries.append(convert(fields | envelope | {"rules": rules, "text": text}, WorkEntry))
    return sorted(entries, key=lambda each: seconds(each.time))[::-1]
