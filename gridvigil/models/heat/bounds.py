"""How hot a transformer could get in the next minutes, if its readings stay near their present values.

Far from a limit, this lets a fast feed's readings be taken in blocks. It decides no result.
"""

import math
from typing import NamedTuple

from gridvigil.models.ages import HOUR_S
from gridvigil.models.heat.parameters import HeatTables
from gridvigil.models.heat.sensor import Sensor
from gridvigil.models.heat.thermal import steady
from gridvigil.models.heat.tracking import UNKNOWN_C, HeatReading, HeatState, load_of
from gridvigil.models.heat.unit import ThermalUnit

_PERIOD_S = 900
_NEAR_LOAD, _NEAR_K = 0.1, 4.0


class HeatBounds(NamedTuple):
    """They hold from the time of `state` until `until_s`, as long as they cover every reading."""

    state: HeatState
    unit: ThermalUnit
    until_s: float
    top_oil_c: float
    hot_spot_c: float

    def covers(self, reading: HeatReading) -> bool:
        state = self.state
        if not state.time_s < reading.time_s < self.until_s:
            return False
        load = load_of(reading, self.unit)
        # A field that was not measured is NaN, and so is further from nothing.
        return not (
            abs(load - state.load) > (_NEAR_LOAD if state.model else -1)
            or abs(reading.ambient_temp_c - state.ambient_c) > _NEAR_K
            or reading.top_oil_c > (state.oil.value_c + _NEAR_K if state.oil else -math.inf)
            or reading.hot_spot_c > (state.hot_spot.value_c + _NEAR_K if state.hot_spot else -math.inf)
        )


def heat_bounds(state: HeatState, unit: ThermalUnit, least_oil_c: float, tables: HeatTables) -> HeatBounds:
    """`least_oil_c` is a temperature that the top oil is known to be no lower than."""
    until_s, rules = (state.time_s // _PERIOD_S + 1) * _PERIOD_S, tables.readings
    if state.has_ambient(rules):
        until_s = min(until_s, state.ambient_s + rules.stale_hours * HOUR_S)
    if state.excess_hours + rules.gap_hours + _PERIOD_S / HOUR_S >= tables.failed_cooling.steady_hours:
        until_s = state.time_s
    if (model := state.model) is None:
        top_oil_c, hot_spot_c = _highest_c(state.oil, 0.0), _highest_c(state.hot_spot, 0.0)
        return HeatBounds(state, unit, until_s, max(top_oil_c, least_oil_c), hot_spot_c)
    until_s = min(until_s, state.load_s + rules.gap_hours * HOUR_S)
    low = steady(max(state.load - _NEAR_LOAD, 0), state.ambient_c - _NEAR_K, unit.constants)
    high = steady(state.load + _NEAR_LOAD, state.ambient_c + _NEAR_K, unit.constants)
    oil_min, h1_min, h2_min = unit.time_constants_min
    # The furthest that each part of the model could move, either way.
    air_k, rise_k, h1_k, h2_k = (
        min(_PERIOD_S / 60 / minutes, 1) * max(highest - now, now - lowest)
        for minutes, lowest, now, highest in zip(
            (oil_min, oil_min, h1_min, h2_min), low, model, high, strict=True
        )
    )
    # A reading may come when the model is lowest, and then rise with it.
    oil_k, winding_k = 2 * (air_k + rise_k), h1_k + h2_k
    top_oil_c = max(model.top_oil_c, _highest_c(state.oil, model.top_oil_c), least_oil_c) + oil_k
    measured_c = _highest_c(state.hot_spot, model.hot_spot_c) + oil_k + winding_k
    hot_spot_c = max(top_oil_c + model.h1_k - model.h2_k, measured_c) + winding_k
    return HeatBounds(state, unit, until_s, top_oil_c, hot_spot_c)


def _highest_c(sensor: Sensor | None, model_c: float) -> float:
    if sensor is None:
        return UNKNOWN_C
    confirmed_k = sensor.offset_k if sensor.confirmed_k is None else sensor.confirmed_k
    return max(sensor.value_c + _NEAR_K, model_c + sensor.offset_k, model_c + confirmed_k)
