"""What is still known of the readings that thinning dropped. No present score reads any of it."""

import math
from dataclasses import dataclass

import msgspec
import numpy as np
from numpy.typing import NDArray

from gridvigil.models.ages import DAY_S
from gridvigil.models.samples import Floats, Samples
from gridvigil.streams.codec import compress, decompress
from gridvigil.streams.events.kinds import series_fields
from gridvigil.streams.history.thinning import Thinning

# One value of one reading. `field` is its place in `series_fields`, and the value has seven digits.
_VALUE = np.dtype([("time_s", "<f8"), ("field", "u1"), ("value", "<f4")])
Values = NDArray[np.void]
# Merging rewrites all the peaks, so new ones wait until there are this many bytes of them.
_UNMERGED_BYTES = 200 * _VALUE.itemsize
# Enough for every change in an alert history. Past these, the oldest are forgotten.
_MOST_BEHIND_ALERTS, _MOST_BEHIND_SCORES = 600, 240


class Archive(msgspec.Struct, omit_defaults=True):
    """Fields are stored by name."""

    # Each slot's highest and lowest value of each field, packed, and those that are yet to be merged in.
    peaks: bytes = b""
    new_peaks: bytes = b""
    # The readings that raised an alert, and those that moved a score, packed.
    behind_alerts: bytes = b""
    behind_scores: bytes = b""
    # A bit for each day from `first_day`, set if one of that day's readings was dropped.
    first_day: int = 0
    days: bytes = b""
    # Format 1 kept none of this, so nothing is known of what it dropped before this time.
    unknown_until_s: float | None = None

    @property
    def size_bytes(self) -> int:
        return sum(map(len, (self.peaks, self.new_peaks, self.behind_alerts, self.behind_scores, self.days)))

    def add(self, dropped: Samples, slots: "Slots") -> None:
        values = values_of(dropped.results())
        self.new_peaks += (_extremes(values, slots) if len(dropped) > 2 else values).tobytes()
        if len(self.new_peaks) > _UNMERGED_BYTES:
            self.peaks, self.new_peaks = _packed(self.every_peak(slots)), b""
        days = {int(day) for day in (dropped.times_s // DAY_S).tolist()}
        first_day = min(*days, self.first_day) if self.days else min(days)
        bits = int.from_bytes(self.days, "little") << (self.first_day - first_day) if self.days else 0
        bits |= sum(1 << (day - first_day) for day in days)
        self.first_day, self.days = first_day, bits.to_bytes((bits.bit_length() + 7) // 8, "little")

    def every_peak(self, slots: "Slots") -> Values:
        values = np.concatenate([_unpacked(self.peaks), np.frombuffer(self.new_peaks, _VALUE)])
        return _extremes(_latest_versions(values), slots)

    def kept_readings(self) -> Values:
        """Those behind alerts and scores."""
        return np.concatenate([_unpacked(self.behind_scores), _unpacked(self.behind_alerts)])

    def keep(self, values: Values, for_alert: bool) -> None:
        if for_alert:
            self.behind_alerts = _with_newest(self.behind_alerts, values, _MOST_BEHIND_ALERTS)
        else:
            self.behind_scores = _with_newest(self.behind_scores, values, _MOST_BEHIND_SCORES)

    def keep_readings_of(self, other: "Archive") -> None:
        self.keep(_unpacked(other.behind_alerts), for_alert=True)
        self.keep(_unpacked(other.behind_scores), for_alert=False)

    def forget(self, first_s: float, last_s: float) -> None:
        """For readings that were withdrawn, undone or deleted."""

        def outside(values: Values) -> Values:
            return values[(values["time_s"] < first_s) | (values["time_s"] > last_s)]

        self.new_peaks = outside(np.frombuffer(self.new_peaks, _VALUE)).tobytes()
        self.peaks, self.behind_alerts, self.behind_scores = (
            _packed(outside(_unpacked(each))) for each in (self.peaks, self.behind_alerts, self.behind_scores)
        )
        if first_s < last_s:
            days = self.thinned_days()
            days = days[((days + 1) * DAY_S <= first_s) | (days * DAY_S > last_s)]
            flags = np.bincount(days - self.first_day) > 0
            self.days = np.packbits(flags, bitorder="little").tobytes()

    def was_thinned_on(self, time_s: float) -> bool:
        """Whether a reading of that day was, or may have been, dropped."""
        place = int(time_s // DAY_S) - self.first_day
        if 0 <= place < 8 * len(self.days) and self.days[place // 8] >> place % 8 & 1:
            return True
        return self.unknown_until_s is not None and time_s < self.unknown_until_s

    def thinned_days(self) -> NDArray[np.intp]:
        return self.first_day + np.flatnonzero(
            np.unpackbits(np.frombuffer(self.days, "u1"), bitorder="little")
        )


@dataclass(frozen=True, slots=True)
class Slots:
    """How a feed's past is divided, given its newest reading."""

    thinning: Thinning
    newest_s: float

    def starts_s(self, times_s: Floats) -> Floats:
        return self.thinning.slots_s(times_s, self.newest_s)[0]


def values_of(samples: Samples) -> Values:
    rows, columns = np.nonzero(~np.isnan(samples.values))
    names = list(series_fields(samples.kind))
    values = np.empty(len(rows), _VALUE)
    values["time_s"] = samples.times_s[rows]
    values["field"] = np.array([names.index(name) for name in samples.fields], "u1")[columns]
    # The parser allows larger numbers than single precision holds.
    most = np.finfo("f4").max
    values["value"] = samples.values[rows, columns].clip(-most, most)
    return values


def with_values(samples: Samples, values: Values) -> Samples:
    """The samples, with a row for each other time that the values have."""
    values = values[~np.isin(values["time_s"], samples.times_s)]
    if not len(values):
        return samples
    names = list(series_fields(samples.kind))
    times_s, rows = np.unique(values["time_s"], return_inverse=True)
    places, columns = np.unique(values["field"], return_inverse=True)
    table = np.full((len(times_s), len(places)), math.nan)
    # Through text, so that 13.1 comes back as 13.1.
    table[rows, columns] = values["value"].astype(str).astype(float)
    fields, online = tuple(names[place] for place in places), np.full(len(times_s), samples.online.any())
    return samples.merged(Samples(samples.kind, samples.component, fields, times_s, table, online))


def _extremes(values: Values, slots: Slots) -> Values:
    """Of equal values the earliest is kept, so that the order of arrival does not matter."""
    if not len(values):
        return values
    times_s, starts_s, kept = values["time_s"], slots.starts_s(values["time_s"]), np.zeros(len(values), bool)
    for sizes in (values["value"], -values["value"]):
        order = np.lexsort((times_s, sizes, starts_s, values["field"]))
        kept[order[_first_of_each(values["field"][order], starts_s[order])]] = True
    return values[kept]


def _latest_versions(values: Values) -> Values:
    """Without repeats, and without what a later value has corrected. By field, and then by time."""
    values = values[np.lexsort((-np.arange(len(values)), values["time_s"], values["field"]))]
    return values[_first_of_each(values["field"], values["time_s"])]


def _first_of_each(fields: NDArray[np.uint8], times_s: Floats) -> NDArray[np.bool_]:
    first = np.ones(len(fields), bool)
    first[1:] = (fields[1:] != fields[:-1]) | (times_s[1:] != times_s[:-1])
    return first


def _with_newest(packed: bytes, values: Values, most_readings: int) -> bytes:
    values = _latest_versions(np.concatenate([_unpacked(packed), values]))
    return _packed(values[np.isin(values["time_s"], np.unique(values["time_s"])[-most_readings:])])


def _packed(values: Values) -> bytes:
    return compress(values.view("u1").reshape(-1, _VALUE.itemsize).T.tobytes()) if len(values) else b""


def _unpacked(packed: bytes) -> Values:
    columns = np.frombuffer(decompress(packed) if packed else b"", "u1").reshape(_VALUE.itemsize, -1)
    return np.frombuffer(columns.T.tobytes(), _VALUE)
