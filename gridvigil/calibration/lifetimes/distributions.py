"""Weibull, lognormal and exponential lives, fitted by maximum likelihood with censoring and late entry.

In each, log life is `location + spread × z` for a standard z, so one set of formulas gives all their limits.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gridvigil.calibration.lifetimes.records import LifetimeData, NoFit, Z
from gridvigil.models.samples import Floats

DistributionFamily = Literal["weibull", "lognormal", "exponential"]
ConfidenceLimits = tuple[float, float]
# A shape or a spread beyond this factor from 1 means that the likelihood has no finite maximum.
MOST_SHAPE_FACTOR = 1e6


@dataclass(frozen=True, slots=True)
class LifeDistribution:
    family: DistributionFamily
    location: float
    spread: float

    def cumulative_hazard(self, ages: Floats) -> Floats:
        from scipy.special import log_ndtr

        with np.errstate(divide="ignore", over="ignore"):
            z = (np.log(ages) - self.location) / self.spread
            hazard: Floats = -log_ndtr(-z) if self.family == "lognormal" else np.exp(z)
        return hazard

    def log_likelihood(self, records: LifetimeData) -> float:
        log_ages = np.log(records.times[records.failed])
        z = (log_ages - self.location) / self.spread
        with np.errstate(over="ignore", invalid="ignore"):
            density = -(z**2 + math.log(2 * math.pi)) / 2 if self.family == "lognormal" else z - np.exp(z)
            return float(
                (density - math.log(self.spread) - log_ages).sum()
                - self.cumulative_hazard(records.times[~records.failed]).sum()
                + self.cumulative_hazard(records.entries).sum()
            )

    def z_at(self, failed_share: float) -> float:
        from scipy.special import ndtri

        return (
            float(ndtri(failed_share)) if self.family == "lognormal" else math.log(-math.log1p(-failed_share))
        )

    def mean(self) -> float:
        extra = self.spread**2 / 2 if self.family == "lognormal" else math.lgamma(1 + self.spread)
        return bounded_exp(self.location + extra)


@dataclass(frozen=True, slots=True)
class DistributionFit:
    distribution: LifeDistribution
    # Of the location and the log of the spread.
    covariance: Floats

    def life(self, z: float) -> tuple[float, ConfidenceLimits]:
        """The age at a standard quantile, with its limits by the delta method."""
        step = z * self.distribution.spread
        gradient = np.array([1.0, step])
        error = math.sqrt(max(float(gradient @ self.covariance @ gradient), 0.0))
        log_age = self.distribution.location + step
        return bounded_exp(log_age), (bounded_exp(log_age - Z * error), bounded_exp(log_age + Z * error))

    def spread_limits(self) -> ConfidenceLimits:
        factor = bounded_exp(Z * math.sqrt(self.covariance[1, 1]))
        return self.distribution.spread / factor, self.distribution.spread * factor


def bounded_exp(power: float) -> float:
    """Capped so that it stays finite, because JSON has no infinity."""
    return math.exp(min(power, 600.0))


def fit(family: DistributionFamily, records: LifetimeData) -> DistributionFit:
    """Raises `NoFit`."""
    if not records.failures:
        raise NoFit("no unit failed")
    if family == "exponential":
        mean = LifeDistribution(family, math.log(records.exposure / records.failures), 1.0)
        return DistributionFit(mean, np.diag([1 / records.failures, 0.0]))
    # A unit that was observed for no time adds nothing to the likelihood.
    watched = records.times > records.entries
    records = LifetimeData(records.times[watched], records.failed[watched], records.entries[watched])
    if records.times[records.failed].min() == records.times.max():
        which = "the only failure is" if records.failures == 1 else "every failure is at one age, and that is"
        raise NoFit(f"{which} the longest time on record, so an ever steeper curve fits ever better")
    distribution = _weibull(records) if family == "weibull" else _lognormal(records)
    return DistributionFit(distribution, _covariance(distribution, records))


def _weibull(records: LifetimeData) -> LifeDistribution:
    """For any shape the best scale is known, which leaves one concave equation in the shape."""
    from scipy.optimize import brentq

    longest = math.log(records.times.max())
    log_times = np.log(records.times) - longest
    late = records.entries > 0
    log_entries = np.log(records.entries[late]) - longest
    mean_log_failure = float(log_times[records.failed].mean())

    def exposure(shape: float) -> float:
        watched = -np.exp(shape * log_times[late]) * np.expm1(shape * (log_entries - log_times[late]))
        return float(np.exp(shape * log_times[~late]).sum() + watched.sum())

    def slope(log_shape: float) -> float:
        shape = math.exp(log_shape)
        weighted = (np.exp(shape * log_times) * log_times).sum() - (
            np.exp(shape * log_entries) * log_entries
        ).sum()
        return 1 / shape + mean_log_failure - float(weighted) / exposure(shape)

    low, high = math.log(1e-3), math.log(MOST_SHAPE_FACTOR)
    if slope(low) <= 0:
        raise NoFit("failures come so soon after entry that an ever flatter curve fits ever better")
    if slope(high) >= 0:
        raise NoFit(
            "the failures are so close to the longest time that an ever steeper curve fits ever better"
        )
    shape = math.exp(brentq(slope, low, high, xtol=1e-12))
    return LifeDistribution(
        "weibull", longest + math.log(exposure(shape) / records.failures) / shape, 1 / shape
    )


def _lognormal(records: LifetimeData) -> LifeDistribution:
    from scipy.optimize import minimize

    log_failures = np.log(records.times[records.failed])
    centre = float(log_failures.mean())
    width = max(float(log_failures.std()), math.log(records.times.max()) - centre, 1 / MOST_SHAPE_FACTOR)

    def at(point: Floats) -> LifeDistribution:
        return LifeDistribution("lognormal", centre + width * float(point[0]), width * math.exp(point[1]))

    def loss(point: Floats) -> float:
        value = -at(point).log_likelihood(records) / records.failures
        return value if math.isfinite(value) else math.inf

    bounds = [(-1e3, 1e3), (-math.log(MOST_SHAPE_FACTOR), math.log(MOST_SHAPE_FACTOR))]
    simplex = np.array([[0.0, 0.0], [0.5, 0.0], [0.0, -0.5]])
    best = minimize(
        loss,
        simplex[0],
        method="Nelder-Mead",
        bounds=bounds,
        options={"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-10, "maxiter": 2000},
    )
    if not best.success or any(abs(x) > 0.9 * high for x, (_, high) in zip(best.x, bounds, strict=True)):
        raise NoFit("the likelihood keeps rising as the parameters grow without limit")
    return at(best.x)


def _covariance(best: LifeDistribution, records: LifetimeData) -> Floats:
    """The inverse of the observed information, by central differences."""
    steps = np.array([1e-3 * best.spread, 1e-3])

    def at(along: int, across: int) -> float:
        moved = LifeDistribution(
            best.family, best.location + along * steps[0], best.spread * math.exp(across * steps[1])
        )
        return moved.log_likelihood(records)

    peak, mixed = at(0, 0), (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / 4
    curvature = np.array([[at(1, 0) - 2 * peak + at(-1, 0), mixed], [mixed, at(0, 1) - 2 * peak + at(0, -1)]])
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).max() >= -1e-13:
        raise NoFit("the likelihood is too flat to settle both parameters")
    covariance: Floats = np.linalg.inv(-curvature) * np.outer(steps, steps)
    return covariance
