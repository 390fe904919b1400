"""The `thermal` part of an assessment, and its gauges."""

from typing import Literal

from msgspec import Struct

from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.models.heat.overload import Limit, PresentHeat, usual_loading
from gridvigil.models.heat.parameters import Cooling, Paper
from gridvigil.models.heat.sensor import Sensor
from gridvigil.models.heat.thermal import ageing_rate
from gridvigil.models.heat.tracking import UNKNOWN_C, HeatState
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.heat.analysis import HeatAnalysis
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.heat_log import Days

RatingName = Literal["half_hour", "four_hour", "continuous"]
_RATED_HOURS: dict[RatingName, float] = {"half_hour": 0.5, "four_hour": 4}
TemperatureSource = Literal["measured", "modelled"]


class Rating(Struct, frozen=True):
    """The most that it could carry, as a share of its nameplate rating and in MVA, and what stops more."""

    load: float
    mva: float
    limit: Limit


class TemperatureLimits(Struct, frozen=True):
    top_oil_c: float
    hot_spot_c: float


class CoolingCheck(Struct, frozen=True):
    """The top oil against the unit's own fitted model."""

    failed: bool
    excess_k: float
    # Its fitted rise at rated load, and the record behind that.
    fitted_rise_k: float
    fitted_days: float


class Thermal(Struct, frozen=True):
    """At the latest reading, and summed over the readings. Null is not known."""

    time: str
    top_oil_c: float | None
    hot_spot_c: float | None
    top_oil_source: TemperatureSource | None
    hot_spot_source: TemperatureSource | None
    # As a share of the rating.
    load: float | None
    ambient_c: float
    ambient_source: Literal["measured", "site", "assumed"]
    ageing_rate: float | None
    life_used_hours: float | None
    # As a share of the paper's normal life.
    life_used_pct: float | None
    # The time that the readings cover, from the day of the first. A gap uses no life.
    covered_hours: float
    since: str
    peak_top_oil_c: float | None
    peak_hot_spot_c: float | None
    # Spikes and dropouts.
    readings_left_out: int
    cooling: Cooling
    paper: Paper
    paper_water_pct: float | None
    warning: TemperatureLimits
    critical: TemperatureLimits
    # From the state at the latest reading.
    ratings: dict[RatingName, Rating] | None
    cooling_check: CoolingCheck | None


def thermal_of(heat: HeatAnalysis) -> Thermal | None:
    state, tracker, unit, rules = heat.state, heat.tracker, heat.unit, heat.tables.readings
    days, shown, fit = tracker.days_until(state), heat.shown(state), heat.fit
    life_hours = _life_used_hours(days, state)
    if life_hours is None and not (state.oil or state.hot_spot):
        return None

    def source(value_c: float, sensor: Sensor | None) -> TemperatureSource | None:
        is_measured = not state.model or state.measures(sensor, rules) or value_c == heat.probe.oil_temp_c
        return None if value_c == UNKNOWN_C else "measured" if is_measured else "modelled"

    measured: Literal["measured", "site"] = "site" if tracker.has_site_ambient else "measured"
    fitted_rise_k = fit.rise_k(unit.constants.top_oil_rise_k) if fit else 0.0
    return Thermal(
        time=iso(state.time_s),
        top_oil_c=_known(shown.top_oil_c),
        hot_spot_c=_known(shown.hot_spot_c),
        top_oil_source=source(shown.top_oil_c, state.oil),
        hot_spot_source=source(shown.hot_spot_c, state.hot_spot),
        load=round(state.load, 4) if state.model else None,
        ambient_c=state.ambient_c,
        ambient_source=measured if state.has_ambient(rules) else "assumed",
        ageing_rate=_ageing_rate(heat, shown.hot_spot_c),
        life_used_hours=life_hours,
        life_used_pct=None
        if life_hours is None
        else _figures(100 * life_hours / heat.tables.paper_life.hours),
        covered_hours=round(float(days["covered_hours"].sum(dtype=float)), 2),
        since=day(float(days["day"][0]) * DAY_S),
        peak_top_oil_c=_known(float(days["peak_top_oil_c"].max())),
        peak_hot_spot_c=_known(float(days["peak_hot_spot_c"].max())),
        readings_left_out=int(days["left_out"].sum(dtype=float)),
        cooling=unit.cooling,
        paper=unit.paper,
        paper_water_pct=heat.paper_water_pct,
        warning=TemperatureLimits(heat.warning.top_oil_c, heat.warning.hot_spot_c),
        critical=TemperatureLimits(heat.critical.top_oil_c, heat.critical.hot_spot_c),
        ratings=ratings_of(heat.present()) if state.model else None,
        cooling_check=CoolingCheck(
            heat.has_failed_cooling, round(state.excess_k, 1), round(fitted_rise_k, 1), round(fit.days, 1)
        )
        if fit
        else None,
    )


def ratings_of(present: PresentHeat) -> dict[RatingName, Rating]:
    most = {
        name: present.most_load(hours, usual_loading(hours, present.tables))
        for name, hours in _RATED_HOURS.items()
    }
    most["continuous"] = present.continuous_load()
    rating_mva = present.unit.rating_mva or 0.0
    return {name: Rating(load, _figures(load * rating_mva), limit) for name, (load, limit) in most.items()}


def gauges_until_s(heat: HeatAnalysis) -> float:
    return heat.gauged.time_s + heat.tables.readings.gap_hours * HOUR_S


def heat_gauges(heat: HeatAnalysis, as_of_s: float) -> dict[str, float]:
    """Once the readings have stopped, only the life used is still known."""
    state = heat.gauged
    life_hours = _life_used_hours(heat.tracker.days_until(state), state)
    gauges = {"life_used_seconds": None if life_hours is None else life_hours * HOUR_S}
    if as_of_s < gauges_until_s(heat) and (state.model or state.oil or state.hot_spot):
        shown = heat.shown(state)
        gauges["top_oil_celsius"], gauges["hot_spot_celsius"] = map(_known, shown)
        gauges["paper_ageing_rate"] = _ageing_rate(heat, shown.hot_spot_c)
        if state.model:
            gauges["load_ratio"] = round(state.load, 4)
            gauges["load_mva"] = _figures(state.load * (heat.unit.rating_mva or 0.0))
            gauges |= {
                f"rating_{name}_mva": each.mva for name, each in ratings_of(heat.present(state)).items()
            }
    return {name: value for name, value in gauges.items() if value is not None}


def _life_used_hours(days: Days, state: HeatState) -> float | None:
    if state.hot_spot_c == UNKNOWN_C and not days["covered_hours"].any():
        return None
    return _figures(float(days["life_used_hours"].sum(dtype=float)))


def _ageing_rate(heat: HeatAnalysis, hot_spot_c: float) -> float | None:
    if hot_spot_c == UNKNOWN_C:
        return None
    return _figures(ageing_rate(hot_spot_c, heat.unit.paper, heat.tables.ageing))


def _known(value_c: float) -> float | None:
    return None if value_c == UNKNOWN_C else round(value_c, 2)


def _figures(value: float) -> float:
    """Five, as later ones depend on where the model was last started."""
    return float(f"{value:.5g}")
