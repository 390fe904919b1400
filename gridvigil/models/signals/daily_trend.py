"""A straight line through one reading a day, with a margin that allows for autocorrelated noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat

from gridvigil.models.ages import DAY_S
from gridvigil.models.samples import Floats, Mask
from gridvigil.models.tables import Sourced

_MAD_TO_DEVIATION = 1.4826


class TrendFitting(Sourced):
    window_days: PositiveFloat
    least_span_days: PositiveFloat
    least_days: int = Field(ge=5)
    # The margin, in standard errors.
    deviations: PositiveFloat
    most_autocorrelation: float = Field(ge=0, lt=1)


@dataclass(frozen=True, slots=True)
class TrendLine:
    start: float
    slope_per_day: float
    margin_per_day: float
    span_days: float


def last_of_each_day(times_s: Floats) -> NDArray[np.intp]:
    """Each day's last row. Thinning keeps these, so it does not change a trend through them."""
    days = times_s // DAY_S
    return np.flatnonzero(np.append(days[:-1] != days[1:], len(days) > 0))


def median(values: Floats) -> float:
    ordered = np.sort(values)  # np.median costs several times as much on short runs.
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def scatter(values: Floats) -> float:
    """The noise of a run as a standard deviation, robust to a trend, a step or an outlier."""
    if len(values) < 4:
        return 0.0
    steps = np.diff(values)
    return _MAD_TO_DEVIATION * median(np.abs(steps - median(steps))) / math.sqrt(2)


def between_neighbours(values: Floats, deviations: float) -> Mask:
    """Marks the values that lie between their two neighbours, give or take the noise. The ends never do."""
    kept = np.zeros(len(values), dtype=bool)
    low, high = np.minimum(values[:-2], values[2:]), np.maximum(values[:-2], values[2:])
    slack = deviations * scatter(values)
    kept[1:-1] = (values[1:-1] >= low - slack) & (values[1:-1] <= high + slack)
    return kept


def window(times_s: Floats, fitting: TrendFitting) -> slice:
    """The last `window_days`, stretched for a slow feed to take in `least_days` readings."""
    start = int(times_s.searchsorted(times_s[-1] - fitting.window_days * DAY_S))
    return slice(max(min(start, len(times_s) - fitting.least_days), 0), None)


def fit_line(
    times_s: Floats,
    values: Floats,
    fitting: TrendFitting,
    disturbances: Sequence[Floats] = (),
    weights: Floats | None = None,
) -> TrendLine | None:
    """Least squares. None with too few readings or too short a span.

    Each disturbance is something else that may move the values, scaled to its likely effect. It
    enters as a ridge term, so one that cannot be told from time widens the margin.
    """
    days = (times_s - times_s[:1]) / DAY_S
    if len(days) < fitting.least_days or days[-1] < fitting.least_span_days:
        return None
    design = np.column_stack([np.ones(len(days)), days, *disturbances])
    weights = np.ones(len(days)) if weights is None else weights
    centre = weights @ design / weights.sum()
    design[:, 1:] -= centre[1:]
    design, values = design * np.sqrt(weights)[:, None], values * np.sqrt(weights)
    solved, _, rank, _ = np.linalg.lstsq(design, values, rcond=1e-9)
    residuals, freedom = values - design @ solved, max(len(days) - int(rank), 1)
    squares = max(float(residuals @ residuals), 1e-12)
    autocorrelation = min(
        max(float(residuals[1:] @ residuals[:-1]) / squares, 0.0), fitting.most_autocorrelation
    )
    variance = squares / freedom * (1 + autocorrelation) / (1 - autocorrelation)
    inverse = np.linalg.pinv(design.T @ design + variance * np.diag([0, 0] + [1] * len(disturbances)))
    mean, slope = (inverse @ design.T @ values)[:2].tolist()
    z = fitting.deviations
    student = z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)
    margin = student * math.sqrt(variance * max(float(inverse[1, 1]), 0.0))
    return TrendLine(mean - slope * float(centre[1]), slope, margin, float(days[-1]))
