"""How well a fitted curve matches the records: expected against observed failures (guide §6.3.2)."""

import math
from itertools import pairwise

import numpy as np
from msgspec import Struct

from gridvigil.calibration.lifetimes.distributions import LifeDistribution
from gridvigil.calibration.lifetimes.kaplan_meier import KaplanMeier
from gridvigil.calibration.lifetimes.records import LifetimeData

MOST_BANDS = 8
# The usual least count for a chi-square test.
FAILURES_PER_BAND = 5


class AgeBand(Struct, frozen=True):
    """The observed and the expected failures between two ages."""

    from_age: float
    to_age: float
    unit_years: float
    observed: int
    expected: float


class GoodnessOfFit(Struct, frozen=True):
    """How well one fitted life curve matches the records."""

    log_likelihood: float
    aic: float
    bic: float
    # The widest gap between the curve and the Kaplan-Meier estimate.
    distance: float
    # Of the chi-square test on `by_age`; None with too few failures. Below 0.05 the curve is doubtful.
    p_value: float | None
    by_age: tuple[AgeBand, ...]


def goodness(distribution: LifeDistribution, records: LifetimeData, estimate: KaplanMeier) -> GoodnessOfFit:
    from scipy.special import chdtrc

    parameters = 1 if distribution.family == "exponential" else 2
    likelihood = distribution.log_likelihood(records)
    bands = _by_age(distribution, records)
    freedom = len(bands) - parameters
    statistic = sum((band.observed - band.expected) ** 2 / max(band.expected, 1e-12) for band in bands)

    hazards = distribution.cumulative_hazard(np.array([estimate.from_age, *(s.age for s in estimate.steps)]))
    fitted = np.exp(hazards[0] - hazards[1:])
    steps = np.array([1.0, *(step.survival for step in estimate.steps)])
    return GoodnessOfFit(
        log_likelihood=likelihood,
        aic=2 * parameters - 2 * likelihood,
        bic=parameters * math.log(len(records.times)) - 2 * likelihood,
        distance=float(np.maximum(abs(fitted - steps[1:]), abs(fitted - steps[:-1])).max()),
        p_value=float(chdtrc(freedom, statistic)) if freedom > 0 else None,
        by_age=bands,
    )


def expected_next_year(distribution: LifeDistribution, records: LifetimeData) -> float:
    """Failures among the survivors, if all of them are still in service."""
    ages = records.times[~records.failed]
    return float(
        -np.expm1(distribution.cumulative_hazard(ages) - distribution.cumulative_hazard(ages + 1)).sum()
    )


def _by_age(distribution: LifeDistribution, records: LifetimeData) -> tuple[AgeBand, ...]:
    """Bands of about equal failures. One band would test nothing, as a fit always gets the total right."""
    failures = records.times[records.failed]
    count = max(min(len(failures) // FAILURES_PER_BAND, MOST_BANDS), 1)
    inner = np.quantile(failures, np.arange(1, count) / count, method="inverted_cdf")
    bands = []
    for low, high in pairwise(np.unique(np.r_[records.entries.min(), inner, records.times.max()]).tolist()):
        starts, ends = records.entries.clip(low, high), records.times.clip(low, high)
        expected = (distribution.cumulative_hazard(ends) - distribution.cumulative_hazard(starts)).sum()
        observed = int(((failures > low) & (failures <= high)).sum())
        bands.append(AgeBand(low, high, float((ends - starts).sum()), observed, float(expected)))
    return tuple(bands)
