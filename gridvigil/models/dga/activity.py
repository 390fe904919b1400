"""Whether a tank's gas is high, and whether it is still rising."""

import math
from bisect import bisect_left
from collections.abc import Collection, Iterator
from typing import Annotated, NamedTuple, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.ages import DAY_S, YEAR_S, day_start_s
from gridvigil.models.dga.baseline import RiseMargins
from gridvigil.models.dga.gases import COMPOSITES, FAULT_GASES, Gas, PpmByGas
from gridvigil.models.dga.guide import LabRise
from gridvigil.models.memo import remembered
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Parameters, Sourced, one_for_each

ByFaultGas = Annotated[dict[str, PositiveFloat], one_for_each(FAULT_GASES)]
# Old monitor readings are kept one to a period of this length.
_MONTH_S = 30 * DAY_S


class HighGas(Sourced):
    # A gas is high over its 90th percentile, and never under this.
    floor_ppm: ByFaultGas
    # Several gases near their high levels are high together, once their weighted shares add up to this.
    together: PositiveFloat
    weights: ByFaultGas

    def sum_of_shares(self, ppm: PpmByGas, high_ppm: PpmByGas) -> float:
        return sum(self.weights[gas] * min(ppm[gas] / high_ppm[gas], 1) for gas in FAULT_GASES if gas in ppm)


class CriticalGas(Sourced):
    # With no history. A gas of `critical_levels` that is left out is critical over its 95th percentile.
    level_ppm: dict[Gas, PositiveFloat]
    # Acetylene in the pattern of a discharge.
    discharge_ppm: PositiveFloat
    # Between lab samples: a gain of this much, to `gain_times` the earlier value.
    gain_ppm: dict[Gas, PositiveFloat]
    gain_times: float = Field(ge=1)

    def level_of(self, gas: str, default_ppm: float) -> float:
        return next((ppm for name, ppm in self.level_ppm.items() if name == gas), default_ppm)

    def gain_of(self, gas: str, default_ppm: float) -> float:
        return next((ppm for name, ppm in self.gain_ppm.items() if name == gas), default_ppm)


class TypicalRises(Sourced):
    ppm_per_year: ByFaultGas


class TrendPeriods(Sourced):
    # A gas has stopped rising once it has gained nothing in this long.
    steady_days: PositiveFloat
    # A monitor's gas is rising slowly when it is `slow_share` over its usual level since `slow_from_days`.
    slow_from_days: PositiveFloat
    slow_share: PositiveFloat
    # A slope through lab samples counts while the gas is this share over its level of `steady_days` before.
    still_rising_share: NonNegativeFloat
    # A monitor's rise is sudden if, since these days, it has left the pace that it had from `pace_from_days`.
    sudden_from_days: int = Field(gt=0)
    sudden_to_days: int = Field(ge=0)
    pace_from_days: int = Field(gt=0)
    # A lab's rise is as fast if it gains the margins' floor in this long.
    fast_days: PositiveFloat
    resample_days: PositiveFloat

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.slow_from_days <= self.steady_days:
            raise ValueError("slow_from_days must be more than steady_days")
        if not self.pace_from_days > self.sudden_from_days > self.sudden_to_days:
            raise ValueError("pace_from_days, sudden_from_days and sudden_to_days must fall in that order")
        return self


class DegassingRules(Sourced):
    # Gas found this soon after a treatment, and up to this share of the level before it, was left behind.
    residue_days: NonNegativeFloat
    residue_share: float = Field(ge=0, le=1)
    # Only a sample taken this long after can clear the unit.
    clears_after_days: NonNegativeFloat
    # For this long, any clear return of a fault gas is a warning.
    regassing_days: NonNegativeFloat


ByComposite = Annotated[dict[str, PositiveFloat], one_for_each(tuple(COMPOSITES))]


class CompositeRules(Sourced):
    # The least rise that counts.
    floor_ppm: ByComposite
    # A slow rise counts only over `high_ppm`. A quick one is critical over `critical_ppm`.
    high_ppm: ByComposite
    critical_ppm: ByComposite


class GasActivityTables(Parameters):
    composite: CompositeRules
    high: HighGas
    critical: CriticalGas
    typical: TypicalRises
    periods: TrendPeriods
    degassing: DegassingRules


class LabGain(NamedTuple):
    """A gain between two lab samples that is more than laboratories scatter."""

    from_ppm: float
    to_ppm: float
    from_s: float
    to_s: float
    # The value that it had to pass.
    limit_ppm: float
    # Made of several small steps.
    cumulative: bool
    # The highest result before it.
    peak_ppm: float

    @property
    def ppm(self) -> float:
        return self.to_ppm - self.from_ppm

    @property
    def ppm_per_year(self) -> float:
        return self.ppm * YEAR_S / max(self.to_s - self.from_s, DAY_S)


def lab_gains(
    gas: str,
    results: list[tuple[float, float]],
    since_s: Collection[float],
    change_ppm: float,
    margins: RiseMargins,
    periods: TrendPeriods,
) -> Iterator[LabGain]:
    """The newest of the `results` (time, ppm) against the one before, and against one `steady_days` before.

    The results at `since_s` are compared too while the gas still climbs, so that small steps add up.
    """
    if len(results) < 2:
        return
    to_s, to_ppm = results[-1]
    old = [each for each in results if each[0] <= to_s - periods.steady_days * DAY_S]
    settled = old[-1] if old else results[0]
    references = {results[-2], settled}
    last = [ppm for _, ppm in results[-3:]]
    if last == sorted(last) and to_ppm > settled[1] * (1 + periods.still_rising_share):
        references.update(each for each in results if each[0] in since_s)
    peak_ppm = max(ppm for _, ppm in results[:-1])
    for from_s, from_ppm in sorted(references, reverse=True):
        limit_ppm = from_ppm + max(change_ppm, margins.floor_ppm[gas], margins.share * from_ppm)
        if to_ppm > limit_ppm:
            yield LabGain(from_ppm, to_ppm, from_s, to_s, limit_ppm, from_s < settled[0], peak_ppm)


def slope_starts_s(gas: str, rises: Collection[LabRise]) -> list[float]:
    return [rise.from_s for rise in rises if rise.gas == gas and rise.table == 4]


def results_of(samples: Samples, gas: str) -> list[tuple[float, float]]:
    return samples.by_field().get(gas, [])


def usual_past_ppm(
    readings: Samples, periods: TrendPeriods, gases: Collection[str] = FAULT_GASES
) -> dict[str, float]:
    """Each gas's median in the year before `steady_days` ago, by the last reading of each month."""
    if not len(readings):
        return {}
    start, end = readings.times_s.searchsorted(_past_edges_s(readings, periods)).tolist()
    # After a long outage, the last readings before it serve.
    past = readings.rows(slice(max(min(start, end - 3), 0), end))
    months, usual = (past.times_s // _MONTH_S).tolist(), {}
    for gas in gases if end else ():
        results = zip(months, past.column(gas).tolist(), strict=True)
        if monthly := {month: ppm for month, ppm in results if not math.isnan(ppm)}:
            usual[gas] = sorted(monthly.values())[len(monthly) // 2]
    return usual


def usual_past_changes_s(readings: Samples, periods: TrendPeriods) -> float:
    """Newer readings leave `usual_past_ppm` as it is before this time, however they are thinned."""
    edges_s = _past_edges_s(readings, periods)
    start, end = readings.times_s.searchsorted(edges_s).tolist()
    if start and len(set((readings.times_s[start:end] // _MONTH_S).tolist())) < 3:
        return -math.inf
    days = periods.slow_from_days, periods.steady_days
    return day_start_s(
        min(edge_s + _MONTH_S + ago * DAY_S for edge_s, ago in zip(edges_s, days, strict=True))
    )


def _past_edges_s(readings: Samples, periods: TrendPeriods) -> list[float]:
    today_s = day_start_s(float(readings.times_s[-1]))
    return [
        (today_s - days * DAY_S) // _MONTH_S * _MONTH_S
        for days in (periods.slow_from_days, periods.steady_days)
    ]


class RecentTrend(NamedTuple):
    days_ago_ppm: float
    # Where the gas would be now, had it kept its pace of the weeks before.
    expected_ppm: float


@remembered
def recent_trends(readings: Samples, periods: TrendPeriods) -> dict[str, RecentTrend]:
    if not len(readings):
        return {}
    from_days, to_days = periods.sudden_from_days, periods.sudden_to_days
    recent = _medians_ppm(readings, from_days, to_days)
    earlier = _medians_ppm(readings, periods.pace_from_days, from_days)
    # From the middle of each period to the middle of the next, and on to now.
    share = (from_days + to_days) / (periods.pace_from_days - to_days)
    return {
        gas: RecentTrend(ppm, ppm + share * max(ppm - earlier.get(gas, ppm), 0.0))
        for gas, ppm in recent.items()
    }


def _medians_ppm(readings: Samples, from_days: int, to_days: int) -> dict[str, float]:
    """With too few readings in the period, the last ones before it serve, or a new monitor's first."""
    today_s = day_start_s(float(readings.times_s[-1]))
    start, end = readings.times_s.searchsorted(
        [today_s - from_days * DAY_S, today_s - to_days * DAY_S]
    ).tolist()
    return medians_ppm(readings, slice(max(min(start, end - 3), 0), max(end, 3)))


def medians_ppm(readings: Samples, rows: slice) -> dict[str, float]:
    """Of each fault gas that these rows measured."""
    ordered, medians = readings.values[rows].T.copy(), {}
    # What was not measured sorts last.
    ordered.sort()
    for gas, column in zip(readings.fields, ordered.tolist(), strict=True):
        if gas in FAULT_GASES and column and (count := bisect_left(column, True, key=math.isnan)):
            medians[gas] = column[count // 2]
    return medians
