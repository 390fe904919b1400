"""A transformer's thermal state, from one reading to the next."""

import math

from msgspec import Struct

from gridvigil.models.ages import HOUR_S
from gridvigil.models.heat.cooling import NO_SUMS, CoolingFit, FitSums, with_reading
from gridvigil.models.heat.parameters import HeatTables, ReadingRules
from gridvigil.models.heat.sensor import Sensor, read
from gridvigil.models.heat.thermal import Heating, ageing_rate, heated, steady
from gridvigil.models.heat.unit import ThermalUnit

# For a temperature that is not known, where it is compared with others.
UNKNOWN_C = -math.inf


class HeatReading(Struct, gc=False):
    """All that was measured at one time. NaN was not."""

    time_s: float
    manual: bool
    demand_mva: float = math.nan
    demand_mw: float = math.nan
    ambient_temp_c: float = math.nan
    top_oil_c: float = math.nan
    hot_spot_c: float = math.nan


class HeatState(Struct, gc=False):
    time_s: float = -math.inf
    # The newest load that counts, as a share of the rating, and whether the newest of all was too high alone.
    load: float = 0.0
    load_s: float = -math.inf
    lone_load: bool = False
    load_changed_s: float = -math.inf
    ambient_c: float = 0.0
    ambient_s: float = -math.inf
    # None with no load to go by.
    model: Heating | None = None
    oil: Sensor | None = None
    hot_spot: Sensor | None = None
    # By the newest readings, and as far as others confirm them. Alerts go by the confirmed ones.
    top_oil_c: float = UNKNOWN_C
    hot_spot_c: float = UNKNOWN_C
    confirmed_top_oil_c: float = UNKNOWN_C
    confirmed_hot_spot_c: float = UNKNOWN_C
    # The top oil and hot spot if the newest load is taken as confirmed, and the same before a jump in load.
    with_load_c: tuple[float, float] = UNKNOWN_C, UNKNOWN_C
    before_jump_c: tuple[float, float] | None = None
    # The smoothed excess of the oil over the unit's fitted model, and for how long it has been too high.
    excess_k: float = 0.0
    excess_hours: float = 0.0
    cooling_s: float = -1e18

    # Since `start_day`.
    readings: int = 0
    left_out: int = 0
    covered_hours: float = 0.0
    life_used_hours: float = 0.0
    peak_top_oil_c: float = UNKNOWN_C
    peak_hot_spot_c: float = UNKNOWN_C
    peak_measured_oil_c: float = UNKNOWN_C
    fit_sums: FitSums = NO_SUMS
    cooling_failed: bool = False

    def start_day(self) -> None:
        self.readings = self.left_out = 0
        self.covered_hours = self.life_used_hours = 0.0
        self.peak_top_oil_c = self.peak_hot_spot_c = self.peak_measured_oil_c = UNKNOWN_C
        self.fit_sums, self.cooling_failed = NO_SUMS, False

    def has_ambient(self, rules: ReadingRules) -> bool:
        return self.time_s - self.ambient_s <= rules.stale_hours * HOUR_S

    def measures(self, sensor: Sensor | None, rules: ReadingRules) -> bool:
        return sensor is not None and self.time_s - sensor.time_s <= rules.gap_hours * HOUR_S


def advance(
    state: HeatState, reading: HeatReading, unit: ThermalUnit, fit: CoolingFit | None, tables: HeatTables
) -> None:
    """As in the standard, a reading holds for the time since the one before it."""
    rules, hours = tables.readings, (reading.time_s - state.time_s) / HOUR_S
    state.time_s, state.readings = reading.time_s, state.readings + 1
    was_running = state.model is not None and state.time_s - state.load_s <= rules.gap_hours * HOUR_S
    _take_ambient(state, reading.ambient_temp_c, tables)
    _take_load(state, reading, unit, rules)
    hot_spots_c = _run_model(state, hours, was_running, unit, rules)
    _take_temperatures(state, reading, rules)
    _set_temperatures(state, unit, rules)
    if hot_spots_c:
        _age(state, hours, hot_spots_c, unit, tables)
    elif hours <= rules.gap_hours and state.measures(state.hot_spot, rules):
        _age(state, hours, [state.model.hot_spot_c if state.model else 0.0], unit, tables)
    if (oil := state.oil) and oil.time_s == state.time_s and oil.confirmed_k == oil.offset_k:
        if oil.value_c > state.peak_measured_oil_c:
            state.peak_measured_oil_c = oil.value_c
        if oil.time_s // HOUR_S != state.cooling_s // HOUR_S and was_running and state.has_ambient(rules):
            _follow_cooling(state, fit, tables)
    elif state.excess_hours and not (oil and state.time_s - oil.time_s <= rules.stale_hours * HOUR_S):
        state.excess_k = state.excess_hours = 0.0


def _take_ambient(state: HeatState, ambient_c: float, tables: HeatTables) -> None:
    rules = tables.readings
    is_dropout = not ambient_c and state.has_ambient(rules) and abs(state.ambient_c) > rules.near_zero_k
    if rules.coldest_c <= ambient_c <= rules.hottest_ambient_c and not is_dropout:
        state.ambient_c, state.ambient_s = ambient_c, state.time_s
        return
    state.left_out += not math.isnan(ambient_c)
    if not state.has_ambient(rules):
        state.ambient_c = tables.defaults.ambient_c


def _take_load(state: HeatState, reading: HeatReading, unit: ThermalUnit, rules: ReadingRules) -> None:
    """Flow in either direction heats alike."""
    mva = reading.demand_mw / unit.power_factor if math.isnan(reading.demand_mva) else reading.demand_mva
    if math.isnan(mva) or not unit.rating_mva:
        return
    load, hours = abs(mva) / unit.rating_mva, (state.time_s - state.load_s) / HOUR_S
    follows_one, state.lone_load = state.lone_load, load > rules.most_lone_load
    if load > rules.most_load or (state.lone_load and not follows_one):
        state.left_out += 1
        return
    if hours > rules.gap_hours and reading.manual:
        state.before_jump_c = None
    elif hours > rules.stale_hours:
        state.before_jump_c = UNKNOWN_C, UNKNOWN_C
    elif load - state.load > rules.load_jump:
        state.before_jump_c = state.with_load_c
    else:
        state.before_jump_c = None
    if load != state.load:
        state.load_changed_s = state.time_s
    state.load, state.load_s = load, state.time_s


def _run_model(
    state: HeatState, hours: float, was_running: bool, unit: ThermalUnit, rules: ReadingRules
) -> list[float]:
    """Gives the hot spots on the way. After a gap there are none, and the model starts again as settled."""
    before = state.model
    if before and was_running:
        settled = steady(state.load, state.ambient_c, unit.constants)
        state.model, hot_spots_c = heated(before, settled, 60 * hours, unit)
        return hot_spots_c
    has_load = state.load_s == state.time_s
    model = state.model = steady(state.load, state.ambient_c, unit.constants) if has_load else None
    if before or model:
        old, new = (each or Heating(0, 0, 0, 0) for each in (before, model))
        state.oil = state.oil and state.oil.shifted(old.top_oil_c - new.top_oil_c)
        state.hot_spot = state.hot_spot and state.hot_spot.shifted(old.hot_spot_c - new.hot_spot_c)
    return []


def _take_temperatures(state: HeatState, reading: HeatReading, rules: ReadingRules) -> None:
    """Exactly zero is what a sensor sends when it drops out."""
    time_s, model = state.time_s, state.model
    if (top_oil_c := reading.top_oil_c) and rules.coldest_c <= top_oil_c <= rules.hottest_oil_c:
        model_c = model.top_oil_c if model else None
        state.oil = read(state.oil, time_s, top_oil_c, model_c, reading.manual, rules)
    elif not math.isnan(top_oil_c):
        state.left_out += 1
    if (hot_spot_c := reading.hot_spot_c) and rules.coldest_c <= hot_spot_c <= rules.hottest_hot_spot_c:
        model_c = model.hot_spot_c if model else None
        state.hot_spot = read(state.hot_spot, time_s, hot_spot_c, model_c, reading.manual, rules)
    elif not math.isnan(hot_spot_c):
        state.left_out += 1


def _set_temperatures(state: HeatState, unit: ThermalUnit, rules: ReadingRules) -> None:
    model = state.model
    if model is None:
        state.top_oil_c, top_oil_c = _measured_c(state.oil, state, rules)
        state.hot_spot_c, hot_spot_c = _measured_c(state.hot_spot, state, rules)
    else:
        oil_k = _offsets_k(state.oil, (0.0, 0.0), state.time_s, unit)
        hot_spot_k = _offsets_k(state.hot_spot, oil_k, state.time_s, unit)
        top_oil_c, hot_spot_c = model.top_oil_c, model.hot_spot_c
        state.top_oil_c, state.hot_spot_c = top_oil_c + oil_k[0], hot_spot_c + hot_spot_k[0]
        top_oil_c, hot_spot_c = top_oil_c + oil_k[1], hot_spot_c + hot_spot_k[1]
    state.confirmed_top_oil_c, state.confirmed_hot_spot_c = state.with_load_c = top_oil_c, hot_spot_c
    if model and state.before_jump_c:
        if not _confirms(state.oil, state):
            state.confirmed_top_oil_c = min(top_oil_c, state.before_jump_c[0])
        if not _confirms(state.hot_spot, state):
            state.confirmed_hot_spot_c = min(hot_spot_c, state.before_jump_c[1])
    if state.confirmed_top_oil_c > state.peak_top_oil_c:
        state.peak_top_oil_c = state.confirmed_top_oil_c
    if state.confirmed_hot_spot_c > state.peak_hot_spot_c:
        state.peak_hot_spot_c = state.confirmed_hot_spot_c


def _age(
    state: HeatState, hours: float, hot_spots_c: list[float], unit: ThermalUnit, tables: HeatTables
) -> None:
    """`hot_spots_c` are the model's. They are moved by as much as the confirmed hot spot differs from it."""
    if (hot_spot_c := state.with_load_c[1]) == UNKNOWN_C:
        return
    offset_k, rates = hot_spot_c - (state.model.hot_spot_c if state.model else 0.0), 0.0
    for each_c in hot_spots_c:
        rates += ageing_rate(each_c + offset_k, unit.paper, tables.ageing)
    state.life_used_hours += hours * rates / len(hot_spots_c)
    state.covered_hours += hours


def _confirms(sensor: Sensor | None, state: HeatState) -> bool:
    """Whether it has measured what the newest load did."""
    return sensor is not None and sensor.time_s >= state.load_s and sensor.confirmed_k == sensor.offset_k


def _measured_c(sensor: Sensor | None, state: HeatState, rules: ReadingRules) -> tuple[float, float]:
    if sensor is None or state.time_s - sensor.time_s > rules.stale_hours * HOUR_S:
        return UNKNOWN_C, UNKNOWN_C
    return sensor.offset_k, UNKNOWN_C if sensor.confirmed_k is None else sensor.confirmed_k


def _offsets_k(
    sensor: Sensor | None, otherwise_k: tuple[float, float], time_s: float, unit: ThermalUnit
) -> tuple[float, float]:
    """The newest offset and the confirmed one, which fade to `otherwise_k` once a reading is overdue."""
    if sensor is None:
        return otherwise_k
    confirmed_k = otherwise_k[1] if sensor.confirmed_k is None else sensor.confirmed_k
    if time_s <= sensor.due_s:
        return sensor.offset_k, confirmed_k
    left = math.exp((sensor.due_s - time_s) / 60 / unit.time_constants_min[0])
    return left * sensor.offset_k + (1 - left) * otherwise_k[0], left * confirmed_k + (
        1 - left
    ) * otherwise_k[1]


def _follow_cooling(state: HeatState, fit: CoolingFit | None, tables: HeatTables) -> None:
    """For each hour's first reading of the top oil. A load of zero may be a meter's dropout."""
    oil, model, rules = state.oil, state.model, tables.failed_cooling
    assert oil and model
    hours, state.cooling_s = (state.time_s - state.cooling_s) / HOUR_S, state.time_s
    is_stuck = abs(model.top_oil_c - oil.model_then_c) > rules.stuck_k
    if fit and fit.spread_k > rules.stuck_k:
        is_stuck |= state.time_s - state.load_changed_s > rules.stuck_load_hours * HOUR_S
    if is_stuck or not state.load or hours > tables.readings.gap_hours:
        return
    rise_k = oil.value_c - model.air_c
    state.fit_sums = with_reading(state.fit_sums, hours, model.rise_k, rise_k)
    if fit is None:
        state.excess_k = state.excess_hours = 0.0
        return
    excess_k = rise_k - fit.rise_k(model.rise_k)
    state.excess_k -= math.expm1(-hours / rules.smoothing_hours) * (excess_k - state.excess_k)
    has_failed = state.excess_hours >= rules.steady_hours
    allowed_k = fit.allowed_excess_k(model.rise_k, rules) * (rules.holds_share if has_failed else 1)
    state.excess_hours = state.excess_hours + hours if state.excess_k > allowed_k else 0.0
    state.cooling_failed |= state.excess_hours >= rules.steady_hours
