"""How limits are set: by the Magnus formula, or from a fleet (Purnomoadi 2020, §4.3.1)."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, PositiveFloat, model_validator

from gridvigil.models.signals.sf6_moisture import Magnus, humidity_ppmv
from gridvigil.models.tables import Parameters, Sourced

ProperShare = Annotated[float, Field(gt=0, lt=1)]


class DeterministicNorms(Sourced):
    correction: float = Field(gt=0, le=1)
    multiples: tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat]

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(low >= high for low, high in pairwise(self.multiples)):
            raise ValueError("multiples must rise")
        return self


class StatisticalNorms(Sourced):
    """The shares of the fleet within the first and the second limit."""

    very_good_share: ProperShare
    moderate_share: ProperShare
    confidence: ProperShare

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.very_good_share >= self.moderate_share:
            raise ValueError("very_good_share must be below moderate_share")
        return self


class NormSampleSize(Sourced):
    least_enclosures: int = Field(ge=5)


class NormSetting(Parameters):
    deterministic: DeterministicNorms
    statistical: StatisticalNorms
    sampling: NormSampleSize


def magnus_limits_ppmv(
    coldest_c: float, pressure_bar: float, magnus: Magnus, setting: DeterministicNorms
) -> tuple[float, tuple[float, ...]]:
    """The humidity that condenses on the coldest night (Eq 4.1-4.2), and the limits of codes 1 to 30."""
    condensing_ppmv = humidity_ppmv(coldest_c, pressure_bar, magnus)
    return condensing_ppmv, tuple(condensing_ppmv * setting.correction * each for each in setting.multiples)
