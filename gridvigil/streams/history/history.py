"""All that is known of one asset. It depends on its events, but not on their order or batching."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import chain
from operator import attrgetter
from typing import Any

import msgspec

from gridvigil.models.evidence import Reading
from gridvigil.models.memo import remembered_by
from gridvigil.models.samples import Samples
from gridvigil.streams.events import limits
from gridvigil.streams.events.components import BUSHING, bushing_key, is_marked_as_bushing, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK, WHOLE, Event, FieldValues, Identity, Refused
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.events.kinds import (
    ATTENTION_KINDS,
    COMMAND_KINDS,
    HEAT_KINDS,
    REMOVAL_KINDS,
    SERIES_KINDS,
)
from gridvigil.streams.history.archive.archive import Archive
from gridvigil.streams.history.corrections import EventVersions, with_later
from gridvigil.streams.history.heat_log import HeatLog
from gridvigil.streams.history.provenance import Provenance, SeriesKey
from gridvigil.streams.history.records import EventRecord, F, RecordStore
from gridvigil.streams.history.registrations import backdated
from gridvigil.streams.history.series import FoldResult, Series

__all__ = ["History", "SeriesKey", "of_records"]

# Remembers a function of a history that reads none of its series.
of_records = remembered_by(attrgetter("store.version"))


@lru_cache(maxsize=256)
def _no_samples(kind: str, component: str, source: str) -> Samples:
    return Series(kind, component, source).samples()


def _size_of(fields: FieldValues) -> int:
    return len(msgspec.msgpack.encode(fields))


class History:
    """One asset's events. `fold` adds to it, and the asset classes only read it.

    The component `WHOLE` ("") is the main tank, and also that of any event that named no component.
    """

    __slots__ = (
        "__weakref__",
        "_expected",
        "_registration",
        "_registrations",
        "asset",
        "events",
        "has_events_ahead",
        "heat",
        "provenance",
        "record_bytes",
        "series",
        "store",
    )

    def __init__(self, asset: str, records: Sequence[EventRecord] = ()) -> None:
        self.asset = asset
        self.events = 0
        self.record_bytes = 0
        # By kind, component and source.
        self.series: dict[SeriesKey, Series] = {}
        self.store = RecordStore(list(records))
        # None until an import brings an event.
        self.provenance: Provenance | None = None
        # None until the thermal model has run. It is the one thing that an asset class writes.
        self.heat: HeatLog | None = None
        # Whether it has events that are dated ahead, and so do not count yet.
        self.has_events_ahead = False
        self._registration: FieldValues | None = None
        self._expected: Sequence[EventRecord] = ()
        self._registrations: list[EventRecord] | None = None

    def expect(self, registrations: Sequence[EventRecord]) -> None:
        """For a load in time order. What these backdate counts before they have been added."""
        self._expected, self._registration, self._registrations = registrations, None, None
        self.store.version += 1

    @property
    def registration(self) -> FieldValues:
        """The registered fields as JSON values, each from the newest registration that carried it.

        Bushings add up. So do aliases, until an empty list clears them.
        """
        if self._registration is None:
            # Most assets have one registration, whose fields then need no copy.
            self._registration = reduce(
                with_later, [record.fields for record in self.records("asset")] or [{}]
            )
            if "aliases" in self._registration:
                self._registration = self._registration | {"aliases": self._aliases()}
        return self._registration

    def registered(self, group: type[F]) -> F:
        """One group of the registered fields, typed."""
        return group.model_validate(self.registration, strict=False)

    @property
    def type(self) -> str | None:
        return self.registration.get("type")

    @property
    @of_records
    def in_service(self) -> bool:
        """From the newest registration or `service` event that states it. True if none does."""
        stated = [self.latest(kind).get("in_service") for kind in ("service", "asset")]
        newest = max(filter(None, stated), key=lambda reading: reading.time_s, default=None)
        return newest is None or bool(newest.value)

    def records(self, kind: str, component: str | None = None) -> Sequence[EventRecord]:
        """The events of a kind that is not a series, oldest first. By default, of every component."""
        records = self.store.by_kind.get(kind, ())
        if kind == "asset" and self._expected:
            if self._registrations is None:
                ahead = backdated(self._expected, records[-1].time_s if records else -math.inf)
                self._registrations = sorted([*records, *ahead], key=lambda record: record.time_s)
            records = self._registrations
        return records if component is None else [r for r in records if r.component == component]

    @of_records
    def latest(self, kind: str) -> Mapping[str, Reading[Any]]:
        """Field by field, the newest value among `records`, with the event that supplied it."""
        newest: dict[str, Reading[Any]] = {}
        for record in reversed(self.records(kind)):
            for field in record.fields:
                if field not in newest:
                    newest[field] = record.reading(field)
        return newest

    def manual(self, kind: str, component: str = WHOLE) -> Samples:
        return self._samples(kind, component, "manual")

    def online(self, kind: str, component: str = WHOLE) -> Samples:
        """A monitor's readings as they came (but thinned), unconfirmed."""
        return self._samples(kind, component, "online")

    def components(self, *kinds: str) -> list[str]:
        """The components that have events of any of these kinds, sorted."""
        named = {s.component for s in self.series.values() if s.kind in kinds and s.times_s}
        named.update(component for kind in kinds for component in self.store.components(kind))
        return sorted(named)

    def is_bushing(self, component: str) -> bool:
        """Whether its name says so, or it is registered or measured as one."""
        if component == WHOLE or is_tap_changer(component):
            return False
        known = *self.registration.get("bushings", ()), *(key[1] for key in self.series if key[0] == BUSHING)
        return is_marked_as_bushing(component) or bushing_key(component) in map(bushing_key, known)

    def feeds(self) -> list[Series]:
        return [s for _, s in sorted(self.series.items()) if s.source == "online" and s.times_s]

    def newest_s(self) -> float | None:
        """The time of the newest event that reports on the asset's condition."""
        times_s = [series.times_s[-1] for series in self.series.values() if series.times_s]
        for kind, records in self.store.by_kind.items():
            if records and kind != "asset" and kind not in COMMAND_KINDS:
                times_s.append(records[-1].time_s)
        return max(times_s, default=None)

    def newest_events(self) -> dict[str, dict[str, object]]:
        """The newest event of each kind, as the JSON object that was sent. A bushing's oil is left out."""
        newest = [r[-1] for kind, r in self.store.by_kind.items() if r and kind not in COMMAND_KINDS]
        for series in self.series.values():
            if series.times_s and not (series.kind in ("dga", "oil") and self.is_bushing(series.component)):
                newest.append(
                    EventRecord(
                        series.kind, series.times_s[-1], series.component, series.source, series.row(-1)
                    )
                )
        newest.sort(key=lambda r: (r.kind, r.time_s, r.source == "manual", r.component == WHOLE, r.component))
        return {record.kind: self._as_sent(record) for record in newest}

    def before(self, time_s: float) -> "History":
        """A copy with the registration, and only the other events that came before this time."""
        records = [r for r in self.store.by_identity.values() if r.kind == "asset" or r.time_s < time_s]
        earlier = History(self.asset, records)
        earlier.expect(self._expected)
        cut = ((key, series.before(time_s)) for key, series in self.series.items())
        earlier.series = {key: series for key, series in cut if series.times_s}
        earlier.heat = self.heat and self.heat.before(time_s)
        return earlier

    def without(self, from_s: Mapping[SeriesKey, float]) -> "History":
        """A view that leaves out some feeds' events from these times on. It shares the rest."""
        records = self.store.by_identity.values()
        kept = [r for r in records if r.time_s < from_s.get((r.kind, r.component, r.source), math.inf)]
        view = History(self.asset, kept)
        view.expect(self._expected)
        view.events, view.series = self.events - len(records) + len(kept), dict(self.series)
        for key in from_s.keys() & self.series.keys():
            view.series[key] = self.series[key].before(from_s[key])
            view.series[key].pack()
            view.events -= len(self.series[key].times_s) - len(view.series[key].times_s)
        if not self.heat and any(key[0] in HEAT_KINDS for key in self.series):
            self.heat = HeatLog()
        view.heat = self.heat
        return view

    def identities(self) -> Iterator[Identity]:
        """The identity of every stored event, including the withdrawn ones."""
        yield from self.store.by_identity
        for (kind, component, source), series in self.series.items():
            yield from ((kind, time_s, component, source) for time_s in {*series.times_s, *series.versions})

    def versions_of(self, identity: Identity) -> EventVersions | None:
        kind, time_s, component, source = identity
        series = self.series.get((kind, component, source))
        return series.versions_of(time_s) if series else self.store.versions_of(identity)

    def withdrawals(self) -> Iterator[tuple[Identity, EventVersions]]:
        for identity, record in self.store.by_identity.items():
            if record.versions and record.withdrawn:
                yield identity, record.versions
        for (kind, component, source), series in self.series.items():
            for time_s, versions in series.versions.items():
                if versions.effective is None:
                    yield (kind, time_s, component, source), versions

    def fold(self, event: Event) -> FoldResult:
        """Adds an event. Raises `Refused`, and changes nothing, if it would exceed a limit of the asset."""
        if event.kind in REMOVAL_KINDS:
            return self._remove(event)
        provenance = self.provenance
        if not event.import_id and not (
            provenance and (event.kind, event.component, event.source) in provenance.keys
        ):
            return self._fold(event)
        provenance, held = provenance or Provenance(), self.versions_of(event.identity)
        if held and event.import_id and provenance.has(event, held):
            return FoldResult.NOTHING
        fold = self._fold(event)
        if (held or (event.import_id and fold is not FoldResult.NOTHING)) and provenance.note(event, held):
            self.provenance = provenance
            return FoldResult.NOTED if fold is FoldResult.NOTHING else fold
        return fold

    def append(self, events: Sequence[Event]) -> None:
        """As `fold`, for a feed's next readings. They have all its fields, and one import. It thins none."""
        first, times_s = events[0], [event.time_s for event in events]
        key = first.kind, first.component, first.source
        self.series[key].extend(times_s, chain.from_iterable([event.fields.values() for event in events]))
        self.events += len(events)
        if first.import_id:
            self.provenance = self.provenance or Provenance()
            self.provenance.note_newest(key, first.import_id, times_s)

    def thin_late_rows(self) -> None:
        for series in self.series.values():
            series.thin_late_rows()

    def keep_readings_of(self, replayed: "History") -> bool:
        """Takes over a replay's heat, and the readings behind its alerts and scores. Says if it had any."""
        kept = [
            (self.series[key], each.archive)
            for key, each in replayed.series.items()
            if each.archive and key in self.series
        ]
        for series, archive in kept:
            series.archive = series.archive or Archive()
            series.archive.keep_readings_of(archive)
        if self.heat and replayed.heat:
            self.heat.keep_days_of(replayed.heat)
        return bool(kept or replayed.heat)

    def trim_provenance(self) -> None:
        if self.provenance:
            self.provenance.keep_only(self._times_of, self._was_thinned)

    def _was_thinned(self, key: SeriesKey, time_s: float) -> bool:
        series = self.series.get(key)
        return bool(series and series.archive and series.archive.was_thinned_on(time_s))

    def _times_of(self, key: SeriesKey) -> Sequence[float]:
        if series := self.series.get(key):
            return sorted({*series.times_s, *series.versions}) if series.versions else series.times_s
        return sorted(time_s for kind, time_s, *rest in self.store.by_identity if (kind, *rest) == key)

    def _aliases(self) -> list[str]:
        aliases: list[str] = []
        for record in self.records("asset"):
            if (stated := record.fields.get("aliases")) is not None:
                aliases = stated and aliases + stated
        return sorted(set(aliases) - {self.asset})

    def _remove(self, command: Event) -> FoldResult:
        self.thin_late_rows()
        if command.kind == "undo":
            if not (self.provenance and self.provenance.holds(command.fields["undoes"])):
                return FoldResult.NOTHING
            undone = self.provenance.undo(command.fields["undoes"])
            for key, series in self.series.items():
                gone_s = [at[1] for at, left in undone.items() if left is None and (at[0], *at[2:]) == key]
                if series.archive and gone_s:
                    series.archive.forget(min(gone_s), max(gone_s))
                if self.heat and gone_s and series.kind in HEAT_KINDS:
                    self.heat.forget(min(gone_s), max(gone_s))
            self._put(undone)
            return FoldResult.CHANGED
        through_s = seconds(command.fields["through"]) if "through" in command.fields else math.inf
        # An outage's time may be far ahead of when it was entered.
        moved = ("outage",) if "moved_to" in command.fields else ()
        deleted = [each for each in self.identities() if each[1] <= through_s or each[0] in moved]
        for series in self.series.values():
            if series.archive:
                series.archive.forget(-math.inf, through_s)
        if self.heat:
            self.heat.forget(-math.inf, through_s)
        self._put(dict.fromkeys(deleted))
        return FoldResult.CHANGED if deleted else FoldResult.NOTHING

    def _put(self, replacements: Mapping[Identity, EventVersions | None]) -> None:
        by_series: dict[SeriesKey, dict[float, EventVersions | None]] = {}
        for identity, versions in replacements.items():
            kind, time_s, component, source = identity
            if held := self.versions_of(identity):
                self.events += (len(versions.taken) if versions else 0) - len(held.taken)
                if kind in SERIES_KINDS:
                    by_series.setdefault((kind, component, source), {})[time_s] = versions
                else:
                    self.store.put(identity, versions)
        for key, times_s in by_series.items():
            self.series[key].put(times_s)
            if self.heat:
                self.heat.note_change(key, min(times_s))
        self.series = {key: each for key, each in self.series.items() if each.times_s or each.versions}
        records = self.store.by_identity.values()
        self.record_bytes = sum(_size_of(record.fields) for record in records)
        # The count includes readings that were thinned away.
        self.events = max(self.events, 1) if self.series or records else 0
        self._registration = self._registrations = None
        self.trim_provenance()

    def _fold(self, event: Event) -> FoldResult:
        if event.kind in SERIES_KINDS:
            key = event.kind, event.component, event.source
            series = self.series.get(key)
            if series is None:
                self._check_components(event.component)
                series = self.series[key] = Series(*key)
            elif not len(series.times_s) & 1023 or len(series.versions) > limits.MAX_RECORDS:
                self._check_samples(series, event.time_s)
            fold = series.fold(event.time_s, event.fields, event.revision, event.overwrite)
            if self.heat and fold is not FoldResult.NOTHING and fold is not FoldResult.NOTED:
                self.heat.note_change(key, event.time_s)
                if (event.revision or "withdrawn" in event.fields) and event.kind in HEAT_KINDS:
                    self.heat.forget(event.time_s, event.time_s)
        else:
            fold = self._fold_record(event)
        if fold is not FoldResult.NOTHING and fold is not FoldResult.NOTED:
            self.events += 1
        return fold

    def _fold_record(self, event: Event) -> FoldResult:
        if event.kind == "audit":
            return FoldResult.NOTHING
        size = _size_of(event.fields)
        if event.identity not in self.store.by_identity:
            if event.kind not in ATTENTION_KINDS:
                self._check_records(event, size)
            self._check_components(event.component)
        if not self.store.fold(event):
            return FoldResult.NOTHING
        self.record_bytes += size
        if event.kind == "asset":
            self._registration = self._registrations = None
        elif event.kind in ATTENTION_KINDS:
            self._forget_old_commands(event.identity)
        return FoldResult.CHANGED

    def _forget_old_commands(self, just_added: Identity) -> None:
        if len(commands := self.store.commands) > limits.MAX_ALERT_COMMANDS:
            oldest = min(set(commands) - {just_added}, key=lambda identity: (identity[1], identity))
            self.record_bytes -= _size_of(self.store.by_identity[oldest].fields)
            self.store.put(oldest, None)

    def _check_records(self, event: Event, size: int) -> None:
        held, held_bytes = len(self.store.by_identity), self.record_bytes + size
        if held >= limits.MAX_RECORDS:
            held -= len(self.store.commands)
        if event.kind == "asset" and event.fields.get("retired") and not self.registration.get("retired"):
            held -= limits.SPARE_RETIREMENTS
            held_bytes -= limits.SPARE_RETIREMENTS * limits.MAX_EVENT_BYTES
        if held >= limits.MAX_RECORDS:
            raise Refused(f"the asset already has {limits.MAX_RECORDS} events other than measurements")
        if held_bytes > limits.MAX_RECORD_BYTES:
            raise Refused(f"the asset's events already fill {limits.MAX_RECORD_BYTES} bytes")

    def _check_components(self, component: str) -> None:
        if component == WHOLE or any(component in self.store.components(kind) for kind in self.store.by_kind):
            return
        known = {key[1] for key in self.series} | {key[2] for key in self.store.by_identity}
        if component not in known and len(known - {WHOLE}) >= limits.MAX_COMPONENTS:
            raise Refused(f"component: the asset already has {limits.MAX_COMPONENTS} components")

    def _check_samples(self, series: Series, time_s: float) -> None:
        kept = sum(len(each.times_s) + len(each.versions) for each in self.series.values())
        if kept >= limits.MAX_SAMPLES and time_s not in series.times_s:
            raise Refused(
                f"the asset already has {limits.MAX_SAMPLES} samples. "
                'Send a monitor\'s readings with "source": "online", so that they are thinned.'
            )

    def _samples(self, kind: str, component: str, source: str) -> Samples:
        series = self.series.get((kind, component, source))
        return series.samples() if series else _no_samples(kind, component, source)

    def _as_sent(self, record: EventRecord) -> dict[str, object]:
        event = {
            "asset": self.asset,
            "kind": record.kind,
            "time": iso(record.time_s),
            "source": record.source,
        }
        if record.component or record.kind in ("dga", "oil"):
            event["component"] = record.component or MAIN_TANK
        return event | record.fields
