"""A history as events again, or as it stood at a past time."""

import heapq
import math
from collections.abc import Iterator, Sequence

import msgspec
import numpy as np

from gridvigil.models.samples import Samples
from gridvigil.streams.codec import compress, decompress, to_msgpack
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.kinds import place_in_order, series_fields
from gridvigil.streams.history.history import History, SeriesKey
from gridvigil.streams.history.recall import as_recalled
from gridvigil.streams.history.registrations import backdated
from gridvigil.streams.history.series import Series, as_fields

# Readings that thinning dropped while a replay was waiting for them, by feed.
Backlog = dict[SeriesKey, list[Samples]]
_LENGTH_BYTES = 4
_decode_rows = msgspec.msgpack.Decoder(tuple[SeriesKey, tuple[str, ...], bytes, bytes]).decode


def packed_backlog(key: SeriesKey, rows: Samples) -> bytes:
    """These can be joined end to end."""
    packed = compress(to_msgpack((key, rows.fields, rows.times_s.tobytes(), rows.values.tobytes())))
    return len(packed).to_bytes(_LENGTH_BYTES) + packed


def backlog_from(joined: bytes) -> Backlog:
    backlog: Backlog = {}
    end = 0
    while (start := end + _LENGTH_BYTES) < len(joined):
        end = start + int.from_bytes(joined[end:start])
        key, fields, raw_times, raw_values = _decode_rows(decompress(joined[start:end]))
        times_s, values = np.frombuffer(raw_times), np.frombuffer(raw_values).reshape(-1, len(fields))
        online = np.full(len(times_s), key[2] == "online")
        backlog.setdefault(key, []).append(Samples(*key[:2], fields, times_s, values, online))
    return backlog


def combined(runs: Sequence[Samples]) -> Samples:
    """One row for each time. Where two runs have a value for it, the later run's counts."""
    first = runs[0]
    fields = tuple(name for name in series_fields(first.kind) if any(name in run.fields for run in runs))
    times_s, rows = np.unique(np.concatenate([run.times_s for run in runs]), return_inverse=True)
    values, table = (
        np.concatenate([run.columns(fields) for run in runs]),
        np.full((len(times_s), len(fields)), np.nan),
    )
    measured, columns = np.nonzero(~np.isnan(values))
    table[rows[measured], columns] = values[measured, columns]
    online = np.full(len(times_s), any(run.online.any() for run in runs))
    return Samples(first.kind, first.component, fields, times_s, table, online)


def events_in_order(
    history: History, backlog: Backlog | None = None, after_s: float = -math.inf
) -> Iterator[Event]:
    """The events as corrected, without the withdrawn ones."""
    records = [
        Event(history.asset, each.kind, each.time_s, each.component, each.source, 0, each.fields)
        for of_kind in history.store.by_kind.values()
        for each in of_kind
        if each.time_s > after_s
    ]
    readings = [
        _readings(history.asset, series, (backlog or {}).get(key, []), after_s)
        for key, series in history.series.items()
    ]
    return heapq.merge(sorted(records, key=_place), *readings, key=_place)


def history_as_of(history: History, time_s: float) -> History:
    """A copy with only what had happened by then, thinned as it was then."""
    records = [each for each in history.store.by_identity.values() if each.time_s <= time_s]
    past = History(history.asset, records + backdated(history.records("asset"), time_s))
    past.heat = history.heat and history.heat.before(time_s)
    for key, series in history.series.items():
        samples = as_recalled(series)
        corrected = (each for at_s, each in series.versions.items() if at_s <= time_s)
        past.events += sum(len(each.taken) - bool(each.effective) for each in corrected)
        if rows := int(samples.times_s.searchsorted(time_s, "right")):
            past.series[key], past.events = Series(*key), past.events + rows
            past.series[key].restore(
                samples.fields, samples.times_s[:rows].tobytes(), samples.values[:rows].tobytes()
            )
            past.series[key].thin()
            # What this copy drops is no loss to the asset.
            past.series[key].archive = None
    past.events += sum(
        len(each.versions.taken) if each.versions else 1 for each in past.store.by_identity.values()
    )
    return past


def _place(event: Event) -> tuple[float, int, str, str]:
    return place_in_order(event.identity)


def _readings(asset: str, series: Series, dropped: list[Samples], after_s: float) -> Iterator[Event]:
    samples = combined([*dropped, series.samples()]) if dropped else series.samples()
    samples = samples.since(math.nextafter(after_s, math.inf))
    withdrawn = {time_s for time_s, versions in series.versions.items() if versions.effective is None}
    for time_s, values in zip(samples.times_s.tolist(), samples.values, strict=True):
        if time_s not in withdrawn:
            fields = as_fields(series.kind, samples.fields, values.tolist())
            yield Event(asset, series.kind, time_s, series.component, series.source, 0, fields)
