"""A history as bytes: a snapshot, and a log of the events added since, so that most writes are small."""

from collections.abc import Iterable

import msgspec

from gridvigil.streams.codec import compress, decompress, to_msgpack
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.archive.archive import Archive
from gridvigil.streams.history.corrections import EventVersions
from gridvigil.streams.history.heat_log import HeatLog, StoredHeat
from gridvigil.streams.history.history import History
from gridvigil.streams.history.provenance import Provenance, StoredProvenance
from gridvigil.streams.history.records import EventRecord
from gridvigil.streams.history.series import Series


class _StoredSeries(msgspec.Struct):
    kind: str
    component: str
    source: str
    fields: tuple[str, ...]
    # Little-endian doubles.
    times_s: bytes
    values: bytes
    versions: list[tuple[float, EventVersions]]
    # The rows before those in `values`, compressed.
    packed: bytes = b""
    # None in format 1.
    archive: Archive | None = None


class _Snapshot(msgspec.Struct):
    events: int
    record_bytes: int
    series: list[_StoredSeries]
    records: list[EventRecord]
    provenance: StoredProvenance | None = None
    heat: StoredHeat | None = None


_decode_snapshot = msgspec.msgpack.Decoder(_Snapshot).decode
_decode_log = msgspec.json.Decoder(Event).decode_lines
_encode_log = msgspec.json.Encoder().encode_lines


def snapshot_of(history: History) -> bytes:
    series = [_stored(each) for each in history.series.values()]
    records = list(history.store.by_identity.values())
    history.trim_provenance()
    provenance = history.provenance.stored() if history.provenance else None
    heat = history.heat.stored() if history.heat else None
    snapshot = _Snapshot(history.events, history.record_bytes, series, records, provenance, heat)
    return compress(to_msgpack(snapshot))


def _stored(series: Series) -> _StoredSeries:
    series.pack_for_store()
    key, rows = (series.kind, series.component, series.source), (series.times_s, series.values)
    return _StoredSeries(
        *key,
        series.fields,
        rows[0].tobytes(),
        rows[1].tobytes(),
        list(series.versions.items()),
        series.packed,
        series.archive or Archive(),
    )


def log_of(events: Iterable[Event]) -> bytes:
    return _encode_log(events)


def history_from(asset: str, snapshot: bytes, log: bytes = b"") -> History:
    stored = _decode_snapshot(decompress(snapshot))
    history = History(asset, stored.records)
    history.events, history.record_bytes = stored.events, stored.record_bytes
    history.provenance = Provenance(stored.provenance) if stored.provenance else None
    history.heat = HeatLog(stored.heat) if stored.heat else None
    for each in stored.series:
        series = Series(each.kind, each.component, each.source)
        history.series[series.kind, series.component, series.source] = series
        series.restore(each.fields, each.times_s, each.values, each.packed)
        series.versions = dict(each.versions)
        series.restore_archive(each.archive)
    for event in _decode_log(log):
        history.fold(event)
    history.thin_late_rows()
    return history
