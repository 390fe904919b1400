"""What is usual for one monitor on one unit, and how far above it a gas must go to be rising."""

from statistics import NormalDist
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.dga.gases import ByGas
from gridvigil.models.samples import Floats, Samples
from gridvigil.models.tables import Sourced

# The median size of the step between two readings, in standard deviations of one.
_MEDIAN_STEP = NormalDist(sigma=2**0.5).inv_cdf(0.75)


class BaselineWindow(Sourced):
    from_days: int = Field(gt=0)
    # The last days are left out, so that a fault does not raise its own baseline.
    to_days: int = Field(ge=0)
    fewest_readings: int = Field(ge=3)
    ceiling_quantile: float = Field(ge=0.5, le=1)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.from_days <= self.to_days:
            raise ValueError("from_days must be more than to_days")
        return self


class RiseMargins(Sourced):
    floor_ppm: ByGas[PositiveFloat]
    share: NonNegativeFloat
    deviations: NonNegativeFloat
    # A single reading is a jump when it is this many times as far above the median as a rise must be.
    jump_times: float = Field(ge=1)


class MonitorBaseline(NamedTuple):
    median_ppm: float
    # What the monitor reaches on an ordinary high day. Unlike the median, dropouts do not pull it down.
    ceiling_ppm: float
    deviation_ppm: float


class RiseLimits(NamedTuple):
    median_ppm: float
    # How far from the median the monitor's noise reaches.
    noise_ppm: float
    # A rise trips above `rise_ppm`, and holds above `holds_ppm`. One reading above `jump_ppm` is a jump.
    holds_ppm: float
    rise_ppm: float
    jump_ppm: float

    def level_ppm(self, confirmed_ppm: float) -> float:
        """The level to score: the median, unless the value is further from it than the noise."""
        inside = self.median_ppm - self.noise_ppm < confirmed_ppm <= self.median_ppm + self.noise_ppm
        return self.median_ppm if inside else confirmed_ppm


def baselines(readings: Samples, window: BaselineWindow) -> dict[str, MonitorBaseline]:
    """The baseline of each field that has enough readings. It then changes only once a day."""
    if len(readings) < window.fewest_readings:
        return {}
    today_s = day_start_s(float(readings.times_s[-1]))
    absent = np.isnan(readings.values)
    if not absent.any():
        return dict(
            zip(
                readings.fields,
                _baselines_of(readings.times_s, readings.values, today_s, window),
                strict=True,
            )
        )
    found = {}
    for place, name in enumerate(readings.fields):
        rows = np.flatnonzero(~absent[:, place])
        if len(rows) >= window.fewest_readings:
            (found[name],) = _baselines_of(
                readings.times_s[rows], readings.values[rows, place, None], today_s, window
            )
    return found


def rise_limits(floor: float, baseline: MonitorBaseline, margins: RiseMargins) -> RiseLimits:
    """`floor` is the least rise that counts, in ppm."""
    (median, ceiling, deviation), share = baseline, margins.share
    noise = margins.deviations * deviation
    holds = median + max(noise, floor, share * median)
    rise = max(median + noise, ceiling + max(floor, share * ceiling))
    return RiseLimits(median, noise, holds, rise, median + margins.jump_times * (rise - median))


def baseline_rows(times_s: Floats, today_s: float, window: BaselineWindow) -> slice:
    """Which of one gas's readings make up its baseline."""
    edges_s = today_s - window.from_days * DAY_S, today_s - window.to_days * DAY_S
    start, end = times_s.searchsorted(edges_s).tolist()
    # With too few readings in the window, use a new monitor's first ones, or the last before an outage.
    end = max(end, window.fewest_readings)
    return slice(min(start, end - window.fewest_readings), end)


def _baselines_of(
    times_s: Floats, values: Floats, today_s: float, window: BaselineWindow
) -> list[MonitorBaseline]:
    values = values[baseline_rows(times_s, today_s, window)]
    # Noise is measured by the steps between readings, so that a trend does not count as noise.
    steps = np.abs(values[1:] - values[:-1])
    steps.sort(axis=0)
    ordered, last = np.sort(values, axis=0), len(values) - 1
    return list(
        map(
            MonitorBaseline,
            ordered[last // 2].tolist(),
            ordered[int(window.ceiling_quantile * last)].tolist(),
            (steps[len(steps) // 2] / _MEDIAN_STEP).tolist(),
        )
    )
