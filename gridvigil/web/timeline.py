"""What has happened to an asset of any class: work done, time out of service, interruptions and alerts."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from gridvigil.ingest.identity.registrations import UNDATED
from gridvigil.streams.alerts.alert import Alert, Change
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord
from gridvigil.streams.processing.asset import Asset

TimelineKind = Literal["intervention", "service", "interruption", "alert"]
_EVENT_FIELDS = {
    "intervention": ("action", "description", "cost"),
    "service": ("in_service", "reason"),
    "asset": ("in_service",),
    "interruption": ("cause", "short_circuit", "current_ka", "capacity_lost"),
}


class TimelineEntry(Struct, frozen=True, kw_only=True):
    """An event with the fields that it was sent with, or a change of an alert."""

    time: str
    kind: TimelineKind
    component: str | None = None
    # The end of an interruption or of a time out of service. Null if it has not ended, or is not known.
    until: str | None = None
    # Its time has not come, so it does not count yet.
    ahead: bool = False
    # Work or a change of service that is dated ahead, or an interruption that was sent as planned.
    planned: bool = False
    action: str | UnsetType = UNSET
    description: str | UnsetType = UNSET
    cost: float | UnsetType = UNSET
    in_service: bool | UnsetType = UNSET
    reason: str | UnsetType = UNSET
    cause: str | UnsetType = UNSET
    short_circuit: bool | UnsetType = UNSET
    current_ka: float | UnsetType = UNSET
    capacity_lost: float | UnsetType = UNSET
    rule: str | UnsetType = UNSET
    subject: str | UnsetType = UNSET
    severity: Severity | UnsetType = UNSET
    change: Change | UnsetType = UNSET
    message: str | UnsetType = UNSET


class _Event(Struct, frozen=True):
    """An entry that is not written out yet, as a breaker may have thousands."""

    kind: TimelineKind
    time_s: float
    source: EventRecord | Alert
    until_s: float | None = None


class Timeline:
    """Newest first. Only the entries that are asked for are written out."""

    def __init__(
        self, asset: Asset, kinds: Collection[TimelineKind], through_s: float, most_of_each: int | None
    ) -> None:
        self._counted = asset.counted.store.by_identity
        history = asset.history
        events = [
            *(_Event("intervention", each.time_s, each) for each in history.records("intervention")),
            *_service_changes(history, through_s),
            *map(_interruption, history.records("interruption")),
            *(_Event("alert", seconds(each.time), each) for each in asset.state.alert_history()),
        ]
        wanted = [each for each in events if each.time_s <= through_s and (not kinds or each.kind in kinds)]
        self._events = sorted(wanted, key=lambda each: each.time_s)[::-1]
        if most_of_each is not None:
            self._events = list(_first_of_each_kind(self._events, most_of_each))

    def __len__(self) -> int:
        return len(self._events)

    def entries(self, offset: int, limit: int) -> list[TimelineEntry]:
        return [self._entry(each) for each in self._events[offset:][:limit]]

    def _entry(self, event: _Event) -> TimelineEntry:
        source = event.source
        if isinstance(source, Alert):
            return TimelineEntry(
                time=source.time,
                kind="alert",
                rule=source.rule,
                subject=source.subject,
                severity=source.severity,
                change=source.change,
                message=source.message,
            )
        ahead = (source.kind, source.time_s, source.component, source.source) not in self._counted
        return TimelineEntry(
            time=iso(event.time_s),
            kind=event.kind,
            component=source.component or None,
            until=None if event.until_s is None else iso(event.until_s),
            ahead=ahead,
            planned=bool(source.fields.get("planned")) if event.kind == "interruption" else ahead,
            **{name: source.fields[name] for name in _EVENT_FIELDS[source.kind] if name in source.fields},
        )


def _interruption(record: EventRecord) -> _Event:
    minutes = record.fields.get("duration_min")
    until_s = None if minutes is None else record.time_s + 60 * minutes
    return _Event("interruption", record.time_s, record, until_s)


def _service_changes(history: History, through_s: float) -> list[_Event]:
    """Every `service` event, and each dated registration that changes whether the asset is in service."""
    stated = [*history.records("service"), *history.records("asset")]
    # Of the two at one time the service event counts, so it comes last.
    stated.sort(key=lambda record: (record.time_s, record.kind == "service"))
    changes, in_service = [], True
    for record in stated:
        before, in_service = in_service, record.fields.get("in_service", in_service)
        is_change = in_service != before and record.time_s != seconds(UNDATED)
        if record.time_s <= through_s and (record.kind == "service" or is_change):
            changes.append(record)
    events, back_s = [], None
    for record in reversed(changes):
        is_out = record.fields.get("in_service") is False
        events.append(_Event("service", record.time_s, record, back_s if is_out else None))
        if record.fields.get("in_service"):
            back_s = record.time_s
    return events[::-1]


def _first_of_each_kind(events: list[_Event], most: int) -> Iterator[_Event]:
    seen: Counter[TimelineKind] = Counter()
    for event in events:
        seen[event.kind] += 1
        if seen[event.kind] <= most:
            yield event
