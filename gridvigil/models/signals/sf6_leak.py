"""The yearly rate at which an enclosure loses gas (Purnomoadi 2020, Eq 4.8-4.9)."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, PositiveFloat

from gridvigil.models.ages import DAY_S
from gridvigil.models.samples import Floats
from gridvigil.models.signals.daily_trend import TrendFitting, fit_line, median, window
from gridvigil.models.tables import Sourced

_YEAR_DAYS = 365.0
# The variance of a median, over that of a mean.
_MEDIAN_VARIANCE = math.pi / 2
RowIndexes = NDArray[np.intp]


class LeakRules(Sourced):
    fitting: TrendFitting
    # A second, shorter fit finds a leak that began lately.
    recent_days: PositiveFloat
    pair_days: PositiveFloat
    refill_pct: PositiveFloat
    sudden_pct: float = Field(gt=0, lt=100)
    reference_days: PositiveFloat
    # What temperature may do to a reading: to a corrected one over a day, to an uncorrected one over
    # the seasons, and to a corrected one per kelvin, as SF6 is not an ideal gas.
    daily_swing_pct: NonNegativeFloat
    uncorrected_swing_pct: NonNegativeFloat
    residual_pct_per_k: NonNegativeFloat
    thermometer_error_k: NonNegativeFloat
    # The share of `residual_pct_per_k` allowed while it warms, when temperature cannot mimic a leak.
    warming_share: float = Field(ge=0, le=1)
    # The share of the margin that is still taken off a rate well clear of it.
    clear_margin_share: float = Field(gt=0, le=1)
    # A day's median counts for at most this many readings, as a sensor's error also wanders.
    most_day_weight: float = Field(ge=1)
    # A fall this large counts by Eq 4.8, even where no line fits it.
    step_pct: PositiveFloat
    steady_pct: NonNegativeFloat
    swing_days: int = Field(ge=1)


@dataclass(frozen=True, slots=True)
class Gauge:
    """One run of pressures or densities that can be compared with each other, oldest first."""

    field: str
    online: bool
    # False for pressures that came with no temperature.
    corrected: bool
    times_s: Floats
    values: Floats
    temperatures_c: Floats | None = None


@dataclass(frozen=True, slots=True)
class Leak:
    """Percent of the gas a year. Scores and alerts use `at_least_pct`, which allows for noise."""

    rate_pct: float
    at_least_pct: float
    at_most_pct: float
    from_s: float
    until_s: float
    fitted: bool


@dataclass(frozen=True, slots=True)
class DailyCycle:
    """What the last week's completed days show beyond one reading a day. They are not yet thinned."""

    residual_pct_per_k: float
    # The part of the readings that follows the time of day, as a standard deviation.
    cycle_pct: float
    # Each day's mean time, median and weight, by its last row. Only where noise outweighs the cycle.
    days: dict[int, tuple[float, float, float]]


def leak_rate_pct(before: float, after: float, days: float) -> float:
    """Eq 4.8-4.9."""
    return (1 - after / before) * _YEAR_DAYS / days * 100


def last_week(gauge: Gauge, daily: RowIndexes, leakage: LeakRules) -> DailyCycle:
    """Measures the daily cycle. A gauge that shows none needs no allowance for the seasons either."""
    days = [slice(start + 1, end + 1) for start, end in pairwise(daily[-9:-1].tolist())]
    days = [day for day in days if day.stop - day.start > 1 and gauge.values[day].min() > 0]
    if len(days) < leakage.swing_days:
        return DailyCycle(leakage.residual_pct_per_k, math.inf, {})

    def within_days(values: Floats) -> Floats:
        return np.concatenate([values[day] - values[day].mean() for day in days])

    clock = np.column_stack([within_days(wave) for wave in _time_of_day_waves(gauge.times_s)])

    def daily_cycle(values: Floats) -> Floats:
        return clock @ np.linalg.lstsq(clock, values, rcond=1e-6)[0]

    pct = within_days(gauge.values) / gauge.values[days[-1]].mean() * 100
    cycle = daily_cycle(pct)
    noise_pct = math.sqrt(float(np.square(pct - cycle).sum()) / max(len(pct) - len(days) - 2, 1))
    cycle_pct = math.hypot(float(cycle.std()), noise_pct / math.sqrt(len(pct)))
    residual = leakage.residual_pct_per_k
    if gauge.temperatures_c is not None and (cycle_k := daily_cycle(within_days(gauge.temperatures_c)).std()):
        # So that the margin covers twice what was seen.
        residual = min(residual, 2 * cycle_pct / float(cycle_k) / leakage.fitting.deviations)
    medians = {
        day.stop - 1: (
            float(gauge.times_s[day].mean()),
            median(gauge.values[day]),
            min((day.stop - day.start) / _MEDIAN_VARIANCE, leakage.most_day_weight),
        )
        for day in days
        if 2 * cycle_pct < noise_pct
    }
    return DailyCycle(residual, cycle_pct, medians)


def leak_of(
    gauge: Gauge, rows: RowIndexes, week: DailyCycle, allowance_pct: float, leakage: LeakRules
) -> Leak | None:
    """The leak between two fillings, from one reading a day: the estimate with the highest lower bound."""
    fitted = rows[window(gauge.times_s[rows], leakage.fitting)]
    if gauge.values[fitted].max() <= 0:
        return None
    whole = _estimate_by_line(gauge, fitted, week, leakage)
    if whole is None:
        estimates = [None if gauge.online else _estimate_by_pair(gauge, rows, leakage)]
    else:
        estimates = [whole, _estimate_by_step(gauge, rows, week, leakage)]
        recent = rows[gauge.times_s[rows] >= gauge.times_s[rows[-1]] - leakage.recent_days * DAY_S]
        if len(recent) < len(rows):
            estimates.append(_estimate_by_line(gauge, recent, week, leakage))
    leaks = [
        (max(each.rate_pct - each.margin_pct, 0), leak)
        for each in estimates
        if each and (leak := each.bounded(allowance_pct, leakage))
    ]
    return max(leaks, key=lambda pair: pair[0])[1] if leaks else None


@dataclass(frozen=True, slots=True)
class _LeakEstimate:
    rate_pct: float
    margin_pct: float
    from_s: float
    until_s: float
    fitted: bool

    def bounded(self, allowance_pct: float, leakage: LeakRules) -> Leak | None:
        rate, margin, share = self.rate_pct, self.margin_pct, leakage.clear_margin_share
        weather = allowance_pct * _YEAR_DAYS * DAY_S / (self.until_s - self.from_s)
        if allowance_pct and rate <= margin + weather:
            return None  # Temperature could explain it, so nothing is known.
        # The whole margin decides whether there is a leak. A clear leak loses only a share of it, so that
        # it is not understated.
        least = min(rate - weather - share * margin, (rate - weather - margin) / share)
        rate, least, most = (round(max(pct, 0.0), 4) for pct in (rate, least, rate + margin + weather))
        return Leak(rate, least, most, self.from_s, self.until_s, self.fitted)


def _estimate_by_line(
    gauge: Gauge, rows: RowIndexes, week: DailyCycle, leakage: LeakRules
) -> _LeakEstimate | None:
    times_s, values, weights = gauge.times_s[rows], gauge.values[rows], np.ones(len(rows))
    from_s, until_s, scale = float(times_s[0]), float(times_s[-1]), float(values.max())
    if scale <= 0:
        return None
    disturbances = [wave * leakage.daily_swing_pct / 2 for wave in _time_of_day_waves(times_s)]
    if gauge.temperatures_c is not None:
        celsius = _without_jitter(gauge.temperatures_c[rows], leakage.thermometer_error_k)
        warming = (times_s - times_s.mean()) @ celsius > 0
        share = leakage.warming_share if warming else 1
        disturbances.append(celsius * min(week.residual_pct_per_k, leakage.residual_pct_per_k * share))
    if week.days:
        # The first day may hold a filling.
        for place in range(max(len(rows) - len(week.days), 1), len(rows)):
            if day := week.days.get(int(rows[place])):
                times_s[place], values[place], weights[place] = day
        disturbances.append((weights != 1) * week.cycle_pct)
    line = fit_line(times_s, values / scale * 100, leakage.fitting, disturbances, weights)
    if line is None or line.start <= 0:
        return None
    yearly = _YEAR_DAYS * 100 / line.start
    return _LeakEstimate(-line.slope_per_day * yearly, line.margin_per_day * yearly, from_s, until_s, True)


def _estimate_by_pair(gauge: Gauge, rows: RowIndexes, leakage: LeakRules) -> _LeakEstimate | None:
    older = _older_rows(gauge, rows, leakage)
    if not len(older) or gauge.values[older[-1]] < gauge.values[rows].max() * 1e-6:
        return None
    (before, after), (from_s, until_s) = (
        column[[older[-1], rows[-1]]].tolist() for column in (gauge.values, gauge.times_s)
    )
    return _LeakEstimate(
        leak_rate_pct(before, after, (until_s - from_s) / DAY_S), 0.0, from_s, until_s, False
    )


def _estimate_by_step(
    gauge: Gauge, rows: RowIndexes, week: DailyCycle, leakage: LeakRules
) -> _LeakEstimate | None:
    """Eq 4.8, for a fall far outside the earlier readings: a long leak-free past must not hide it."""
    older = _older_rows(gauge, rows, leakage)
    if len(older) < leakage.fitting.least_days - 1 or not (pair := _estimate_by_pair(gauge, rows, leakage)):
        return None
    before = gauge.values[older[window(gauge.times_s[older], leakage.fitting)]]
    doubt_pct = math.sqrt(2) * float(before.std(ddof=1) / before.mean()) * 100
    if gauge.temperatures_c is not None:
        cooled = gauge.temperatures_c[older[-1]] - gauge.temperatures_c[rows[-1]]
        doubt_pct = math.hypot(doubt_pct, cooled * week.residual_pct_per_k)
    years = (pair.until_s - pair.from_s) / DAY_S / _YEAR_DAYS
    margin_pct = leakage.fitting.deviations * doubt_pct
    if pair.rate_pct * years < leakage.step_pct + margin_pct:
        return None
    return _LeakEstimate(pair.rate_pct, margin_pct / years, pair.from_s, pair.until_s, False)


def _older_rows(gauge: Gauge, rows: RowIndexes, leakage: LeakRules) -> RowIndexes:
    times_s = gauge.times_s[rows]
    return rows[: int(times_s.searchsorted(times_s[-1] - leakage.pair_days * DAY_S, side="right"))]


def _without_jitter(celsius: Floats, error_k: float) -> Floats:
    """Smooths a thermometer's error. It is in the corrected pressure too, and would bias the fit."""
    padded = np.pad(celsius, 1, mode="reflect")
    neighbours = (padded[:-2] + padded[2:]) / 2
    return np.where(np.abs(celsius - neighbours) < error_k, neighbours, celsius)


def _time_of_day_waves(times_s: Floats) -> list[Floats]:
    angle = times_s % DAY_S / DAY_S * 2 * math.pi
    return [np.sin(angle), np.cos(angle)]
