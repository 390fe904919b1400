"""Weibull life curves, and where on its curve a unit's condition puts it."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from gridvigil.models.samples import Floats
from gridvigil.models.tables import Sourced

LifeCurveName = Literal[
    "transformer", "building", "relay_electromechanical", "relay_analogue", "relay_digital"
]


class Weibull(Sourced):
    shape: float = Field(ge=0.05, le=50)
    scale_years: float = Field(ge=0.01, le=1e6)

    def cumulative_hazard(self, ages_years: Floats) -> Floats:
        return (ages_years / self.scale_years) ** self.shape

    def failure_rate(self, age_years: float) -> float:
        """The hazard, averaged over the coming year: finite at age 0 even for a shape below 1."""
        start, end = age_years / self.scale_years, (age_years + 1) / self.scale_years
        return float(end**self.shape - start**self.shape)


class ConditionLimits(Sourced):
    youngest_share: float = Field(gt=0, le=1)
    oldest_years: float = Field(gt=0, le=1000)


@dataclass(frozen=True, slots=True)
class EffectiveAge:
    """A unit's condition as an age on its life curve, with any hazard that no age would explain."""

    effective_age_years: float
    extra_rate: float = 0.0


def wear(age_years: float, excess_rate: float, life: Weibull, limits: ConditionLimits) -> EffectiveAge:
    """The age at which the hazard is that of the true age plus `excess_rate`, which condition adds."""
    if not excess_rate or life.shape <= 1:
        return EffectiveAge(age_years, max(excess_rate, 0.0))

    def hazard(age_years: float) -> float:
        return float(life.shape / life.scale_years * (age_years / life.scale_years) ** (life.shape - 1))

    wanted = hazard(age_years) + excess_rate
    youngest, oldest = age_years * limits.youngest_share, max(age_years, limits.oldest_years)
    if wanted <= hazard(youngest):
        return EffectiveAge(youngest)
    if wanted >= hazard(oldest):
        return EffectiveAge(oldest, wanted - hazard(oldest))
    return EffectiveAge(life.scale_years * (wanted * life.scale_years / life.shape) ** (1 / (life.shape - 1)))
