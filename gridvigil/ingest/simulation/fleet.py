"""The simulated fleet's events: a quiet past, and then five things that go wrong."""

import math
import random
from collections.abc import Iterator, Mapping

from gridvigil.ingest.simulation.heat import OVERLOADED, SWITCHED_OUT, SimulatedHeat, supply_mw
from gridvigil.ingest.simulation.register import (
    BAYS,
    ENCLOSURES,
    LINK,
    SUBSTATION,
    TRANSFORMERS,
    registrations,
)
from gridvigil.models.ages import DAY_S, HOUR_S, YEAR_S, day_start_s
from gridvigil.streams.events.fields.quantities import iso

FAULTY_TRANSFORMER, WET_BAY, TRIPPING_BAY = "Ardmore SGT1", "Corran Line 1", "Corran Line 2"
BUSHINGS_OF, FAULTY_BUSHING = "Brackley SGT2", "H2"
# Seconds after the start.
_FAULT_FROM_S, _STEP_FROM_S, _WET_FROM_S, _TRIPS_FROM_S = 3, 6, 9, 15
_TRIPS = 4
_ONLINE: dict[str, object] = {"source": "online"}
# By this many seconds after the start, every fault is fully grown and confirmed.
GROWN_AFTER_S = 21
_GAS_PPM = {"h2": 12, "ch4": 7, "c2h2": 0.2, "c2h4": 5, "c2h6": 6, "co": 210, "co2": 1900}
# What a high-energy discharge has added once it is fully grown.
_ARC_PPM = {"h2": 190, "ch4": 60, "c2h2": 55, "c2h4": 70, "c2h6": 9}
_BUSHINGS_PF, _TAN_DELTA = {"H1": 402, "H2": 398, "H3": 405}, 0.003
# What two shorted foils among fifty add to the capacitance.
_STEP = 0.04
_BUSHING_DAYS = 20
_SOUND_BAY = {
    "contact_resistance_change_pct": 2.0,
    "hot_spot": False,
    "operations": 90,
    "contact_timing_change_pct": 0.8,
    "travel_ok": True,
    "motor_current_change_pct": 1.0,
    "cubicle_corrosion": "none",
    "cubicle_dust": "none",
    "cubicle_hot_spot": False,
    "control_check": "ok",
    "corrosion": "none",
    "pollution": "none",
    "foundation_ok": True,
}


class SimulatedFleet:
    """The same seed and start give the same events."""

    def __init__(self, start_s: float, seed: int) -> None:
        self._start_s, self._today_s = start_s, day_start_s(start_s)
        self._random = random.Random(seed)
        self._trips = 0
        self._heat = SimulatedHeat(start_s)

    def past(self) -> Iterator[dict[str, object]]:
        for name, fields in registrations(self._today_s):
            yield _event(name, "asset", self._today_s - 5 * YEAR_S, fields)
        plates = {
            name: {"type": "OIP", "capacitance_pf": capacitance_pf, "tan_delta": _TAN_DELTA}
            for name, capacitance_pf in _BUSHINGS_PF.items()
        }
        yield _event(BUSHINGS_OF, "asset", self._today_s - 4 * YEAR_S, {"bushings": plates})
        for name, (_, years, _) in TRANSFORMERS.items():
            yield from self._laboratory(name, years)
        yield from self._site_visits()
        days_s = [self._today_s - day * DAY_S for day in range(120, 1, -1)]
        hours_s = [self._start_s // HOUR_S * HOUR_S - hour * HOUR_S for hour in range(24, 0, -1)]
        for time_s in days_s + hours_s:
            yield from self._monitors(time_s, elapsed_s=0)
        for time_s in days_s[-_BUSHING_DAYS:] + hours_s:
            yield from self._bushings(time_s, elapsed_s=0)
        for time_s in hours_s:
            yield from self._loads_and_temperatures(time_s)
        outage = {"in_service": False, "reason": f"a leaking radiator, with {OVERLOADED} carrying its load"}
        yield _event(SWITCHED_OUT, "service", self._heat.overloaded_from_s, outage)
        for hour in range(60 * 24, 0, -1):
            yield self._load(self._start_s // HOUR_S * HOUR_S - hour * HOUR_S)

    def present(self, time_s: float) -> Iterator[dict[str, object]]:
        """One round of readings."""
        elapsed_s = time_s - self._start_s
        yield from self._monitors(time_s, elapsed_s)
        yield from self._bushings(time_s, elapsed_s)
        yield from self._loads_and_temperatures(time_s)
        if elapsed_s >= _TRIPS_FROM_S and self._trips < _TRIPS:
            self._trips += 1
            fields = {"short_circuit": True, "current_ka": self._noisy(14, 0.2), "cause": "lightning"}
            yield _event(TRIPPING_BAY, "interruption", time_s, fields | {"duration_min": 4})

    def _laboratory(self, name: str, age_years: int) -> Iterator[dict[str, object]]:
        for years_ago in (4.4, 3.4, 2.4, 1.4, 0.4):
            time_s, wear = day_start_s(self._today_s - years_ago * YEAR_S), (age_years - years_ago) / 50
            yield _event(name, "dga", time_s, self._gases(0))
            oil = {
                "moisture_pct": self._noisy(4 + 12 * wear, 0.1),
                "acidity_mg_koh_g": round(0.01 + 0.1 * wear**2, 3),
                "breakdown_kv": self._noisy(78 - 22 * wear, 0.03),
                "furan_ppb": self._noisy(30 + 1500 * wear**3, 0.05),
            }
            yield _event(name, "oil", time_s, oil)

    def _site_visits(self) -> Iterator[dict[str, object]]:
        visit_s = self._today_s - 75 * DAY_S
        for bay in BAYS:
            yield _event(bay, "inspection", visit_s, _SOUND_BAY | {"component": "G0"})
            for enclosure in ENCLOSURES:
                gas = {"purity_pct": 99.6, "so2_ppmv": 0, "humidity_ppmv": self._noisy(100, 0.05)}
                yield _event(bay, "sf6", visit_s, gas | {"component": enclosure})
                yield _event(bay, "pd", visit_s, {"component": enclosure, "pattern": False, "growth": False})
        for years_ago in (2.2, 0.9):
            trip_s = day_start_s(self._today_s - years_ago * YEAR_S)
            yield _event(TRIPPING_BAY, "interruption", trip_s, {"short_circuit": True, "current_ka": 9})
        outage = {"duration_min": 2880, "planned": True, "cause": "yearly maintenance"}
        yield _event(LINK, "interruption", visit_s, outage)
        yield _event("Brackley L205", "inspection", visit_s, {"mechanism_wear": "superficial"})
        yield _event("Ardmore L105", "sf6", visit_s, {"purity_pct": 99.4, "humidity_ppmv": 110})
        yield _event("Corran cable 2", "inspection", visit_s, {"sheath_result": 2, "pd_result": 1})
        yield _event("AB tower 12", "inspection", visit_s, {"legs_wear": "superficial", "rusted_area_pct": 4})

    def _monitors(self, time_s: float, elapsed_s: float) -> Iterator[dict[str, object]]:
        for name, (_, _, monitored) in TRANSFORMERS.items():
            if monitored:
                arc = _growth(elapsed_s - _FAULT_FROM_S, 12) if name == FAULTY_TRANSFORMER else 0
                yield _event(name, "dga", time_s, _ONLINE | self._gases(arc))
        moisture = {"moisture_ppm": self._noisy(7, 0.04), "oil_temp_c": self._noisy(30, 0.02)}
        yield _event(FAULTY_TRANSFORMER, "oil", time_s, _ONLINE | moisture)
        for bay in (WET_BAY, TRIPPING_BAY):
            wet = _growth(elapsed_s - _WET_FROM_S, 4) if bay == WET_BAY else 0
            gas_temp_c = round(18 + 4 * math.sin(time_s / DAY_S * math.tau), 1)
            gas = {
                "humidity_ppmv": self._noisy(100 + 420 * wet, 0.02),
                "pressure_bar": round(self._random.gauss(6.5 * (273.15 + gas_temp_c) / 293.15, 0.002), 3),
                "gas_temp_c": gas_temp_c,
            }
            yield _event(bay, "sf6", time_s, _ONLINE | gas | {"component": "G0"})
        yield _event(
            WET_BAY, "pd", time_s, _ONLINE | {"component": "G1", "magnitude_pc": self._noisy(2, 0.1)}
        )

    def _bushings(self, time_s: float, elapsed_s: float) -> Iterator[dict[str, object]]:
        for name, capacitance_pf in _BUSHINGS_PF.items():
            step = _STEP if name == FAULTY_BUSHING and elapsed_s >= _STEP_FROM_S else 0
            fields = {
                "capacitance_pf": self._noisy(capacitance_pf * (1 + step), 0.001),
                "tan_delta": round(_TAN_DELTA * self._random.gauss(1, 0.03), 5),
            }
            yield _event(BUSHINGS_OF, "bushing", time_s, _ONLINE | fields | {"component": name})

    def _loads_and_temperatures(self, time_s: float) -> Iterator[dict[str, object]]:
        for name, load_mva, top_oil_c, ambient_c in self._heat.at(time_s):
            yield _event(name, "load", time_s, _ONLINE | {"demand_mva": self._noisy(load_mva, 0.003)})
            fields = {
                "top_oil_c": self._noisy(top_oil_c, 0.002),
                "ambient_temp_c": self._noisy(ambient_c, 0.005),
            }
            yield _event(name, "temperature", time_s, _ONLINE | fields)

    def _load(self, time_s: float) -> dict[str, object]:
        return _event(SUBSTATION, "load", time_s, {"demand_mw": self._noisy(supply_mw(time_s), 0.05)})

    def _gases(self, arc: float) -> dict[str, float]:
        return {
            f"{gas}_ppm": self._noisy(ppm + arc * _ARC_PPM.get(gas, 0), 0.04) for gas, ppm in _GAS_PPM.items()
        }

    def _noisy(self, value: float, spread: float) -> float:
        return round(max(self._random.gauss(value, value * spread), 0), 2)


def _growth(elapsed_s: float, over_s: float) -> float:
    return min(max(elapsed_s / over_s, 0), 1)


def _event(asset: str, kind: str, time_s: float, fields: Mapping[str, object]) -> dict[str, object]:
    return {"asset": asset, "kind": kind, "time": iso(time_s), **fields}
