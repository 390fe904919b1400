"""What a substation adds to its transformers' risk, year by year, as they age or are worked on."""

from collections.abc import Mapping

import numpy as np

from gridvigil.models.samples import Floats
from gridvigil.models.site.future import StationFuture, failure_rates, growth_by_year
from gridvigil.streams.assets.site.inputs import StationInputs


class AddedByStation:
    """An `AddedRisk`."""

    def __init__(self, inputs: StationInputs, years: Floats, since: int) -> None:
        self._facts, station, older = inputs.transformers, inputs.station, np.maximum(years - since, 0.0)
        self._units = {unit.name: unit for unit in station.units}
        growth = growth_by_year(inputs.stated.demand_growth_pct or 0.0, years)
        self._future = StationFuture(station, older, growth, inputs.tables)
        # The transformers' figures are today's, while the station's own ages are those of `since`.
        self._rates = {
            unit.name: failure_rates(unit, years if unit.ageing else older, inputs.tables)
            for unit in station.units
        }
        self._counted = {
            unit.name: self._facts[unit.name].risk_at(
                unit.ageing.eol(years) if unit.ageing else years, unit.ageing
            )
            for unit in station.counted_units
        }

    def __call__(self, eol: Mapping[str, Floats], alone: Floats) -> Floats:
        rates, counted = dict(self._rates), dict(self._counted)
        for name, by_year in eol.items():
            if name in self._units and (ageing := self._units[name].ageing):
                rates[name] = ageing.failure_rates(by_year)
                if name in counted:
                    counted[name] = self._facts[name].risk_at(by_year, ageing)
        excess = np.maximum(self._future.of_transformers(rates) - sum(counted.values()), 0.0)
        added: Floats = excess + self._future.of_the_rest
        return added
