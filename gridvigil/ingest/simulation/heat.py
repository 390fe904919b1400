"""The simulated transformers' loads and top oil. One has been carrying its sister's load for some hours."""

import math
from collections.abc import Iterator

from gridvigil.calibration.loader import load_profile
from gridvigil.ingest.simulation.register import rating_mva
from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.models.heat.thermal import Heating, heated, steady
from gridvigil.models.heat.unit import thermal_unit

OVERLOADED, SWITCHED_OUT = "Corran T1", "Corran T2"
# It settles between the normal and the emergency limits, at any time of day.
_OVERLOAD, _OVERLOAD_HOURS = 1.26, 6


def supply_mw(time_s: float) -> float:
    return 85 + 35 * _daily(time_s)


def _daily(time_s: float) -> float:
    return math.sin((time_s % DAY_S / DAY_S - 0.45) * math.tau)


class SimulatedHeat:
    def __init__(self, start_s: float) -> None:
        self.overloaded_from_s = (start_s // HOUR_S - _OVERLOAD_HOURS) * HOUR_S
        self._unit = thermal_unit({}, load_profile().heat)
        self._last: dict[str, tuple[float, Heating]] = {}

    def at(self, time_s: float) -> Iterator[tuple[str, float, float, float]]:
        """Each unit's name, load in MVA, top oil and ambient. The times must come in order."""
        ambient_c = 20 + 3 * _daily(time_s)
        for name, load_mva in self._loads_mva(time_s).items():
            heating = steady(load_mva / rating_mva(name), ambient_c, self._unit.constants)
            last_s, last = self._last.get(name, (time_s, heating))
            if time_s > last_s:
                heating = heated(last, heating, (time_s - last_s) / 60, self._unit)[0]
            self._last[name] = time_s, heating
            yield name, load_mva, heating.top_oil_c, ambient_c

    def _loads_mva(self, time_s: float) -> dict[str, float]:
        share = 1 if time_s > self.overloaded_from_s else 0.5
        return {
            "Ardmore SGT1": supply_mw(time_s) / 2,
            "Ardmore SGT2": supply_mw(time_s) / 2,
            "Brackley SGT2": 130 + 30 * _daily(time_s),
            OVERLOADED: share * _OVERLOAD * rating_mva(OVERLOADED),
        }
