"""Loss of SF6: pressure at 20 °C, leak rate and sudden loss (Purnomoadi 2020, §4.4.1.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from gridvigil.models.ages import DAY_S
from gridvigil.models.samples import Floats
from gridvigil.models.signals.daily_trend import between_neighbours, last_of_each_day, median, scatter
from gridvigil.models.signals.monitored import CONFIRMING_READINGS, confirmed
from gridvigil.models.signals.sf6_leak import Gauge, Leak, LeakRules, RowIndexes, last_week, leak_of

# As Eq 4.7 rounds them.
_ZERO_C_K, _TWENTY_C_K = 273.0, 293.0
_SEGMENTS = 3
N = TypeVar("N", float, Floats)


@dataclass(frozen=True, slots=True)
class Tightness:
    gauge: Gauge
    leak: Leak | None
    # What the gauge has lately read since the last filling, and the value below which gas has been lost.
    reference: float | None
    floor: float | None
    # The last readings since the last filling.
    recent: tuple[float, ...]
    # Whether pressures with no temperature held so still through the day that the sensor must correct them.
    steady: bool

    @property
    def present(self) -> float | None:
        return confirmed(self.recent) if self.gauge.online else self.recent[-1] if self.recent else None

    def lost_pct(self, value: float | None) -> float | None:
        """How far a value lies below the reference, if that is a sudden loss."""
        if value is None or self.floor is None or not self.reference or value >= self.floor:
            return None
        return (1 - value / self.reference) * 100


def pressure_at_20c(pressure_bar: N, gas_temp_c: N) -> N:
    """Eq 4.7. The pressure is absolute."""
    return pressure_bar * _TWENTY_C_K / (_ZERO_C_K + gas_temp_c)


def tightness(gauge: Gauge, top_ups_s: Sequence[float], leakage: LeakRules) -> Tightness:
    """Online, the leak and the floor come from completed days, so they hold until the next day begins."""
    times_s, values = gauge.times_s, gauge.values
    daily = last_of_each_day(times_s)
    swing_pct, steady = _daily_swing(gauge, daily, leakage)
    allowance_pct = 0.0 if gauge.corrected or steady else leakage.uncorrected_swing_pct
    segments = _between_fillings(gauge, daily[:-1] if gauge.online else daily, top_ups_s, leakage)

    leak: Leak | None = None
    week = last_week(gauge, daily, leakage)
    for rows in segments[-_SEGMENTS:]:
        newer = leak_of(gauge, rows, week, allowance_pct, leakage)
        if newer and (leak is None or _overrules(newer, leak, leakage)):
            leak = newer

    first = int(times_s.searchsorted(top_ups_s[-1])) if top_ups_s else 0
    earlier = segments[-1] if segments else daily[:0]
    earlier = earlier[(earlier >= first) & (earlier < len(values) - 1)]
    if len(earlier):
        now_s = float(times_s[earlier[-1] if gauge.online else -1])
        before = _before_loss(gauge, earlier, now_s, leakage.sudden_pct + allowance_pct, leakage)
        if before is not None:
            earlier, now_s = before, float(times_s[before[-1]])
        earlier = earlier[times_s[earlier] > now_s - leakage.reference_days * DAY_S]
    reference, floor = _reference(gauge, earlier, first), None
    if reference:
        noise_pct = leakage.fitting.deviations * scatter(values[earlier]) / reference * 100
        floor = reference * (1 - (leakage.sudden_pct + allowance_pct + max(swing_pct, noise_pct)) / 100)
    recent = tuple(values[first:][-CONFIRMING_READINGS:].tolist())
    return Tightness(gauge, leak, reference, floor, recent, steady and not gauge.corrected)


def _reference(gauge: Gauge, earlier: RowIndexes, first: int) -> float | None:
    """The median of the earlier days or, with too few, of the readings from row `first`."""
    times_s, values = gauge.times_s, gauge.values
    young = gauge.online and len(earlier) < CONFIRMING_READINGS
    if len(earlier) and not (young and times_s[earlier[0]] - times_s[first] < CONFIRMING_READINGS * DAY_S):
        return median(values[earlier])
    if gauge.online:
        return confirmed(values[first : first + CONFIRMING_READINGS].tolist())
    today = values[first:-1][times_s[first:-1] // DAY_S == times_s[-1] // DAY_S]
    return median(today) if len(today) else None


def _before_loss(
    gauge: Gauge, rows: RowIndexes, now_s: float, loss_pct: float, leakage: LeakRules
) -> RowIndexes | None:
    """The days before a recent sudden loss, if any: the lower level must not be the reference."""
    times_s, values = gauge.times_s[rows], gauge.values[rows]
    apart = CONFIRMING_READINGS if gauge.online else 1
    fall = np.maximum(values[:-apart] * loss_pct / 100, 2 * leakage.fitting.deviations * scatter(values))
    quick = times_s[apart:] - times_s[:-apart] < leakage.reference_days * DAY_S
    recent = times_s[apart:] >= now_s - leakage.fitting.window_days * DAY_S
    losses = np.flatnonzero(quick & recent & (values[:-apart] - values[apart:] > fall))
    return rows[: losses[0] + apart] if len(losses) else None


def _daily_swing(gauge: Gauge, daily: RowIndexes, leakage: LeakRules) -> tuple[float, bool]:
    """The usual range within a day, in percent, and whether uncorrected pressures show no swing."""
    days = [gauge.values[start + 1 : end + 1] for start, end in pairwise(daily[-9:-1].tolist())]
    days = [day for day in days if day.min() > 0]
    if len(days) < leakage.swing_days:
        same_day = len(daily) < len(gauge.times_s)
        return (leakage.daily_swing_pct if gauge.online or same_day else 0.0), False
    swing_pct = median(np.array([1 - day.min() / day.max() for day in days])) * 100
    full = [] if gauge.corrected else [day.std() / day.mean() for day in days if len(day) >= 4]
    return swing_pct, len(full) >= leakage.swing_days and median(np.array(full)) * 100 < leakage.steady_pct


def _between_fillings(
    gauge: Gauge, rows: RowIndexes, top_ups_s: Sequence[float], leakage: LeakRules
) -> list[RowIndexes]:
    """Splits the rows at each reported top-up, and at each rise that can only be an unreported one."""
    segments = []
    for part in np.split(rows, gauge.times_s[rows].searchsorted(top_ups_s[-_SEGMENTS:])):
        if gauge.online and len(part) >= CONFIRMING_READINGS:
            part = part[between_neighbours(gauge.values[part], leakage.fitting.deviations)]
        if len(part):
            values = gauge.values[part]
            noise = 2 * leakage.fitting.deviations * scatter(values)
            risen = np.diff(values) > np.maximum(values[:-1] * leakage.refill_pct / 100, noise)
            segments += np.split(part, np.flatnonzero(risen) + 1)
    return segments


def _overrules(newer: Leak, older: Leak, leakage: LeakRules) -> bool:
    """A top-up does not repair a leak, so the rate before it counts until later readings rule it out."""
    aged = newer.until_s - older.until_s > leakage.fitting.window_days * DAY_S
    return aged or newer.at_least_pct >= older.at_least_pct or newer.at_most_pct < older.at_least_pct
