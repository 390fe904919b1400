"""The Kaplan-Meier estimate of survival, with late entry."""

import numpy as np
from msgspec import Struct

from gridvigil.calibration.lifetimes.records import LifetimeData, Z


class SurvivalStep(Struct, frozen=True):
    """Survival just after an age at which units failed."""

    age: float
    at_risk: int
    failures: int
    survival: float
    # Greenwood's limits on the log-log scale. There are none once survival is 0.
    lower: float | None
    upper: float | None


class KaplanMeier(Struct, frozen=True):
    """The Kaplan-Meier estimate of survival by age."""

    # Survival is conditional on reaching this age, because no younger unit was observed.
    from_age: float
    median: float | None
    steps: tuple[SurvivalStep, ...]


def kaplan_meier(records: LifetimeData) -> KaplanMeier:
    ages, failures = np.unique(records.times[records.failed], return_counts=True)
    at_risk = records.at_risk(ages)
    survival = np.cumprod(1 - failures / at_risk)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        error = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / -np.log(survival)
        lower, upper = survival ** np.exp(Z * error), survival ** np.exp(-Z * error)
    steps = tuple(
        SurvivalStep(
            float(ages[i]),
            int(at_risk[i]),
            int(failures[i]),
            float(survival[i]),
            float(lower[i]) if survival[i] else None,
            float(upper[i]) if survival[i] else None,
        )
        for i in range(len(ages))
    )
    # A product that should be exactly a half may be rounded to just above it.
    median = next((step.age for step in steps if step.survival <= 0.5 + 1e-12), None)
    return KaplanMeier(float(records.entries.min()), median, steps)
