"""What is usual for one monitor on one unit, and how far above it a gas must go to be rising."""

from collections.abc import Callable
from statistics import NormalDist
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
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


def baselines_on(
    readings: Samples, times_s: Floats, window: BaselineWindow
) -> tuple[NDArray[np.intp], tuple[Floats, Floats, Floats]]:
    """`baselines` as of each of these times, for readings that lack no field.

    Gives each one's first row, and the parts of a `MonitorBaseline` by time and field.
    """
    today_s, fewest = times_s // DAY_S * DAY_S, window.fewest_readings
    ends = np.maximum(readings.times_s.searchsorted(today_s - window.to_days * DAY_S), fewest)
    starts = np.minimum(readings.times_s.searchsorted(today_s - window.from_days * DAY_S), ends - fewest)
    last, each = ends - starts - 1, np.arange(len(times_s))

    def ordered(values: Floats, ends: NDArray[np.intp]) -> Floats:
        """By field, time and rank. A window that is shorter than the longest ends in infinities."""
        rows = starts[:, None] + np.arange(last.max() + 1)
        rows[rows >= ends[:, None]] = -1
        table: Floats = np.vstack([values, np.full(values.shape[1], np.inf)]).T.take(rows, axis=1)
        table.sort()
        return table

    values, steps = (
        ordered(readings.values, ends),
        ordered(np.abs(np.diff(readings.values, axis=0)), ends - 1),
    )
    ceilings = values[:, each, (window.ceiling_quantile * last).astype(int)]
    return starts, (values[:, each, last // 2].T, ceilings.T, steps[:, each, last // 2].T / _MEDIAN_STEP)


def rise_limits(
    floor: Any, baseline: MonitorBaseline, margins: RiseMargins, larger: Callable[[Any, Any], Any] = max
) -> RiseLimits:
    """`floor` is the least rise that counts, in ppm. With `numpy.maximum`, the numbers may be arrays."""
    (median, ceiling, deviation), share = baseline, margins.share
    noise = margins.deviations * deviation
    holds = median + larger(noise, larger(floor, share * median))
    rise = larger(median + noise, ceiling + larger(floor, share * ceiling))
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
