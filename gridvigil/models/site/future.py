"""A station's risk year by year. A forecast and the station's own options both use it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridvigil.models.samples import Floats
from gridvigil.models.site import consequences
from gridvigil.models.site.common_cause import MOST_UNITS, state_probabilities
from gridvigil.models.site.risk import (
    equipment_risk,
    failure_costs,
    feeder_risk,
    greeks_of,
    lines_risk,
    outage_share,
)
from gridvigil.models.site.station import Station, StationTables, StationUnit

# By unit: its significant and major failures in each year, and the share of them that is major.
RatesByUnit = Mapping[str, tuple[Floats, Floats]]


def failure_rates(unit: StationUnit, years: Floats, tables: StationTables) -> tuple[Floats, Floats]:
    """On NARA's curve if the unit has a PoF, else on the life curve if it has an age."""
    if unit.ageing:
        return unit.ageing.failure_rates(unit.ageing.eol(years))
    rate, life = np.full(len(years), unit.failure_rate), tables.lifetimes["transformer"]
    if (age := unit.effective_age_years) is not None:
        hazard = life.cumulative_hazard(age + years + 1) - life.cumulative_hazard(age + years)
        rate += np.maximum(hazard - life.failure_rate(age), 0.0)
    return rate, np.full(len(years), unit.major_share)


class StationFuture:
    """Risks are by kind (system, safety, environment, financial) and year.

    An outage counts in the first year only, unless the unit is idle.
    """

    def __init__(self, station: Station, years: Floats, growth: Floats, tables: StationTables) -> None:
        """For each year: how much older its equipment is, and its demand as a multiple of today's."""
        self._today, self._years, self._growth, self._tables = station, years, growth.tolist(), tables
        self._later = station.after_outages()
        self._unserved_mwh: dict[int, Floats | None] = {}

    def total(self, rates: RatesByUnit) -> Floats:
        """The guide's whole figure."""
        failures = sum(self._of_failures(unit, rates) for unit in self._today.units)
        total: Floats = (failures + self.of_the_rest).sum(axis=0) + self._supply(rates)
        return total

    def of_transformers(self, rates: RatesByUnit) -> Floats:
        """Without the units that another station counts."""
        risk = np.zeros((4, len(self._years)))
        if units := self._today.counted_units:
            risk += sum(self._of_failures(unit, rates) for unit in units)
            risk[0] = self._supply(rates)
        return risk

    @cached_property
    def of_the_rest(self) -> Floats:
        """Feeders, equipment and noise."""
        today, tables, risk = self._today, self._tables, np.zeros((4, len(self._years)))
        risk[2] = consequences.noise_cost_per_year(today.surroundings, tables)
        for place, years in enumerate(self._years.tolist() if today.feeders or today.equipment else ()):
            station = replace(self._later if place else today, growth=self._growth[place])
            aged = (replace(item, age_years=item.age_years + years) for item in station.equipment)
            lines = [feeder_risk(each, station, tables) for each in station.feeders]
            rest = lines_risk((*lines, *(equipment_risk(item, station, tables) for item in aged)), station)
            risk[:, place] += rest.system, rest.safety, rest.environment, rest.financial
        return risk

    def _of_failures(self, unit: StationUnit, rates: RatesByUnit) -> Floats:
        repair, safety, fire, oil = failure_costs(unit, *rates[unit.name], self._today, self._tables)
        return np.array([np.zeros_like(repair), safety, fire + oil, repair])

    def _supply(self, rates: RatesByUnit) -> Floats:
        """0 where it is not known, as in today's total."""
        today, tables = self._today, self._tables
        if not 0 < len(today.units) <= MOST_UNITS or today.demand is None:
            return np.zeros(len(self._years))
        shares = [None if u.idle else outage_share(*rates[u.name], today, tables) for u in today.units]

        def expected_mwh(out: int) -> Floats:
            total = np.zeros(len(self._years))
            for state, probability in state_probabilities(shares, greeks_of(today, tables), out).items():
                if (unserved_mwh := self._unserved(state)) is None:
                    return np.zeros_like(total)
                total += probability * unserved_mwh
            return total

        mwh = expected_mwh(self._later.out_of_service)
        if today.out_of_service != self._later.out_of_service:
            mwh[0] = expected_mwh(today.out_of_service)[0]
        return mwh * today.value_per_mwh

    def _unserved(self, state: int) -> Floats | None:
        if state not in self._unserved_mwh:
            found = {each: self._today.unserved(state, each) for each in set(self._growth)}
            by_year = [unserved[0] for each in self._growth if (unserved := found[each])]
            self._unserved_mwh[state] = np.array(by_year) if by_year else None
        return self._unserved_mwh[state]


def growth_by_year(growth_pct: float, years: Floats) -> Floats:
    growth: Floats = (1 + growth_pct / 100) ** years
    return growth
