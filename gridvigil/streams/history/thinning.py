"""Which of a feed's readings are kept.

The kept set depends only on the set of readings, never on their order: the recent ones in full, and
before those the latest of each field in each hour, day or month.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.models.samples import Floats, Mask
from gridvigil.streams.events.kinds import HEAT_KINDS

MONTH_S = 30 * DAY_S
_LONG_WINDOW_S = 10 * DAY_S
# A bushing's monitor is judged against its first readings, so this many of them are always kept.
FIRST_READINGS = 3


@dataclass(frozen=True, slots=True)
class Thinning:
    full_days: int
    # A feed faster than this many readings in `full_days` is thinned to hours early.
    full_readings: int
    daily_days: int

    def full_from_s(self, times_s: Sequence[float]) -> float:
        today_s, most = day_start_s(times_s[-1]), self.full_readings
        start_s = today_s - self.full_days * DAY_S
        if len(times_s) <= most:
            return start_s
        if today_s - (hour_s := times_s[-most] // HOUR_S * HOUR_S) <= _LONG_WINDOW_S:
            return max(start_s, hour_s)
        # Thinning walks the whole series, so a long one is thinned by whole days, as each day begins.
        return max(start_s, day_start_s(times_s[max(bisect_left(times_s, today_s) - most, 0)]))

    def spare_rows(self, times_s: Sequence[float]) -> int:
        """How many more readings of the same day cannot move `full_from_s`."""
        if (crowd := len(times_s) - self.full_readings) <= 0:
            return -crowd
        long_until_s = day_start_s(times_s[-1]) - _LONG_WINDOW_S
        return bisect_left(times_s, max(long_until_s, (times_s[crowd] // HOUR_S + 1) * HOUR_S)) - crowd - 1

    def slots_s(self, times_s: Floats, newest_s: float) -> tuple[Floats, Floats]:
        """The start and end of the hour, day or 30 days that each of these older times falls in."""
        today_s = day_start_s(newest_s)
        daily_s, hourly_s = today_s - self.daily_days * DAY_S, today_s - self.full_days * DAY_S
        lengths_s = np.where(times_s < daily_s, MONTH_S, np.where(times_s < hourly_s, DAY_S, HOUR_S))
        starts_s = times_s // lengths_s * lengths_s
        return starts_s, np.where(
            times_s < daily_s, np.minimum(starts_s + MONTH_S, daily_s), starts_s + lengths_s
        )

    def kept(self, times_s: Floats, values: Floats, full_from_s: float) -> Mask:
        today_s = day_start_s(float(times_s[-1]))
        old_s = times_s[: times_s.searchsorted(full_from_s)]
        edges_s = (today_s - self.daily_days * DAY_S, today_s - self.full_days * DAY_S)
        daily, hourly = old_s.searchsorted(edges_s)
        # The added fractions stop a month, a day and an hour from sharing a slot number.
        slots = np.concatenate(
            [old_s[:daily] // MONTH_S, old_s[daily:hourly] // DAY_S + 0.25, old_s[hourly:] // HOUR_S + 0.5]
        )
        kept = np.ones(len(times_s), dtype=bool)
        absent = np.isnan(values[: len(old_s)])
        if not absent.any():
            kept[: len(old_s)] = _last_of_each(slots)
            return kept
        kept[: len(old_s)] = False
        for column in absent.T:
            rows = np.flatnonzero(~column)
            kept[rows[_last_of_each(slots[rows])]] = True
        return kept


def _last_of_each(slots: Floats) -> Mask:
    last = np.ones(len(slots), dtype=bool)
    last[:-1] = slots[:-1] != slots[1:]
    return last


# One reading a minute fits in full.
READINGS = Thinning(full_days=7, full_readings=11_600, daily_days=100)
# A load-duration curve needs a whole year, and so does heat that is worked out again.
# One reading a quarter-hour fits in full.
LOAD = Thinning(full_days=400, full_readings=39_000, daily_days=400)


def thinning_of(kind: str, source: str) -> Thinning | None:
    if kind in HEAT_KINDS:
        return LOAD
    return READINGS if source == "online" else None
