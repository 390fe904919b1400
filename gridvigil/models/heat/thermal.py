"""Top oil, hot spot and ageing (IEC 60076-7:2005, Annex C)."""

import math

from msgspec import Struct

from gridvigil.models.heat.parameters import CoolingConstants, Paper, PaperAgeing
from gridvigil.models.heat.unit import ThermalUnit

# As the standard rounds it.
_ZERO_CELSIUS_K = 273
# Paper is destroyed within a second here, and a higher rate would only overflow.
_HOTTEST_C = 300


class Heating(Struct, frozen=True, gc=False):
    """The model's state. The equations are linear, so the standard's top oil is `air_c + rise_k`."""

    # The ambient, as slowly as the oil follows it.
    air_c: float
    rise_k: float
    h1_k: float
    h2_k: float

    @property
    def top_oil_c(self) -> float:
        return self.air_c + self.rise_k

    @property
    def hot_spot_c(self) -> float:
        return self.air_c + self.rise_k + self.h1_k - self.h2_k


def steady(load: float, ambient_c: float, unit: CoolingConstants) -> Heating:
    """Where the temperatures settle at this load, which is a share of the rating."""
    losses = (1 + unit.loss_ratio * load * load) / (1 + unit.loss_ratio)
    gradient_k = unit.hot_spot_rise_k * math.pow(load, unit.winding_exponent)
    rise_k = unit.top_oil_rise_k * math.pow(losses, unit.oil_exponent)
    return Heating(ambient_c, rise_k, unit.k21 * gradient_k, (unit.k21 - 1) * gradient_k)


def heated(
    start: Heating, settled: Heating, minutes: float, unit: ThermalUnit
) -> tuple[Heating, list[float]]:
    """The state after some minutes on the way to `settled`, and the hot spots that age the paper meanwhile.

    A time that is too long for the standard's difference equations is solved exactly, and divided into equal
    steps. Each step then has the hot spot of its middle.
    """
    oil_min, h1_min, h2_min = unit.time_constants_min
    air_c, rise_k, h1_k, h2_k = settled.air_c, settled.rise_k, settled.h1_k, settled.h2_k
    # How far each part still is from settling.
    air, rise, h1, h2 = start.air_c - air_c, start.rise_k - rise_k, start.h1_k - h1_k, start.h2_k - h2_k
    if is_short := minutes <= unit.longest_step_min:
        oil_left, h1_left, h2_left = 1 - minutes / oil_min, 1 - minutes / h1_min, 1 - minutes / h2_min
    else:
        oil_left, h1_left, h2_left = (math.exp(-minutes / each) for each in unit.time_constants_min)
    end = Heating(air_c + air * oil_left, rise_k + rise * oil_left, h1_k + h1 * h1_left, h2_k + h2 * h2_left)
    if is_short:
        return end, [end.hot_spot_c]
    steps, settled_c, oil = math.ceil(minutes / unit.longest_step_min), settled.hot_spot_c, air + rise
    middles = [(step + 0.5) / steps for step in range(steps)]
    return end, [settled_c + oil * oil_left**at + h1 * h1_left**at - h2 * h2_left**at for at in middles]


def ageing_rate(hot_spot_c: float, paper: Paper, ageing: PaperAgeing) -> float:
    """The hours of life that an hour at this temperature uses."""
    if hot_spot_c > _HOTTEST_C:
        hot_spot_c = _HOTTEST_C
    if paper == "normal":
        return math.exp2((hot_spot_c - ageing.normal_reference_c) / ageing.normal_doubling_k)
    kelvin, reference_k = max(hot_spot_c + _ZERO_CELSIUS_K, 1), ageing.upgraded_reference_c + _ZERO_CELSIUS_K
    return math.exp(ageing.upgraded_activation_k * (1 / reference_k - 1 / kelvin))
