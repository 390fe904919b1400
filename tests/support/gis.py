"""GIS events: the example of Purnomoadi 2020, and simulated monitors."""

import math
import random
from datetime import UTC, datetime, timedelta

from tests.support.assessing import assess

START = datetime(2024, 1, 1, tzinfo=UTC)
USD = 0.76
# Table 5.5.
CONSEQUENCES = {
    "safety": "serious",
    "extra_fuel_cost": "low",
    "energy_not_served": "serious",
    "equipment_cost": "severe",
    "customer_satisfaction": "moderate",
    "leadership": "serious",
    "environment": "moderate",
}
# Tables 6.5 and 6.6, and two options that §6.3.1 screens out, at costs of ours.
TREATMENTS = {
    "overhaul": {"restores": ["all"], "duration_months": 6, "cost": 3.42e6 * USD},
    "overhaul and arresters": {
        "restores": ["all"],
        "new_arrester": True,
        "duration_months": 6,
        "cost": 3.45e6 * USD,
        "arrester_cost": 30e3 * USD,
    },
    "replacement": {
        "restores": ["all"],
        "restores_to": "very_good",
        "new_arrester": True,
        "duration_months": 18,
        "cost": 6.3e6 * USD,
    },
    "arresters": {"new_arrester": True, "duration_months": 0.5, "cost": 23000},
    "gas reclamation": {"restores": ["humidity", "purity", "so2"], "duration_months": 1, "cost": 15000},
}
# Tables 4.23 to 4.25: resistance %, purity, humidity, dew point, % of operations, timing %.
BREAKERS = {
    "Line1A": (11.9, 99.7, 223, -15.3, 36, 0.7),
    "Line1B": (11.2, 99.5, 363, -9.7, 37, 1.7),
    "Line2A": (-2.1, 99.7, 152, -19, 35, 3.3),
    "Line2B": (-0.6, 99.9, 198, -16.7, 33, 5),
    "Trx01": (4.6, 99.9, 162, -18.3, 23, 0.2),
    "Trx02": (9.8, 99.9, 211, -15.5, 24, 2.1),
    "Trx03": (-0.2, 99.9, 284, -12.6, 22, 3.2),
    "Coupler": (-1.2, 99.9, 102, -23, 23, 2.1),
}
# The thesis gives only flags and codes for the rest: these numbers are chosen to land on them.
_INTERRUPTIONS = {"Line1B": 16, "Line2B": 13, "Trx01": 14}
_TERMINATION_PPMV = 3000


def published_bay(name, **registered):
    resistance, purity, humidity, dew_point, operations_pct, timing = BREAKERS[name]
    enclosures = {"G0": "breaker", "G1": "switch", "G2": "switch"} | (
        {} if name == "Coupler" else {"G9": "switch"}
    )
    registration = {
        "type": "gis_bay",
        "site": "Java",
        "installed": "1996-01-01",
        "voltage_kv": 150,
        "indoor": True,
        "area": "rural",
        "enclosures": enclosures,
        "overhead_line": True,
        "lightning_per_km2_year": 70,
        "arrester_installed": "1996-01-01",
        "seals": 2,
        "absorbent": True,
        "unsolved_maintenance": False,
        "early_failures": False,
        "operations_limit": 2500,
        "records_since": "2009-01-01",
        "consequences": CONSEQUENCES,
    }
    inspection = {
        "contact_resistance_change_pct": resistance,
        "hot_spot": False,
        "operations": 25 * operations_pct,
        "contact_timing_change_pct": timing,
        "travel_ok": True,
        "cubicle_corrosion": "none",
        "cubicle_dust": "slight",
        "cubicle_hot_spot": False,
        "control_check": "indicator_fails",
        "corrosion": "none",
        "pollution": "none",
        "foundation_ok": True,
    }
    events = [
        {"kind": "asset", **registration, **registered},
        {"kind": "inspection", "component": "G0", **inspection},
        {
            "kind": "sf6",
            "component": "G0",
            "purity_pct": purity,
            "so2_ppmv": 0,
            "humidity_ppmv": humidity,
            "dew_point_c": dew_point,
        },
        {"kind": "pd", "component": "G0", "pattern": False, "growth": False},
    ]
    if "G9" in enclosures:
        events.append({"kind": "sf6", "component": "G9", "humidity_ppmv": _TERMINATION_PPMV})
    for number in range(_INTERRUPTIONS.get(name, 10)):
        events.append({"kind": "interruption", "time": f"{2010 + number // 2}-{1 + number % 2 * 6:02}-15"})
    return [{"asset": name, "time": "2018-12-20", **event} for event in events]


def at(days):
    return (START + timedelta(days=days)).isoformat()


def bay(**fields):
    return {
        "asset": "B",
        "kind": "asset",
        "time": at(-1),
        "type": "gis_bay",
        "enclosures": {"G0": "breaker", "G1": "switch"},
        **fields,
    }


def event(kind, days=0, component="G0", **fields):
    return {"asset": "B", "kind": kind, "time": at(days), "component": component, **fields}


def online(kind, days, **fields):
    return event(kind, days, source="online", **fields)


def assessed(events, days=None, profile=None):
    """The bay B and the alerts that fired, as of `days` or else of the last event."""
    as_of = max(each["time"] for each in events) if days is None else at(days)
    result = assess(events, as_of=as_of, profile=profile)
    assert not result["rejected"]
    assert "error" not in result["assets"]["B"]
    return result["assets"]["B"], [
        a for a in result["alerts"] if a["state"] == "firing" and a["rule"] != "feed_silent"
    ]


def day_of(alert):
    return (datetime.fromisoformat(alert["time"]) - START) / timedelta(days=1)


def pressures(
    days, every_hours=3, gas=lambda day: 1.0, temperature="true", seed=0, noise=0.001, source="online"
):
    """An outdoor enclosure at 6 bar through the seasons, the weather and 16 K a day. `gas` is the share left.

    The sensor reads the gas's `true` temperature, `lagging` by two hours, or is `missing`. The pressure
    follows temperature 10 % more steeply than an ideal gas's, as SF6's does.
    """
    rng, events = random.Random(seed), []
    weather = [0.0]
    for _ in range(math.ceil(days) + 2):
        weather.append(0.7 * weather[-1] + rng.gauss(0, 2))

    def celsius(day):
        whole, part = divmod(max(day, 0), 1)
        front = weather[int(whole)] * (1 - part) + weather[int(whole) + 1] * part
        return 15 + 10 * math.cos(2 * math.pi * (day + 40) / 365) + 8 * math.sin(2 * math.pi * day) + front

    for step in range(int(days * 24 / every_hours)):
        day = step * every_hours / 24
        fields = {"pressure_bar": 6 * gas(day) * (1 + 1.1 * (celsius(day) - 20) / 293) * rng.gauss(1, noise)}
        if temperature != "missing":
            fields["gas_temp_c"] = celsius(day - (temperature == "lagging") / 12) + rng.gauss(0, 0.2)
        events.append(event("sf6", day, source=source, **fields))
    return events


def discharges(days, level_pc, seed=0, noise=0.3):
    """Four readings a day of a known pattern, whose magnitude follows the load and has lognormal noise."""
    rng = random.Random(seed)
    factors = (math.exp(rng.gauss(0, noise) + 0.5 * math.sin(n * math.pi / 2)) for n in range(days * 4))
    return [
        online("pd", n / 4, pattern=True, magnitude_pc=level_pc(n / 4) * factor)
        for n, factor in enumerate(factors)
    ]


def breaker_of_bay(name="CB", **registered):
    """A gas-insulated breaker at the published bays' site."""
    usual = {"site": "Java", "installed": "1975-01-01", "gas_insulated": True, "indoor": True}
    return (
        {"asset": name, "kind": "asset", "time": "2018-12-20", "type": "circuit_breaker"} | usual | registered
    )
