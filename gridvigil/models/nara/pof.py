"""From EoL to failures a year, in four modes (NARA §7.3, §12.9)."""

from typing import Literal, get_args

import numpy as np
from msgspec import Struct
from pydantic import NonNegativeFloat, PositiveFloat

from gridvigil.models.nara.method.ageing import N
from gridvigil.models.tables import Parameters, Sourced

FailureMode = Literal["defect", "minor", "significant", "major"]
MODES: tuple[FailureMode, ...] = get_args(FailureMode)
RateByMode = tuple[float, float, float, float]


class PofCurve(Sourced):
    c: PositiveFloat
    # Up to this EoL, failures are random and their rate is constant.
    eol_limit: NonNegativeFloat


class ModeRates(Sourced):
    defect: NonNegativeFloat
    minor: NonNegativeFloat
    significant: NonNegativeFloat
    major: NonNegativeFloat

    def times(self, units: float) -> RateByMode:
        return self.defect * units, self.minor * units, self.significant * units, self.major * units


class PofTables(Parameters):
    """A family's failures a year: per km for cables and conductors, otherwise per asset."""

    curve: PofCurve
    k: ModeRates
    non_condition: ModeRates


class Pof(Struct, frozen=True):
    """Failures a year. Each mode includes its non-condition part."""

    defect: float
    minor: float
    significant: float
    major: float
    condition: float
    total: float

    @property
    def by_mode(self) -> RateByMode:
        return self.defect, self.minor, self.significant, self.major


def relative_pof(eol: N, c: N | float, eol_limit: N | float) -> N:
    """The cubic that K multiplies (Eq 52–53), for numbers or numpy arrays."""
    x: N = c * np.maximum(eol, eol_limit)
    return 1 + x * (1 + x * (1 / 2 + x / 6))


def pof(eol: float, failures: PofTables, units: float = 1.0) -> Pof:
    """`units` is the length in km of a cable or conductor."""
    return pof_at(float(relative_pof(eol, failures.curve.c, failures.curve.eol_limit)), failures, units)


def pof_at(relative: float, failures: PofTables, units: float) -> Pof:
    worn, random = failures.k.times(units * relative), failures.non_condition.times(units)
    by_mode = worn[0] + random[0], worn[1] + random[1], worn[2] + random[2], worn[3] + random[3]
    return Pof(*by_mode, sum(worn), sum(by_mode))
