"""Limits from a fleet's own readings (Purnomoadi 2020, §4.3.1, approach 2)."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct

from gridvigil.models.gis.norm_setting import NormSetting
from gridvigil.models.samples import Floats

if TYPE_CHECKING:
    from scipy.stats import rv_continuous

_DISTRIBUTIONS = {"gamma": "gamma", "lognormal": "lognorm", "weibull": "weibull_min"}
_STEP = 1e-3


class FittedNorm(Struct, frozen=True):
    """The limits of the condition codes, as fitted to a fleet's readings of one quantity."""

    enclosures: int
    distribution: str | None = None
    # Where codes 1, 10 and 30 end.
    limits: tuple[float, ...] | None = None
    # By distribution. Each has two parameters, so the highest fits best.
    log_likelihood: dict[str, float] = {}
    # Why there are no limits.
    no_fit: str | None = None


def fit_norm(readings: Sequence[float], setting: NormSetting, very_bad: float | None = None) -> FittedNorm:
    """Fits limits to one reading per enclosure, where higher is worse.

    Zeros are left out of the fit, and counted as a share of the fleet below every limit.
    The last limit is `very_bad` where a standard sets one, and else the upper confidence bound of the second.
    """
    from scipy import stats

    values, least = np.array(readings, dtype=float), setting.sampling.least_enclosures
    above = values[values > 0]
    if len(above) < least:
        return FittedNorm(
            len(values), no_fit=f"needs {least} enclosures that read above zero, and has {len(above)}"
        )
    if np.log(above).std() < 0.01:
        return FittedNorm(len(values), no_fit="the readings are all but identical")
    # Scaled by the median, because the optimisers converge best near 1.
    unit, zeros = float(np.median(above)), 1 - len(above) / len(values)
    above = above / unit
    families = {name: getattr(stats, family) for name, family in _DISTRIBUTIONS.items()}
    with np.errstate(all="ignore"):
        fits = {name: np.log(family.fit(above, floc=0)[::2]) for name, family in families.items()}
        scores = {name: _log_likelihood(families[name], fits[name], above) for name in fits}
    scores = {
        name: score - len(above) * math.log(unit) for name, score in scores.items() if math.isfinite(score)
    }
    best, shares = max(scores, key=scores.__getitem__), setting.statistical
    family, fit = families[best], fits[best]
    first, second = (
        max((share - zeros) / (1 - zeros), 0.0) for share in (shares.very_good_share, shares.moderate_share)
    )
    limits = [unit * _quantile(family, fit, share) for share in (first, second)]
    if very_bad is None and second > 0:
        z = float(stats.norm.ppf((1 + shares.confidence) / 2))
        very_bad = limits[1] * math.exp(z * _error_of_log_quantile(family, fit, second, above))
    rounded = tuple(float(f"{limit:.4g}") for limit in (*limits, very_bad or 0.0))
    if not rounded[0] < rounded[1]:
        return FittedNorm(len(values), best, None, scores, "nearly every enclosure reads zero")
    if not rounded[1] < rounded[2]:
        return FittedNorm(
            len(values), best, None, scores, "too much of the fleet is beyond the limit of code 100"
        )
    return FittedNorm(len(values), best, rounded, scores)


def _log_likelihood(family: "rv_continuous", fit: Floats, values: Floats) -> float:
    return float(family.logpdf(values, math.exp(fit[0]), scale=math.exp(fit[1])).sum())


def _quantile(family: "rv_continuous", fit: Floats, share: float) -> float:
    return float(family.ppf(share, math.exp(fit[0]), scale=math.exp(fit[1])))


def _error_of_log_quantile(family: "rv_continuous", fit: Floats, share: float, values: Floats) -> float:
    """The delta method, on the observed information."""
    steps = np.eye(2) * _STEP

    def curvature(one: Floats, other: Floats) -> float:
        corners = ((a * b, fit + a * one + b * other) for a in (1, -1) for b in (1, -1))
        return sum(sign * _log_likelihood(family, at, values) for sign, at in corners) / (4 * _STEP**2)

    information = -np.array([[curvature(one, other) for other in steps] for one in steps])
    ratios = [_quantile(family, fit + step, share) / _quantile(family, fit - step, share) for step in steps]
    gradient = np.log(ratios) / (2 * _STEP)
    return math.sqrt(max(float(gradient @ np.linalg.pinv(information) @ gradient), 0.0))
