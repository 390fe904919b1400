"""The paper's degree of polymerisation (DP), from the furan that it gives off as it ages."""

import math
from typing import Self

from pydantic import PositiveFloat, model_validator

from gridvigil.models.tables import Parameters, Sourced


class Chendong(Sourced):
    intercept: float
    slope: PositiveFloat


class PaperLimits(Sourced):
    new_dp: PositiveFloat
    good_dp: PositiveFloat
    poor_dp: PositiveFloat

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.poor_dp <= self.good_dp <= self.new_dp:
            raise ValueError("poor_dp, good_dp and new_dp must not fall")
        return self


class PaperTables(Parameters):
    chendong: Chendong
    limits: PaperLimits


def degree_of_polymerisation(furan_ppb: float, tables: PaperTables) -> float:
    """Chendong's equation, which is in ppm. A trace of furan would give more than new paper has."""
    if furan_ppb <= 0:
        return tables.limits.new_dp
    dp = (tables.chendong.intercept - (math.log10(furan_ppb) - 3)) / tables.chendong.slope
    return min(max(dp, 0.0), tables.limits.new_dp)
