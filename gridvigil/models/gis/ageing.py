"""How a bay's failure rate grows. The life curve is that of Purnomoadi 2020, §2.2.1; its use is assumed."""

import math
from functools import lru_cache

import numpy as np
from pydantic import Field

from gridvigil.models.samples import Floats
from gridvigil.models.tables import Sourced

NOTE = "GIS bays age along one tropical fleet's life curve, from their present failure rate. This is assumed."
# In standard deviations. Further out, the normal distribution's tails underflow.
_FURTHEST = 30.0


class NormalLife(Sourced):
    """Years to a major failure."""

    mean_years: float = Field(ge=1, le=1000)
    deviation_years: float = Field(ge=1, le=1000)


def hazard(age_years: float, life: NormalLife) -> float:
    """Failures a year at this age."""
    return _standard_hazard((age_years - life.mean_years) / life.deviation_years) / life.deviation_years


def effective_age_years(failures_per_year: float, life: NormalLife) -> float:
    """The age at which the curve has this failure rate. A rate below a new bay's gives an age below 0."""
    return life.mean_years + life.deviation_years * _standard_age(failures_per_year * life.deviation_years)


def growth_after(years: float, from_age_years: float, life: NormalLife) -> float:
    """By how many times the failure rate grows in so many years."""
    return hazard(from_age_years + years, life) / hazard(from_age_years, life)


def growth(from_age_years: float, years: int, life: NormalLife) -> Floats:
    """`growth_after` for each year from 0, which has 1, to `years`."""
    return np.array(
        _growth((from_age_years - life.mean_years) / life.deviation_years, years, life.deviation_years)
    )


# A fleet's bays share a few rates, one for each kind of bay and health index.
@lru_cache(maxsize=256)
def _growth(start: float, years: int, deviation_years: float) -> tuple[float, ...]:
    today = _standard_hazard(start)
    return tuple(_standard_hazard(start + year / deviation_years) / today for year in range(years + 1))


def _standard_hazard(z: float) -> float:
    if z > _FURTHEST:
        return z + 1 / z
    z = max(z, -_FURTHEST)
    return math.sqrt(2 / math.pi) * math.exp(-z * z / 2) / math.erfc(z / math.sqrt(2))


# By bisection, as importing SciPy's solvers would add a noticeable pause to the first event.
@lru_cache(maxsize=256)
def _standard_age(wanted: float) -> float:
    # The hazard rises with z, and is always above it.
    low, high = -_FURTHEST, wanted
    while high - low > 1e-12 * max(1.0, high):
        middle = (low + high) / 2
        low, high = (middle, high) if _standard_hazard(middle) < wanted else (low, middle)
    return high
