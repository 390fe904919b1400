"""The events that are kept whole: registrations, inspections, interruptions and the like."""

import math
from bisect import bisect_left, insort
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Protocol, TypeVar, cast

import msgspec

from gridvigil.models.evidence import Reading
from gridvigil.streams.events.event import Event, FieldValues, Identity
from gridvigil.streams.events.fields.quantities import FieldGroup
from gridvigil.streams.events.kinds import ATTENTION_KINDS
from gridvigil.streams.history.corrections import EventVersions

F = TypeVar("F", bound=FieldGroup)


class EventRecord(msgspec.Struct, array_like=True, frozen=True):
    """A stored event. The order of these fields is part of the stored format."""

    kind: str
    time_s: float
    component: str
    source: str
    # A time is still ISO text here, and becomes seconds in `read`.
    fields: FieldValues
    versions: EventVersions | None = None

    @property
    def identity(self) -> Identity:
        return self.kind, self.time_s, self.component, self.source

    @property
    def withdrawn(self) -> bool:
        return self.versions is not None and bool(self.versions.fields.get("withdrawn"))

    def read(self, group: type[F]) -> F:
        return group.model_validate(self.fields, strict=False)

    def reading(self, field: str) -> Reading[Any]:
        return Reading(self.fields.get(field), self.time_s, self.kind, self.source, self.component)


def _order(record: EventRecord) -> tuple[float, bool, str]:
    return record.time_s, record.source == "manual", record.component


def first_from(records: Sequence[EventRecord], time_s: float) -> int:
    """The place of the first record that is no older than this time."""
    return bisect_left(records, time_s, key=lambda record: record.time_s)


class Tally(Protocol):
    """What is worked out from the records of one kind, by taking them oldest first."""

    def add(self, record: EventRecord) -> None: ...


T = TypeVar("T", bound=Tally)


class _Components:
    def __init__(self) -> None:
        self.newest_s: dict[str, float] = {}

    def add(self, record: EventRecord) -> None:
        self.newest_s[record.component] = record.time_s


class RecordStore:
    def __init__(self, stored: list[EventRecord]) -> None:
        self.by_identity = {(r.kind, r.time_s, r.component, r.source): r for r in stored}
        # The records that are not withdrawn, by kind, oldest first.
        self.by_kind: dict[str, list[EventRecord]] = {}
        for record in sorted(stored, key=_order):
            if not record.withdrawn:
                self.by_kind.setdefault(record.kind, []).append(record)
        # Counts every change of the records.
        self.version = 0
        # By kind and use: a tally, what it was made with, and the place of the next record for it to take.
        self._tallies: dict[tuple[str, Hashable, Hashable], tuple[Tally, object, int]] = {}

    def tally(
        self,
        kind: str,
        make: Callable[..., T],
        *args: object,
        use: Hashable = None,
        since_s: float = -math.inf,
    ) -> T:
        """`make(*args)`, once it has taken every record of this kind from `since_s` on.

        One is kept for each `use`. While records are only appended and the arguments stay equal, it takes
        just the new ones. So it changes with the history: copy whatever must outlast the next event.
        """
        records, key = self.by_kind.get(kind), (kind, make, use)
        if not records:
            return make(*args)
        kept = self._tallies.pop(key, None)
        if kept and kept[1] == (args, since_s):
            tally, start = cast(T, kept[0]), kept[2]
        else:
            tally, start = make(*args), first_from(records, since_s)
        for record in records[start:]:
            if record.time_s >= since_s:
                tally.add(record)
        self._tallies[key] = tally, (args, since_s), len(records)
        return tally

    def components(self, kind: str) -> Mapping[str, float]:
        """The components that the records of this kind name, each with the time of its newest."""
        return self.tally(kind, _Components).newest_s if self.by_kind.get(kind) else {}

    @property
    def commands(self) -> list[Identity]:
        """The identities of the acknowledgements and shelves, including the withdrawn ones."""
        return [identity for identity in self.by_identity if identity[0] in ATTENTION_KINDS]

    def fold(self, event: Event) -> bool:
        """Adds an event. Returns False for a repeat."""
        identity = event.identity
        if identity in self.by_identity or event.revision or "withdrawn" in event.fields:
            versions = self.versions_of(identity) or EventVersions.starting_from(None)
            if (corrected := versions.corrected(event.fields, event.revision, event.overwrite)) is None:
                return False
            self.put(identity, corrected)
        else:
            self._add(EventRecord(*identity, event.fields))
        return True

    def versions_of(self, identity: Identity) -> EventVersions | None:
        if (record := self.by_identity.get(identity)) is None:
            return None
        return record.versions or EventVersions.starting_from(record.fields)

    def put(self, identity: Identity, versions: EventVersions | None) -> None:
        """Replaces all that is held of one event. None forgets it."""
        self.version += 1
        if (before := self.by_identity.pop(identity, None)) and not before.withdrawn:
            self.by_kind[before.kind].remove(before)
            self._drop_tallies(before.kind)
        if versions:
            self._add(EventRecord(*identity, versions.effective or {}, versions))

    def _add(self, record: EventRecord) -> None:
        self.by_identity[record.identity] = record
        self.version += 1
        if not record.withdrawn:
            records = self.by_kind.setdefault(record.kind, [])
            insort(records, record, key=_order)
            if records[-1] is not record:
                self._drop_tallies(record.kind)

    def _drop_tallies(self, kind: str) -> None:
        self._tallies = {key: kept for key, kept in self._tallies.items() if key[0] != kind}
