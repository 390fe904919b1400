"""Which imports stated which of an asset's events, so that any one import can be undone exactly."""

from array import array
from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Iterator, Sequence

import msgspec
import numpy as np

from gridvigil.streams.events.event import Event, FieldValues, Identity
from gridvigil.streams.events.limits import MAX_CORRECTIONS_OF_ONE_EVENT, MAX_IMPORTS_OF_ONE_EVENT
from gridvigil.streams.history.corrections import EventVersions

# Kind, component and source.
SeriesKey = tuple[str, str, str]
_Imports = tuple[str, ...]


class Statement(msgspec.Struct, array_like=True, frozen=True):
    """One version of an event, as it was sent. `import_id` is empty outside an import."""

    import_id: str
    fields: FieldValues
    revision: int = 0
    overwrite: bool = False


class _Versioned(msgspec.Struct, array_like=True):
    """An event whose statements differ. `base` is what was held before any import that can be undone."""

    base: EventVersions | None
    statements: list[Statement]

    def replayed(self, count: int | None = None) -> EventVersions | None:
        versions = self.base
        for each in self.statements[:count]:
            start = versions or EventVersions.starting_from(None)
            if len(start.taken) < MAX_CORRECTIONS_OF_ONE_EVENT:
                versions = start.corrected(each.fields, each.revision, each.overwrite) or versions
        return versions


class StoredProvenance(msgspec.Struct, array_like=True):
    # The times are little-endian doubles.
    plain: list[tuple[SeriesKey, _Imports, bytes]]
    versioned: list[tuple[Identity, _Versioned]]


class Provenance:
    """The imports behind each event.

    Most events are plain: every import sent the same values, so only the event's time is stored. The rest are
    versioned, and keep every statement.
    """

    __slots__ = ("_plain", "_versioned", "keys")

    def __init__(self, stored: StoredProvenance | None = None) -> None:
        self._plain: dict[SeriesKey, dict[_Imports, array[float]]] = {}
        self._versioned = dict(stored.versioned) if stored else {}
        for key, imports, times_s in stored.plain if stored else ():
            self._plain.setdefault(key, {})[imports] = array("d", times_s)
        # The feeds that imports have touched. An event of any other feed needs no lookup here.
        self.keys = {*self._plain, *map(_key, self._versioned)}

    @property
    def size_bytes(self) -> int:
        plain = sum(200 + 8 * len(times_s) for groups in self._plain.values() for times_s in groups.values())
        return plain + 700 * sum(len(each.statements) for each in self._versioned.values())

    def stored(self) -> StoredProvenance:
        plain = [
            (key, imports, times_s.tobytes())
            for key, groups in self._plain.items()
            for imports, times_s in groups.items()
            if times_s
        ]
        return StoredProvenance(sorted(plain), list(self._versioned.items()))

    def statements(self, identity: Identity, held: EventVersions) -> list[Statement]:
        """The statements that would recreate the event in another asset."""
        versioned = self._versioned_form(identity, held)
        if (base := versioned.base) is None:
            return versioned.statements
        return [Statement("", base.fields, max(base.revisions.values(), default=0)), *versioned.statements]

    def has(self, event: Event, held: EventVersions) -> bool:
        """Whether the event's import has already sent exactly this version."""
        return any(
            (each.import_id, each.fields, each.revision) == (event.import_id, event.fields, event.revision)
            for each in self._versioned_form(event.identity, held).statements
        )

    def note(self, event: Event, held: EventVersions | None) -> bool:
        """Records the event, given what was `held` before it. False if no undo could depend on it."""
        identity, import_id = event.identity, event.import_id
        imports = self._plain_imports(identity) if held else ()
        is_plain = not event.revision and "withdrawn" not in event.fields and identity not in self._versioned
        if import_id and is_plain and (held is None or (imports and held.fields == event.fields)):
            self._move(identity, imports, (*imports, import_id))
            return True
        if held and imports and is_plain and held.fields == event.fields:
            self._move(identity, imports, ())  # It came outside any import too, so it stays.
            return True
        versioned = self._versioned_form(identity, held)
        repeats_base = versioned.base and versioned.base.corrected(event.fields, event.revision) is None
        if not versioned.statements and (not import_id or (repeats_base and not event.overwrite)):
            return False
        statement = Statement(import_id, event.fields, event.revision, event.overwrite)
        if statement in versioned.statements:
            return False
        self._move(identity, imports, ())
        versioned.statements.append(statement)
        if len(versioned.statements) > MAX_IMPORTS_OF_ONE_EVENT:
            versioned = _Versioned(versioned.replayed(1), versioned.statements[1:])
        self._versioned[identity] = versioned
        self.keys.add(_key(identity))
        return True

    def note_newest(self, key: SeriesKey, import_id: str, times_s: Iterable[float]) -> None:
        """As `note`, for plain events that come after all others of their feed."""
        self._plain.setdefault(key, {}).setdefault((import_id,), array("d")).extend(times_s)
        self.keys.add(key)

    def holds(self, import_id: str) -> bool:
        return any(self._plain_of(import_id)) or any(self._versioned_of(import_id))

    def undo(self, import_id: str) -> dict[Identity, EventVersions | None]:
        """Forgets an import. Returns its events as they are without it: None where it was the only source."""
        outcome: dict[Identity, EventVersions | None] = {}
        for (kind, component, source), imports in list(self._plain_of(import_id)):
            groups = self._plain[kind, component, source]
            times_s = groups.pop(imports)
            if others := tuple(each for each in imports if each != import_id):
                groups[others] = array("d", sorted([*groups.get(others, ()), *times_s]))
            else:
                outcome |= {(kind, time_s, component, source): None for time_s in times_s}
        for identity in list(self._versioned_of(import_id)):
            versioned = self._versioned[identity]
            versioned.statements = [each for each in versioned.statements if each.import_id != import_id]
            outcome[identity] = versioned.replayed()
            if not any(each.import_id for each in versioned.statements):
                del self._versioned[identity]
        return outcome

    def keep_only(
        self, times_of: Callable[[SeriesKey], Sequence[float]], thinned: Callable[[SeriesKey, float], bool]
    ) -> None:
        """Forgets the events that were thinned away or deleted. `times_of` gives the others, in order.

        An import keeps its first and last times even if `thinned`. Undoing it removes the peaks between them.
        """
        held = {key: times_of(key) for key in self.keys}
        for key, groups in self._plain.items():
            held_s, kept = np.array(held[key]), {}
            for imports, times_s in groups.items():
                sent_s = np.array(times_s)
                is_kept = held_s.searchsorted(sent_s, "right") > held_s.searchsorted(sent_s)
                for end in (0, -1) if times_s else ():
                    is_kept[end] |= thinned(key, times_s[end])
                kept[imports] = array("d", sent_s[is_kept].tobytes())
            self._plain[key] = {imports: times_s for imports, times_s in kept.items() if times_s}
        self._versioned = {
            at: each for at, each in self._versioned.items() if _is_among(at[1], held[_key(at)])
        }

    def _plain_of(self, import_id: str) -> Iterator[tuple[SeriesKey, _Imports]]:
        for key, groups in self._plain.items():
            yield from ((key, imports) for imports in groups if import_id in imports and groups[imports])

    def _versioned_of(self, import_id: str) -> Iterator[Identity]:
        for identity, versioned in self._versioned.items():
            if any(each.import_id == import_id for each in versioned.statements):
                yield identity

    def _versioned_form(self, identity: Identity, held: EventVersions | None) -> _Versioned:
        if identity in self._versioned:
            return self._versioned[identity]
        if held and (imports := self._plain_imports(identity)):
            return _Versioned(None, [Statement(each, held.fields) for each in imports])
        return _Versioned(held, [])

    def _plain_imports(self, identity: Identity) -> _Imports:
        for imports, times_s in self._plain.get(_key(identity), {}).items():
            if _is_among(identity[1], times_s):
                return imports
        return ()

    def _move(self, identity: Identity, before: _Imports, after: _Imports) -> None:
        key, time_s = _key(identity), identity[1]
        groups = self._plain.setdefault(key, {})
        if before:
            del groups[before][bisect_left(groups[before], time_s)]
        if 0 < len(after) <= MAX_IMPORTS_OF_ONE_EVENT:
            insort(groups.setdefault(after, array("d")), time_s)
            self.keys.add(key)


def _is_among(time_s: float, sorted_s: Sequence[float]) -> bool:
    return (at := bisect_left(sorted_s, time_s)) < len(sorted_s) and sorted_s[at] == time_s


def _key(identity: Identity) -> SeriesKey:
    return identity[0], identity[2], identity[3]
