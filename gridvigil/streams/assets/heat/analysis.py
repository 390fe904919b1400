"""How hot a transformer is now, and against which limits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import HOUR_S
from gridvigil.models.heat.overload import Limits, PresentHeat, limits_of
from gridvigil.models.heat.sensor import Sensor
from gridvigil.models.heat.thermal import Heating, steady
from gridvigil.models.heat.tracking import UNKNOWN_C, HeatState
from gridvigil.models.heat.unit import HEAT_RUN_FIELDS
from gridvigil.models.wording import as_given
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.alerts.words import listed
from gridvigil.streams.assets.heat.inputs import (
    has_probe,
    heat_feeds,
    measures,
    probe_reading,
    water_in_paper_pct,
)
from gridvigil.streams.assets.heat.tracker import heat_tracker
from gridvigil.streams.history.history import History


class Temperatures(NamedTuple):
    """`UNKNOWN_C` where one is not known."""

    top_oil_c: float
    hot_spot_c: float


class HeatAnalysis:
    """It keeps the state that it found, so that words that are worked out later still describe that."""

    def __init__(self, history: History, profile: Profile) -> None:
        self.history, self.tables = history, profile.heat
        self.tracker = heat_tracker(history, profile)
        self.unit = self.tracker.unit_now
        self.probe = probe_reading(history, profile)
        self.paper_water_pct = water_in_paper_pct(history, profile)
        self.warning = limits_of("normal", self.unit, self.paper_water_pct, self.tables)
        self.critical = limits_of("long_emergency", self.unit, self.paper_water_pct, self.tables)
        self.catch_up()

    def catch_up(self) -> None:
        tracker = self.tracker
        tracker.catch_up()
        self.state, self.gauged, self.fit = tracker.state, tracker.gauged, tracker.fit
        if self.gauged.time_s < tracker.renewed_s:
            # Those readings are of a transformer that has been replaced.
            self.state = self.gauged = self.state if self.state.time_s >= tracker.renewed_s else HeatState()

    @property
    def time_s(self) -> float:
        """Of the newest reading."""
        return max(self.state.time_s, self.probe.time_s)

    @property
    def has_failed_cooling(self) -> bool:
        return self.fit is not None and self.state.excess_hours >= self.tables.failed_cooling.steady_hours

    def shown(self, state: HeatState) -> Temperatures:
        return self._with_probe(state, state.top_oil_c, state.hot_spot_c)

    def confirmed(self) -> Temperatures:
        state = self.state
        if self.probe.time_s - state.time_s > self.tables.readings.stale_hours * HOUR_S:
            return Temperatures(self.probe.oil_temp_c, UNKNOWN_C)
        return self._with_probe(state, state.confirmed_top_oil_c, state.confirmed_hot_spot_c)

    def follows_probe(self, state: HeatState) -> bool:
        """Whether the top oil is taken to be at least as hot as the moisture probe."""
        rules = self.tables.readings
        is_recent = self.probe.time_s >= state.time_s - rules.gap_hours * HOUR_S
        return is_recent and not state.measures(state.oil, rules)

    def severity(self, found: Temperatures, margin_k: float = 0.0) -> Severity | None:
        if not is_past(found, self.warning, margin_k):
            return None
        return "critical" if is_past(found, self.critical, margin_k) else "warning"

    def critical_excess_k(self, found: Temperatures) -> float | None:
        """How far a critical unit is past its normal limits, rounded up to a number of deadbands."""
        if not is_past(found, self.critical):
            return None
        excess_k = max(found.top_oil_c - self.warning.top_oil_c, found.hot_spot_c - self.warning.hot_spot_c)
        step_k = self.tables.alerts.deadband_k
        return math.ceil(excess_k / step_k) * step_k

    def present(self, state: HeatState | None = None) -> PresentHeat:
        """With no load to go by, it is taken to have settled at the profile's default load."""
        state, constants, defaults = state or self.state, self.unit.constants, self.tables.defaults
        ambient_c = state.ambient_c if state.readings else defaults.ambient_c
        model, shown = state.model or steady(defaults.load, ambient_c, constants), self.shown(state)
        top_oil_c = shown.top_oil_c
        if not (state.model or state.oil):
            top_oil_c = max(top_oil_c, model.top_oil_c)
        gradient_k = (
            model.h1_k - model.h2_k if shown.hot_spot_c == UNKNOWN_C else shown.hot_spot_c - top_oil_c
        )
        if not (state.model or state.oil):
            # The oil was only assumed, and is no hotter than a measured hot spot.
            top_oil_c, gradient_k = top_oil_c + min(gradient_k, 0), max(gradient_k, 0)
        oil_k, winding_k = top_oil_c - model.top_oil_c, gradient_k - model.h1_k + model.h2_k
        # A unit that has been running hotter than the model is taken to go on doing so. A cooler one is not.
        lasting_oil_k = max(oil_k, 0) if state.model and self._is_regular(state.oil, state) else 0
        lasting_winding_k = (
            max(winding_k, 0) if state.model and self._is_regular(state.hot_spot, state) else 0
        )
        rated_k, times = constants.top_oil_rise_k, 1.0
        if fit := self.fit:
            times = max(times, fit.rise_k(rated_k) / rated_k)
        if self.has_failed_cooling:
            times = max(times, 1 + lasting_oil_k / model.rise_k)
        return PresentHeat(
            Heating(
                model.air_c, model.rise_k + oil_k, model.h1_k + winding_k - lasting_winding_k, model.h2_k
            ),
            ambient_c,
            self.unit,
            constants.model_copy(update={"top_oil_rise_k": rated_k * times}),
            max(lasting_oil_k - (times - 1) * model.rise_k, 0),
            lasting_winding_k,
            self.paper_water_pct,
            self.tables,
        )

    def missing(self) -> list[str]:
        return ["rating_mva"] if self.has_demand and not self.unit.rating_mva else []

    @property
    def has_demand(self) -> bool:
        return measures(self.history, "demand_mva", "demand_mw")

    def assumptions(self) -> Iterator[str]:
        """Of the thermal model."""
        stated, unit, state, rules = self.history.registration, self.unit, self.state, self.tables.readings
        for field in ("cooling", "paper"):
            if field not in stated:
                yield f"heat: {field} {getattr(unit, field)}, as none is registered"
        typical = [f"{f} {as_given(getattr(unit.constants, f))}" for f in HEAT_RUN_FIELDS if f not in stated]
        if typical:
            yield f"heat: {listed(typical)}, typical of {unit.cooling} cooling, in place of a heat run's"
        if not state.has_ambient(rules):
            ambient = as_given(self.tables.defaults.ambient_c)
            failure = ", so failed cooling cannot be found" if state.oil else ""
            yield f"heat: an ambient of {ambient} °C, as none is measured{failure}"
        if self.has_demand and not measures(self.history, "demand_mva") and "power_factor" not in stated:
            yield f"heat: a power_factor of {as_given(unit.power_factor)}, as the load is in MW"
        if self.paper_water_pct is None:
            onset = as_given(self.tables.bubbling.unknown_onset_c)
            yield f"heat: bubbles form above {onset} °C, as no warm oil sample shows how wet the paper is"
        if (fluid := stated.get("fluid", "mineral")) != "mineral":
            yield f"heat: the fluid is {fluid}, but the limits and the ageing are those of mineral oil"

    def _with_probe(self, state: HeatState, top_oil_c: float, hot_spot_c: float) -> Temperatures:
        probe, rules = self.probe, self.tables.readings
        if probe.oil_temp_c <= top_oil_c or not self.follows_probe(state):
            return Temperatures(top_oil_c, hot_spot_c)
        if top_oil_c != UNKNOWN_C and not state.measures(state.hot_spot, rules):
            hot_spot_c += probe.oil_temp_c - top_oil_c
        return Temperatures(probe.oil_temp_c, hot_spot_c)

    def _is_regular(self, sensor: Sensor | None, state: HeatState) -> bool:
        return bool(sensor and sensor.due_s > sensor.time_s and state.measures(sensor, self.tables.readings))


def is_past(found: Temperatures, limits: Limits, margin_k: float = 0.0) -> bool:
    return found.top_oil_c + margin_k > limits.top_oil_c or found.hot_spot_c + margin_k > limits.hot_spot_c


def heat_of(history: History, profile: Profile) -> HeatAnalysis | None:
    """None for an asset with no load or temperature."""
    return HeatAnalysis(history, profile) if heat_feeds(history) or has_probe(history) else None
