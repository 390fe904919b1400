"""The simulated fleet's assets."""

from collections.abc import Iterator

from gridvigil.models.ages import YEAR_S
from gridvigil.streams.events.fields.quantities import iso

# Site, years in service, and whether it has a gas monitor.
TRANSFORMERS = {
    "Ardmore SGT1": ("Ardmore", 44, True),
    "Ardmore SGT2": ("Ardmore", 31, True),
    "Brackley SGT1": ("Brackley", 52, False),
    "Brackley SGT2": ("Brackley", 12, True),
    "Corran T1": ("Corran", 24, True),
    "Corran T2": ("Corran", 24, False),
    "Dunlin GT1": ("Dunlin", 38, False),
    "Dunlin GT2": ("Dunlin", 6, False),
}
BAYS = ("Corran Line 1", "Corran Line 2", "Corran Trx 1", "Corran Trx 2", "Corran Coupler")
ENCLOSURES = {"G0": "breaker", "G1": "switch", "G2": "switch", "G9": "passive"}
SUBSTATION = "Ardmore supply"
LINK = "Dunlin Link"

_SITES: dict[str, dict[str, int]] = {
    "Ardmore": {"coast_km": 14, "altitude_m": 45, "corrosion_zone": 3, "voltage_kv": 275},
    "Brackley": {"coast_km": 60, "altitude_m": 180, "corrosion_zone": 2, "voltage_kv": 275},
    "Corran": {"coast_km": 25, "altitude_m": 20, "corrosion_zone": 2, "voltage_kv": 132},
    "Dunlin": {"coast_km": 6, "altitude_m": 10, "corrosion_zone": 3, "voltage_kv": 132},
}
_NORTH, _COAST = {"circuit": "Ardmore-Brackley"}, {"circuit": "Corran-Dunlin"}
_OTHERS: list[tuple[str, str, str, int, dict[str, object]]] = [
    ("Brackley R1", "reactor", "Brackley", 19, {"replacement_cost": 1_400_000}),
    ("Ardmore L105", "circuit_breaker", "Ardmore", 27, _NORTH | {"interrupter": "sf6", "sf6_mass_kg": 28}),
    ("Brackley L205", "circuit_breaker", "Brackley", 46, _NORTH | {"interrupter": "air_blast"}),
    ("Dunlin 305", "circuit_breaker", "Dunlin", 41, _COAST | {"interrupter": "oil"}),
    ("Dunlin 405", "circuit_breaker", "Dunlin", 5, {"interrupter": "vacuum", "indoor": True}),
    ("Ardmore cable 1", "cable", "Ardmore", 50, _NORTH | {"cable_type": "oil", "length_km": 1.8}),
    ("Corran cable 2", "cable", "Corran", 16, _COAST | {"cable_type": "non_pressurised", "length_km": 3.1}),
    ("Dunlin sound cable", "cable", "Dunlin", 28, _COAST | {"cable_type": "submarine", "length_km": 9}),
    (
        "AB span 1-40",
        "conductor",
        "Ardmore",
        42,
        _NORTH | {"conductor_type": "acsr_greased", "length_km": 14},
    ),
    ("AB span 41-95", "conductor", "Brackley", 22, _NORTH | {"conductor_type": "aaac", "length_km": 19}),
    ("AB fittings 12", "fittings", "Ardmore", 29, _NORTH | {"insulator": "porcelain"}),
    ("AB tower 12", "tower", "Ardmore", 24, _NORTH | {"foundation_type": "grillage"}),
    ("AB tower 58", "tower", "Brackley", 22, _NORTH | {"foundation_type": "concrete"}),
]


def rating_mva(transformer: str) -> float:
    return 240 if _is_large(transformer) else 90


def _is_large(transformer: str) -> bool:
    return _SITES[TRANSFORMERS[transformer][0]]["voltage_kv"] > 200


def registrations(now_s: float) -> Iterator[tuple[str, dict[str, object]]]:
    def ago(years: float) -> str:
        return iso(now_s - years * YEAR_S)[:10]

    def at(site: str, type: str, years: float) -> dict[str, object]:
        return {"type": type, "site": site, "installed": ago(years), **_SITES[site]}

    for name, (site, years, _) in TRANSFORMERS.items():
        size = {
            "rating_mva": rating_mva(name),
            "replacement_cost": 3_200_000 if _is_large(name) else 1_300_000,
        }
        duty = {"average_life_years": 60, "max_demand_ratio": 0.8, "taps_per_year": 3000}
        yield name, at(site, "transformer", years) | size | duty
    for name, type, site, years, fields in _OTHERS:
        yield name, at(site, type, years) | fields
    for name in BAYS:
        yield name, at("Corran", "gis_bay", 11) | _bay(ago(4), ago(3))
    supply = {"type": "substation", "site": "Ardmore", "transfer_mw": 90, "spare_days": 30}
    yield SUBSTATION, supply
    yield LINK, at("Dunlin", "hvdc_link", 5) | _link() | {"records_since": ago(2)}


def _bay(arrester_installed: str, records_since: str) -> dict[str, object]:
    severities = {"safety": "moderate", "energy_not_served": "serious", "equipment_cost": "moderate"}
    slight = dict.fromkeys(("extra_fuel_cost", "customer_satisfaction", "leadership", "environment"), "low")
    return {
        "indoor": True,
        "enclosures": ENCLOSURES,
        "area": "rural",
        "overhead_line": True,
        "lightning_per_km2_year": 2,
        "arrester_installed": arrester_installed,
        "seals": 2,
        "absorbent": True,
        "unsolved_maintenance": False,
        "early_failures": False,
        "operations_limit": 2500,
        "records_since": records_since,
        "consequences": severities | slight,
    }


def _link() -> dict[str, object]:
    elements = [
        {"type": "converter", "count": 2},
        {"type": "vsc_transformer", "count": 4},
        {"type": "subsea_xlpe_cable", "length_km": 180},
    ]
    return {
        "capacity_mw": 1000,
        "arrangement": "bipole_no_return",
        "maintenance_hours": 48,
        "elements": elements,
    }
