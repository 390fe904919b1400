"""How wet the paper is, and the hot spot at which it would give off bubbles of steam."""

import math

import numpy as np

from gridvigil.models.heat.parameters import Bubbling, PaperWater
from gridvigil.models.oil.water import SATURATED_PCT, ZERO_CELSIUS_K
from gridvigil.models.samples import Floats

_TORR_PER_ATM = 760
# Drier paper bubbles far above every limit, and zero has no logarithm.
_DRIEST_PCT = 0.1


def paper_water_pct(saturation_pct: Floats, oil_temp_c: Floats, tables: PaperWater) -> Floats:
    """The water, by weight, of paper that is in equilibrium with this oil."""
    a, b, c = tables.antoine
    saturated_atm = 10 ** (a - b / (c + oil_temp_c)) / _TORR_PER_ATM
    vapour_atm = np.minimum(saturation_pct / SATURATED_PCT, 1) * saturated_atm
    water_pct = (
        100
        * tables.factor
        * vapour_atm**tables.exponent
        * np.exp(tables.kelvin / (oil_temp_c + ZERO_CELSIUS_K))
    )
    return np.asarray(np.clip(water_pct, _DRIEST_PCT, tables.most_pct))


def bubbling_onset_c(water_pct: float | None, tables: Bubbling) -> float:
    if water_pct is None:
        return tables.unknown_onset_c
    divisor = tables.b + tables.c * math.log(water_pct) - math.log(tables.pressure_torr)
    return tables.a / divisor - ZERO_CELSIUS_K
