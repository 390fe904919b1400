"""The events that are kept whole: registrations, inspections, interruptions and the like."""

from bisect import insort
from typing import Any, TypeVar

import msgspec

from gridvigil.models.evidence import Reading
from gridvigil.streams.events.event import Event, FieldValues, Identity
from gridvigil.streams.events.fields.quantities import FieldGroup
from gridvigil.streams.events.kinds import ALERT_COMMAND_KINDS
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
    def withdrawn(self) -> bool:
        return self.versions is not None and bool(self.versions.fields.get("withdrawn"))

    def read(self, group: type[F]) -> F:
        return group.model_validate(self.fields, strict=False)

    def reading(self, field: str) -> Reading[Any]:
        return Reading(self.fields.get(field), self.time_s, self.kind, self.source, self.component)


def _order(record: EventRecord) -> tuple[float, bool, str]:
    return record.time_s, record.source == "manual", record.component


class RecordStore:
    def __init__(self, stored: list[EventRecord]) -> None:
        self.by_identity = {(r.kind, r.time_s, r.component, r.source): r for r in stored}
        # The records that are not withdrawn, by kind, oldest first.
        self.by_kind: dict[str, list[EventRecord]] = {}
        for record in sorted(stored, key=_order):
            if not record.withdrawn:
                self.by_kind.setdefault(record.kind, []).append(record)

    @property
    def commands(self) -> list[Identity]:
        """The identities of the acknowledgements and shelves, including the withdrawn ones."""
        return [identity for identity in self.by_identity if identity[0] in ALERT_COMMAND_KINDS]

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
        if (before := self.by_identity.pop(identity, None)) and not before.withdrawn:
            self.by_kind[before.kind].remove(before)
        if versions:
            self._add(EventRecord(*identity, versions.effective or {}, versions))

    def _add(self, record: EventRecord) -> None:
        self.by_identity[record.kind, record.time_s, record.component, record.source] = record
        if not record.withdrawn:
            insort(self.by_kind.setdefault(record.kind, []), record, key=_order)
