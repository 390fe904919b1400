"""The ageing curve of every class (NARA §2.1.3, §7–7.2). Each function takes numbers or numpy arrays."""

import math
from typing import Any, Self, TypeVar

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.samples import Floats
from gridvigil.models.tables import Sourced
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, exp, ln, min_of

N = TypeVar("N", float, Floats)
# Any exponent this large is over every cap, and a much larger one overflows.
_MOST_EXPONENT = 50.0


def _lesser(one: Any, other: Any) -> Any:
    """For single numbers, numpy's is ten times slower."""
    return min(one, other) if isinstance(one, float) and isinstance(other, float) else np.minimum(one, other)


def _greater(one: Any, other: Any) -> Any:
    return max(one, other) if isinstance(one, float) and isinstance(other, float) else np.maximum(one, other)


class Ageing(Sourced):
    eol_new: PositiveFloat
    # Reached at the expected life, and the most that age alone may score.
    eol_expected: PositiveFloat
    eol_end_of_life: PositiveFloat
    eol_most_today: PositiveFloat
    eol_most_forecast: PositiveFloat
    recalculate_from_years: PositiveFloat
    rate_ratio_least: PositiveFloat
    rate_ratio_most: PositiveFloat
    reduction_eol: tuple[NonNegativeFloat, NonNegativeFloat]
    reduction_factor: tuple[PositiveFloat, PositiveFloat]

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.eol_new < self.eol_expected <= self.eol_most_today <= self.eol_most_forecast:
            raise ValueError("eol_new, eol_expected, eol_most_today and eol_most_forecast must rise")
        if not self.eol_new < self.eol_end_of_life <= self.eol_most_forecast:
            raise ValueError("eol_end_of_life must lie between eol_new and eol_most_forecast")
        if self.rate_ratio_least > self.rate_ratio_most:
            raise ValueError("rate_ratio_least must not be above rate_ratio_most")
        if self.reduction_eol[0] >= self.reduction_eol[1]:
            raise ValueError("reduction_eol must rise")
        return self


def initial_rate(expected_life_years: N, ageing: Ageing) -> N:
    """The yearly rate that takes a new asset to `eol_expected` in its expected life (Eq 9)."""
    return math.log(ageing.eol_expected / ageing.eol_new) / expected_life_years


def aged(eol: N, rate: N | float, years: N | float, most: float) -> N:
    """An EoL some years on (Eq 7), capped."""
    later: N = _lesser(eol * np.exp(_lesser(rate * years, _MOST_EXPONENT)), most)
    return later


def aged_working(sheet: Sheet, eol: Term, life_years: Term, years: Term, ageing: Ageing) -> Term:
    """`aged` at the `initial_rate`, before its cap."""
    expected = sheet.given("EoL at expected life", ageing.eol_expected, ageing)
    new = sheet.given("EoL when new", ageing.eol_new, ageing)
    exponent = sheet.line("ageing rate a year", ln(expected / new) / life_years) * years
    if exponent.value > _MOST_EXPONENT:
        exponent = min_of(exponent, _MOST_EXPONENT)
    return sheet.line("aged", eol * exp(exponent))


def initial_eol(age_years: N, rate: N | float, ageing: Ageing) -> N:
    """EoL from age alone (Eq 8). Capped: only evidence of wear can condemn an asset."""
    return aged(age_years * 0.0 + ageing.eol_new, rate, age_years, ageing.eol_expected)


def final_rate(eol: N, age_years: N, initial: N, ageing: Ageing) -> N:
    """The rate that the asset has shown so far, held near the initial rate (Eq 49–50)."""
    shown = np.log(eol / ageing.eol_new) / _greater(age_years, ageing.recalculate_from_years)
    held = _lesser(_greater(shown, initial * ageing.rate_ratio_least), initial * ageing.rate_ratio_most)
    young = age_years < ageing.recalculate_from_years
    rate: N = initial * young + held * (1 - young)
    return rate


def reduction_factor(eol: N, ageing: Ageing) -> N:
    """Old assets get more care, which slows their ageing (Eq 51)."""
    (low, high), (least, most) = ageing.reduction_eol, ageing.reduction_factor
    factor: N = least + _lesser(_greater((eol - low) / (high - low), 0.0), 1.0) * (most - least)
    return factor


def ageing_rate(eol: N, age_years: N, initial: N, ageing: Ageing) -> N:
    """The rate that a forecast uses: the final rate over the reduction factor."""
    return final_rate(eol, age_years, initial, ageing) / reduction_factor(eol, ageing)


def future_eol(eol: N, rate: N | float, years: N | float, ageing: Ageing) -> N:
    """Eq 48, where `rate` is the `ageing_rate`."""
    return aged(eol, rate, years, ageing.eol_most_forecast)


def years_to_end_of_life(eol: N, rate: N, ageing: Ageing) -> N:
    """§12.6.4.8."""
    years: N = _greater(np.log(ageing.eol_end_of_life / eol) / rate, 0.0)
    return years
