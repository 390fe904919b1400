"""Growth of partial discharge, from the trend of its magnitude."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from pydantic import Field, PositiveFloat

from gridvigil.models.samples import Floats
from gridvigil.models.signals.daily_trend import (
    TrendFitting,
    between_neighbours,
    fit_line,
    last_of_each_day,
    median,
    scatter,
    window,
)
from gridvigil.models.signals.monitored import CONFIRMING_READINGS, confirmed
from gridvigil.models.tables import Sourced


class PdGrowthRules(Sourced):
    fitting: TrendFitting
    # Below this, a magnitude is background noise however it moves.
    floor_pc: PositiveFloat
    trend_factor: float = Field(gt=1)
    surge_factor: float = Field(gt=1)
    test_factor: float = Field(gt=1)


@dataclass(frozen=True, slots=True)
class PdTrend:
    # Whether the line through the magnitudes rises. None with too few to fit one.
    rising: bool | None
    usual_pc: float | None
    # A magnitude above this is growth, whatever the line says.
    limit_pc: float | None
    present_pc: float | None

    def surging(self, magnitude_pc: float | None) -> bool:
        return magnitude_pc is not None and self.limit_pc is not None and magnitude_pc > self.limit_pc

    @property
    def growing(self) -> bool | None:
        if self.limit_pc is None:
            return None
        return bool(self.rising) or self.surging(self.present_pc)


def trend(times_s: Floats, magnitudes_pc: Floats, online: bool, growth: PdGrowthRules) -> PdTrend:
    """Growth is by factors, so logarithms are fitted. Online, only completed days set the line and limit."""
    fitting = growth.fitting
    logs = np.log(np.maximum(magnitudes_pc, growth.floor_pc / growth.surge_factor))
    daily = last_of_each_day(times_s)
    present_pc = confirmed(magnitudes_pc[-3:].tolist()) if online else float(magnitudes_pc[-1])
    earlier, rising = daily[:-1], None
    # A few daily readings can look quiet by chance. So the noise comes from all of the last week's.
    noise = scatter(logs[earlier[-8:][0] : earlier[-1] + 1]) if len(earlier) else 0.0
    rows = earlier[between_neighbours(logs[earlier], fitting.deviations)] if online else daily
    if len(rows):
        rows = rows[window(times_s[rows], fitting)]
        if line := fit_line(times_s[rows], logs[rows], fitting):
            rise = line.slope_per_day * line.span_days
            sloped = line.slope_per_day > line.margin_per_day and rise >= math.log(growth.trend_factor)
            above_floor = line.start + rise >= math.log(growth.floor_pc)
            rising = (sloped and above_floor) or _stepped_up(logs[rows], noise, growth)
        if not online and _climbed(logs[rows], growth):
            rising = True

    if online and len(earlier) <= CONFIRMING_READINGS:
        # Neither the noise nor the daily cycle is known yet, so the limit is much higher.
        usual_pc = confirmed(magnitudes_pc[:CONFIRMING_READINGS].tolist())
        limit_pc = None if usual_pc is None else max(usual_pc, growth.floor_pc) * growth.surge_factor**2
        return PdTrend(rising, usual_pc, limit_pc, present_pc)
    if not len(earlier):
        return PdTrend(rising, None, None, present_pc)
    usual = logs[earlier[window(times_s[earlier], fitting)]]
    middle = base = median(usual)
    if online:  # The quietest recent day allows for discharge that follows the load.
        days = [logs[start + 1 : end + 1] for start, end in pairwise(earlier[-8:].tolist())]
        base = max(middle, min(float(day.max()) for day in days))
        middle = max(middle, min(median(day) for day in days))
    factor = growth.surge_factor if online else growth.test_factor
    limit = max(base + math.log(factor), middle + fitting.deviations * max(noise, scatter(usual)))
    return PdTrend(rising, math.exp(middle), max(math.exp(limit), growth.floor_pc), present_pc)


def _climbed(logs: Floats, growth: PdGrowthRules) -> bool:
    """Surveys that each exceed the last pull their own median up, so they are compared with the first."""
    first = int(np.flatnonzero(np.diff(logs, prepend=np.inf) <= 0)[-1])
    step = max(math.log(growth.test_factor), growth.fitting.deviations * scatter(logs))
    climbing = len(logs) - first >= CONFIRMING_READINGS
    return bool(climbing and logs[-1] - logs[first] >= step and logs[-1] >= math.log(growth.floor_pc))


def _stepped_up(logs: Floats, noise: float, growth: PdGrowthRules) -> bool:
    """A line fits a step badly, so the last days are also compared with the first third of the window."""
    now, before = median(logs[-CONFIRMING_READINGS:]), median(logs[: len(logs) // 3 + 1])
    step = max(math.log(growth.test_factor), growth.fitting.deviations * max(noise, scatter(logs)))
    return now - before > step and now >= math.log(growth.floor_pc)
