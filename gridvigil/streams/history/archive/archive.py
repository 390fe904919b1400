"""What is still known of the readings that thinning dropped. No present score reads any of it."""

from collections.abc import Callable
from dataclasses import dataclass

import msgspec
import numpy as np
from numpy.typing import NDArray

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.samples import Floats, Samples
from gridvigil.streams.history.archive.daily_gas import DailyGas
from gridvigil.streams.history.archive.values import (
    VALUE,
    Values,
    first_of_each,
    latest_of_each,
    outside,
    packed,
    unpacked,
    values_of,
)
from gridvigil.streams.history.thinning import Thinning

# Merging rewrites all the peaks, so new ones wait until they fill this many bytes, and a sixth of theirs.
_UNMERGED_BYTES = 200 * VALUE.itemsize
# In a long batch they wait far longer, as nothing is stored until it ends.
_MOST_UNMERGED_BYTES = 100_000
# Past these numbers of readings, the oldest are forgotten.
_MOST_BEHIND_ALERTS, _MOST_BEHIND_SCORES = 450, 120
# What a gas monitor's archive may fill, alone and with its scored rows. Redis then gives the snapshot 40 KB.
_MOST_BYTES, _MOST_WITH_ROWS_BYTES = 24_000, 37_500


class Archive(msgspec.Struct, omit_defaults=True):
    """Fields are stored by name."""

    # Each slot's highest and lowest value of each field, packed, and those that are yet to be merged in.
    peaks: bytes = b""
    new_peaks: bytes = b""
    # The readings that raised an alert, and those that moved a score, packed.
    behind_alerts: bytes = b""
    behind_scores: bytes = b""
    daily_gas: DailyGas = msgspec.field(default_factory=DailyGas)
    # A bit for each day from `first_day`, set if one of that day's readings was dropped.
    first_day: int = 0
    days: bytes = b""
    # Format 1 kept none of this, so nothing is known of what it dropped before this time.
    unknown_until_s: float | None = None
    # How many digits of each value there is room for. None is all seven.
    digits: int | None = None

    @property
    def size_bytes(self) -> int:
        parts = self.peaks, self.new_peaks, self.behind_alerts, self.behind_scores, self.days
        return sum(map(len, parts)) + self.daily_gas.size_bytes

    def add(self, dropped: Samples, slots: "Slots") -> None:
        values = values_of(dropped.results())
        self.new_peaks += (_extremes(values, slots) if len(dropped) > 2 else values).tobytes()
        if dropped.kind == "dga":
            self.daily_gas.add(values[values["time_s"] < slots.daily_from_s])
        days = {int(day) for day in (dropped.times_s // DAY_S).tolist()}
        first_day = min(*days, self.first_day) if self.days else min(days)
        bits = int.from_bytes(self.days, "little") << (self.first_day - first_day) if self.days else 0
        bits |= sum(1 << (day - first_day) for day in days)
        self.first_day, self.days = first_day, bits.to_bytes((bits.bit_length() + 7) // 8, "little")
        if len(self.new_peaks) + len(self.daily_gas.new) > _MOST_UNMERGED_BYTES:
            self.pack(slots)

    def pack(self, slots: "Slots") -> None:
        """Call it before the archive is stored."""
        if len(self.new_peaks) > max(_UNMERGED_BYTES, len(self.peaks) // 6):
            self.peaks, self.new_peaks = packed(self.every_peak(slots), self.digits), b""
        self.daily_gas.pack()

    def fit_beside(self, row_bytes: int) -> None:
        """Gives up what matters least until it fits. Every peak stays, and every reading behind an alert."""
        room_bytes = _MOST_WITH_ROWS_BYTES - row_bytes
        while self.size_bytes > min(_MOST_BYTES, room_bytes) and self.daily_gas.forget_oldest(blocks_kept=2):
            pass
        while self.size_bytes > room_bytes:
            if self.digits != 3:
                self.digits = 3 if self.digits else 4
                self._repack(lambda values: values)
            elif not self.daily_gas.forget_oldest(blocks_kept=0):
                self.behind_scores = b""
                return

    def every_peak(self, slots: "Slots") -> Values:
        values = np.concatenate([unpacked(self.peaks), np.frombuffer(self.new_peaks, VALUE)])
        return _extremes(latest_of_each(values, values["time_s"]), slots)

    def kept_readings(self) -> Values:
        """Those behind alerts and scores."""
        return np.concatenate([unpacked(self.behind_scores), unpacked(self.behind_alerts)])

    def keep(self, values: Values, for_alert: bool) -> None:
        if for_alert:
            self.behind_alerts = packed(_newest(self.behind_alerts, values, _MOST_BEHIND_ALERTS), self.digits)
        else:
            self.behind_scores = packed(_newest(self.behind_scores, values, _MOST_BEHIND_SCORES), self.digits)

    def keep_readings_of(self, other: "Archive") -> None:
        self.keep(unpacked(other.behind_alerts), for_alert=True)
        self.keep(unpacked(other.behind_scores), for_alert=False)

    def forget(self, first_s: float, last_s: float) -> None:
        """For readings that were withdrawn, undone or deleted."""
        self.new_peaks = outside(np.frombuffer(self.new_peaks, VALUE), first_s, last_s).tobytes()
        self._repack(lambda values: outside(values, first_s, last_s))
        self.daily_gas.forget(first_s, last_s)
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

    def _repack(self, change: Callable[[Values], Values]) -> None:
        self.peaks, self.behind_alerts, self.behind_scores = (
            packed(change(unpacked(each)), self.digits)
            for each in (self.peaks, self.behind_alerts, self.behind_scores)
        )


@dataclass(frozen=True, slots=True)
class Slots:
    """How a feed's past is divided, given its newest reading."""

    thinning: Thinning
    newest_s: float

    @property
    def daily_from_s(self) -> float:
        return day_start_s(self.newest_s) - self.thinning.daily_days * DAY_S

    def starts_s(self, times_s: Floats) -> Floats:
        return self.thinning.slots_s(times_s, self.newest_s)[0]


def _extremes(values: Values, slots: Slots) -> Values:
    """Of equal values the earliest is kept, so that the order of arrival does not matter."""
    if not len(values):
        return values
    times_s, starts_s, kept = values["time_s"], slots.starts_s(values["time_s"]), np.zeros(len(values), bool)
    for sizes in (values["value"], -values["value"]):
        order = np.lexsort((times_s, sizes, starts_s, values["field"]))
        kept[order[first_of_each(values["field"][order], starts_s[order])]] = True
    return values[kept]


def _newest(before: bytes, values: Values, most_readings: int) -> Values:
    values = np.concatenate([unpacked(before), values])
    values = latest_of_each(values, values["time_s"])
    return values[np.isin(values["time_s"], np.unique(values["time_s"])[-most_readings:])]
