"""What sending some events would do to what a service holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any, Literal, get_args

import msgspec
from msgspec.structs import replace

from gridvigil.ingest.identity.registrations import BESIDE_RESULTS, UNDATED
from gridvigil.streams.events.event import Event, EventPlace, FieldValues, Identity, Refused
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.events.kinds import REMOVAL_KINDS
from gridvigil.streams.history.corrections import EventVersions
from gridvigil.streams.history.history import History

ChangeOutcome = Literal[
    "new",
    "changed",
    "held",
    # It differs from what is held, which was corrected or withdrawn since. Overwriting makes it win.
    "not_taken",
    # A registration that differs from one with a later date.
    "outranked",
    "withdrawn",
    "withdrawn_unmatched",
]
# By field: the JSON value that is held, and the one that was given.
HeldAndGiven = dict[str, tuple[Any, Any]]
_CHANGES_LISTED = 100
_BESIDE_RESULTS_S, _UNDATED_S = seconds(BESIDE_RESULTS), seconds(UNDATED)


class EventChange(msgspec.Struct):
    """What sending one event does to what the service holds."""

    outcome: ChangeOutcome
    asset: str
    kind: str
    component: str | None
    time: str | None
    file: str | None
    line: int | None
    values: HeldAndGiven


class ImportComparison(msgspec.Struct):
    """What sending some events would change, counted by outcome."""

    # A row may give several events. Versions of one event count once.
    counts: dict[ChangeOutcome, int] = msgspec.field(
        default_factory=lambda: dict.fromkeys(get_args(ChangeOutcome), 0)
    )
    # The first few changes of each outcome other than "new".
    changes: list[EventChange] = []
    # Each asset with events that can have no effect, and why.
    no_effect: list[tuple[str, str]] = []

    def add(self, other: "ImportComparison") -> None:
        self.no_effect += other.no_effect
        for outcome, count in other.counts.items():
            room = max(_CHANGES_LISTED - self.counts[outcome], 0)
            self.changes += [each for each in other.changes if each.outcome == outcome][:room]
            self.counts[outcome] += count


def shown_time(event: Event) -> str | None:
    """None for a registration that had no date."""
    undated = event.kind == "asset" and event.time_s in (_BESIDE_RESULTS_S, _UNDATED_S)
    return None if undated else iso(event.time_s)


def compare(
    events: Iterable[tuple[Event, EventPlace]], history_of: Callable[[str], History | None]
) -> ImportComparison:
    """`events` come asset by asset. Each history is changed, so it must be a copy."""
    comparison = ImportComparison()
    for asset, placed in groupby(events, key=lambda item: item[0].asset):
        for (event, place), outcome, values in _outcomes(placed, history_of(asset)):
            comparison.counts[outcome] += 1
            if outcome != "new" and comparison.counts[outcome] <= _CHANGES_LISTED:
                where = event.component or None, shown_time(event), place.file, place.line
                comparison.changes.append(EventChange(outcome, asset, event.kind, *where, values))
    return comparison


def _outcomes(
    placed: Iterable[tuple[Event, EventPlace]], history: History | None
) -> Iterator[tuple[tuple[Event, EventPlace], ChangeOutcome, HeldAndGiven]]:
    by_identity: dict[Identity, list[tuple[Event, EventPlace]]] = {}
    for item in placed:
        if item[0].kind not in REMOVAL_KINDS:
            by_identity.setdefault(item[0].identity, []).append(item)
    registered = dict(history.registration) if history else {}
    for versions in by_identity.values():
        events = [event for event, _ in versions]
        given = _as_given(events)
        if history:
            yield versions[-1], *_outcome(events, given, history, registered)
        else:
            yield versions[-1], _outcome_if_not_held(events, given), {}


def _as_given(events: Sequence[Event]) -> EventVersions:
    if len(events) == 1:
        return EventVersions(events[0].fields, {}, [])
    given = EventVersions.starting_from(None)
    with suppress(Refused):
        for event in events:
            given = given.corrected(event.fields, event.revision, event.overwrite) or given
    return given


def _outcome_if_not_held(events: Sequence[Event], given: EventVersions) -> ChangeOutcome:
    if not given.fields.get("withdrawn"):
        return "new"
    return "withdrawn_unmatched" if all(event.fields.get("withdrawn") for event in events) else "withdrawn"


def _outcome(
    events: Sequence[Event], given: EventVersions, history: History, registered: FieldValues
) -> tuple[ChangeOutcome, HeldAndGiven]:
    kind, time_s, *_ = identity = events[0].identity
    before = history.versions_of(identity)
    for event in events:
        with suppress(Refused):  # The reason is reported when the event is sent.
            history.fold(event if event.overwrite else replace(event, import_id=""))
    after = history.versions_of(identity)
    if after is None:
        return "held", {}  # A monitor's reading, too old to be kept in full.
    if before is None and (kind != "asset" or given.effective is None):
        return _outcome_if_not_held(events, given), {}
    held = before.values if before else {}
    if (given.effective is None) != (after.effective is None):
        return "not_taken", {"withdrawn": (after.effective is None, given.effective is None)}
    if given.effective is None:
        if before and before.effective is not None:
            return "withdrawn", {name: (value, None) for name, value in held.items()}
        return "held" if held else "withdrawn_unmatched", {}
    fills_gaps = kind == "asset" and time_s == _BESIDE_RESULTS_S
    if not fills_gaps and (values := _differing(after.values, given.values)):
        return "not_taken", values
    if kind != "asset":
        restored: HeldAndGiven = {"withdrawn": (True, False)} if before and before.effective is None else {}
        values = restored | _differing(held, after.values)
        return "changed" if values else "held", values
    now = history.registration
    changed = _differing(registered, {name: now[name] for name in given.values if name in now})
    if any(old is not None for name, (old, _) in changed.items() if name != "aliases"):
        return "changed", changed
    outranked = _differing(now, {name: value for name, value in given.values.items() if name != "aliases"})
    if outranked and time_s == _UNDATED_S:
        return "outranked", outranked
    return "new" if changed or (before is None and time_s > _UNDATED_S) else "held", {}


def _differing(held: FieldValues, given: FieldValues) -> HeldAndGiven:
    return {name: (held.get(name), value) for name, value in given.items() if held.get(name) != value}
