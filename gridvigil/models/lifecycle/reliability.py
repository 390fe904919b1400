"""A transformer's life distribution: infant mortality, random failures and ageing, acting independently."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gridvigil.models.lifecycle.parameters import LifeCycleTables
from gridvigil.models.lifetimes import EffectiveAge, Weibull
from gridvigil.models.samples import Floats


@dataclass(frozen=True, slots=True)
class UnitLife:
    """One unit's life distribution. Its condition shifts its ageing, but not its infant mortality."""

    age_years: float
    wear: EffectiveAge
    ageing: Weibull
    tables: LifeCycleTables

    def reliability(self, years: Floats) -> Floats:
        """R(k): the chance of lasting each of `years` more, which must start at 0."""
        hazard = (
            self.tables.infant_mortality.cumulative_hazard(self.age_years + years)
            + (self.tables.useful_life.failures_per_year + self.wear.extra_rate) * years
            + self.ageing.cumulative_hazard(self.wear.effective_age_years + years)
        )
        survival: Floats = np.exp(hazard[0] - hazard)
        return survival

    def after(self, years: float) -> Self:
        worn = replace(self.wear, effective_age_years=self.wear.effective_age_years + years)
        return replace(self, age_years=self.age_years + years, wear=worn)

    def failure_rates(self) -> dict[str, float]:
        """The coming year's hazard, by part."""
        return {
            "infant_mortality": self.tables.infant_mortality.failure_rate(self.age_years),
            "useful_life": self.tables.useful_life.failures_per_year,
            "ageing": self.ageing.failure_rate(self.wear.effective_age_years) + self.wear.extra_rate,
        }

    def failure_rate(self) -> float:
        return sum(self.failure_rates().values())
