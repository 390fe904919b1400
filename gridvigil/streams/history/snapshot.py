"""A history as bytes: a snapshot, and a log of the events added since, so that most writes are small."""

from collections.abc import Iterable

import msgspec

from gridvigil.streams.codec import compress, decompress, to_msgpack
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.corrections import EventVersions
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


class _Snapshot(msgspec.Struct):
    events: int
    record_bytes: int
    series: list[_StoredSeries]
    records: list[EventRecord]
    provenance: StoredProvenance | None = None


_decode_snapshot = msgspec.msgpack.Decoder(_Snapshot).decode
_decode_log = msgspec.json.Decoder(Event).decode_lines
_encode_log = msgspec.json.Encoder().encode_lines


def snapshot_of(history: History) -> bytes:
    series = [
        _StoredSeries(
            *key, s.fields, s.times_s.tobytes(), s.values.tobytes(), list(s.versions.items()), s.packed
        )
        for key, s in history.series.items()
    ]
    records = list(history.store.by_identity.values())
    history.trim_provenance()
    provenance = history.provenance.stored() if history.provenance else None
    return compress(to_msgpack(_Snapshot(history.events, history.record_bytes, series, records, provenance)))


def log_of(events: Iterable[Event]) -> bytes:
    return _encode_log(events)


def history_from(asset: str, snapshot: bytes, log: bytes = b"") -> History:
    stored = _decode_snapshot(decompress(snapshot))
    history = History(asset, stored.records)
    history.events, history.record_bytes = stored.events, stored.record_bytes
    history.provenance = Provenance(stored.provenance) if stored.provenance else None
    for each in stored.series:
        series = Series(each.kind, each.component, each.source)
        history.series[series.kind, series.component, series.source] = series
        series.restore(each.fields, each.times_s, each.values, each.packed)
        series.versions = dict(each.versions)
    for event in _decode_log(log):
        history.fold(event)
    return history
