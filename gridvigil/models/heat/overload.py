"""What a load would do to a transformer from its present state, and the most that it could carry."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from gridvigil.models.heat.bubbling import bubbling_onset_c
from gridvigil.models.heat.parameters import CoolingConstants, HeatTables, Loading
from gridvigil.models.heat.thermal import Heating, ageing_rate, steady
from gridvigil.models.heat.unit import ThermalUnit
from gridvigil.models.samples import Floats

Limit = Literal["hot_spot", "bubbling", "top_oil", "current"]
# Every minute while the winding settles, and then ever more seldom.
_FINE_MINUTES, _LATER_POINTS = 120, 120
# Loads are given in hundredths of the rating.
_STEPS = 100


class Limits(NamedTuple):
    hot_spot_c: float
    top_oil_c: float
    load: float
    # Whether bubbles set the hot spot's limit, and not the guide's table.
    by_bubbling: bool


class Projection(NamedTuple):
    minutes: Floats
    top_oil_c: Floats
    hot_spot_c: Floats

    def passed(self, limits: Limits) -> Limit | None:
        """The temperature limit that it passes first."""
        hot_spot, top_oil = self.hot_spot_c > limits.hot_spot_c, self.top_oil_c > limits.top_oil_c
        if not (over := hot_spot | top_oil).any():
            return None
        if not hot_spot[over.argmax()]:
            return "top_oil"
        return "bubbling" if limits.by_bubbling else "hot_spot"

    def minutes_within(self, limits: Limits) -> float | None:
        """None if it never passes a temperature limit."""
        over = (self.hot_spot_c > limits.hot_spot_c) | (self.top_oil_c > limits.top_oil_c)
        return float(self.minutes[max(int(over.argmax()) - 1, 0)]) if over.any() else None


def limits_of(
    loading: Loading, unit: ThermalUnit, paper_water_pct: float | None, tables: HeatTables
) -> Limits:
    stated, onset_c = tables.limits[loading], bubbling_onset_c(paper_water_pct, tables.bubbling)
    if loading == "normal":
        onset_c -= tables.bubbling.warning_margin_k
    hot_spot_c = min(stated.hot_spot_c, round(onset_c))
    return Limits(hot_spot_c, stated.top_oil_c, stated.load[unit.size], hot_spot_c < stated.hot_spot_c)


def usual_loading(hours: float, tables: HeatTables) -> Loading:
    return "short_emergency" if hours <= tables.emergency.short_hours else "long_emergency"


@dataclass(frozen=True, slots=True)
class PresentHeat:
    """A transformer as it stands. The ambient is taken to stay as it is."""

    heating: Heating
    ambient_c: float
    unit: ThermalUnit
    # The unit's, with a higher oil rise if it has been seen to run hotter than its figures say.
    constants: CoolingConstants
    # By how much more the oil, and the hot spot over the oil, are taken to stay above the model.
    oil_excess_k: float
    winding_excess_k: float
    paper_water_pct: float | None
    tables: HeatTables

    def limits(self, loading: Loading) -> Limits:
        return limits_of(loading, self.unit, self.paper_water_pct, self.tables)

    def project(self, load: float, hours: float) -> Projection:
        return self._at(load, *self._decays(hours))

    def life_used_hours(self, projection: Projection) -> float:
        rates = [ageing_rate(each, self.unit.paper, self.tables.ageing) for each in projection.hot_spot_c]
        return float(np.trapezoid(rates, projection.minutes)) / 60

    def most_load(self, hours: float, loading: Loading) -> tuple[float, Limit]:
        """With the limit that stops it carrying more. Zero if it is already past one."""
        limits, decays = self.limits(loading), self._decays(hours)
        return self._most_load(limits, *decays)

    def continuous_load(self) -> tuple[float, Limit]:
        """The most that would settle within the limits of normal loading."""
        return self._most_load(self.limits("normal"), np.zeros(1), np.zeros((3, 1)))

    def _most_load(self, limits: Limits, minutes: Floats, left: Floats) -> tuple[float, Limit]:
        def passed(step: int) -> Limit | None:
            return self._at(step / _STEPS, minutes, left).passed(limits)

        most = int(limits.load * _STEPS + 1e-9)
        if passed(most) is None:
            return most / _STEPS, "current"
        first_over = bisect_left(range(most), True, key=lambda step: passed(step) is not None)
        return max(first_over - 1, 0) / _STEPS, passed(first_over) or "current"

    def _decays(self, hours: float) -> tuple[Floats, Floats]:
        """Times from now, and for each of the model's three parts, the share of its way that is then left."""
        minutes = np.linspace(0, min(60 * hours, _FINE_MINUTES), _FINE_MINUTES + 1)
        if 60 * hours > _FINE_MINUTES:
            minutes = np.append(minutes[:-1], np.geomspace(_FINE_MINUTES, 60 * hours, _LATER_POINTS))
        return minutes, np.exp(-minutes / np.array(self.unit.time_constants_min)[:, None])

    def _at(self, load: float, minutes: Floats, left: Floats) -> Projection:
        now, settled = self.heating, steady(load, self.ambient_c + self.oil_excess_k, self.constants)
        oil_k = now.top_oil_c - settled.top_oil_c
        to_go_k = np.array([oil_k, now.h1_k - settled.h1_k, settled.h2_k - now.h2_k])
        hot_spot_c = settled.hot_spot_c + self.winding_excess_k + to_go_k @ left
        return Projection(minutes, settled.top_oil_c + oil_k * left[0], hot_spot_c)
