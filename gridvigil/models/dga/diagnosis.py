"""One fault from several methods, with how far they agree."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal

from pydantic import Field

from gridvigil.models.dga.gases import (
    ACETYLENE,
    ETHANE,
    ETHYLENE,
    FAULT_GASES,
    HYDROGEN,
    METHANE,
    Gas,
    PpmByGas,
)
from gridvigil.models.dga.pentagon import Pentagon
from gridvigil.models.dga.ratios import RatioMethod
from gridvigil.models.dga.triangles import Triangle
from gridvigil.models.dga.zones import Zone
from gridvigil.models.tables import Parameters, Sourced

Fault = Literal["PD", "D1", "D2", "T1", "T2", "T3", "DT"]
_FAULTS: dict[Zone | None, Fault] = {fault: fault for fault in ("PD", "D1", "D2", "T1", "T2", "T3", "DT")}

Family = Literal["discharge", "partial_discharge", "thermal"]
# A mixed fault counts as a discharge, the more dangerous of its parts.
FAMILIES: dict[Fault | None, Family] = {
    "PD": "partial_discharge",
    "D1": "discharge",
    "D2": "discharge",
    "DT": "discharge",
    "T1": "thermal",
    "T2": "thermal",
    "T3": "thermal",
}

# The faults that may overrule triangle 1. It ignores hydrogen, so it can confuse partial discharge and
# heat, and its zone DT is a mixture that names no one fault.
_MAY_BE_OVERRULED_BY: dict[Fault, tuple[Fault, ...]] = {
    "PD": ("T1",),
    "T1": ("PD",),
    "T2": ("PD",),
    "T3": ("PD",),
    "DT": ("D1", "D2"),
}
_SUBTYPES: dict[Zone | None, str] = {"S": "stray_gassing", "O": "mild_overheating", "C": "carbonised_paper"}


class KeyGases(Sourced):
    # Most serious first.
    faults: tuple[tuple[Gas, Fault], ...]
    # Hydrocarbons that add up to less than this share of the hydrogen are traces.
    trace_share: float = Field(ge=0, le=1)


class DiagnosisMethods(Parameters):
    triangle_1: Triangle
    triangle_2: Triangle
    triangle_4: Triangle
    triangle_5: Triangle
    pentagon_1: Pentagon
    iec_60599: RatioMethod
    rogers: RatioMethod
    key_gases: KeyGases


@dataclass(frozen=True, slots=True)
class Diagnosis:
    """The fault that dissolved gas points to, and the zone that each method gave."""

    fault: Fault | None = None
    subtype: str | None = None
    decided_by: str | None = None
    # Of the methods that name a zone, the share that agree with `fault`.
    agreement: float | None = None
    methods: dict[str, Zone | None] = field(default_factory=dict)

    @property
    def family(self) -> Family | None:
        return FAMILIES.get(self.fault)


def diagnose(ppm: PpmByGas, raised: Collection[str], methods: DiagnosisMethods) -> Diagnosis:
    """A triangle names a zone for any oil, so there is a diagnosis only if some gas is `raised`.

    Triangle 1 decides. Where it is known to be weak, the pentagon and a ratio method may outvote it.
    """
    if not raised:
        return Diagnosis()
    zones = {
        "triangle_1": methods.triangle_1.diagnose(ppm),
        "pentagon_1": methods.pentagon_1.diagnose(ppm),
        "iec_60599": methods.iec_60599.diagnose(ppm),
        "rogers": methods.rogers.diagnose(ppm),
    }
    fault, decided_by = _FAULTS.get(zones["triangle_1"]), "triangle_1"
    if not any(gas in raised for gas in FAULT_GASES):
        # Only the paper is gassing: the shares of the traces of other gases are noise.
        fault = None
    elif not any(_agrees(method, zones[method], fault) for method in ("pentagon_1", "iec_60599", "rogers")):
        for method in ("iec_60599", "rogers"):
            other = _FAULTS.get(zones[method])
            open_to_doubt = fault is None or other in _MAY_BE_OVERRULED_BY.get(fault, ())
            if open_to_doubt and _agrees("pentagon_1", zones["pentagon_1"], other):
                fault, decided_by = other, f"pentagon_1 and {method}"
                break
    if fault is None or (fault in ("T1", "T2", "T3") and _hydrogen_alone(ppm, raised, methods.key_gases)):
        fault = next((fault for gas, fault in methods.key_gases.faults if gas in raised), None)
        decided_by = "key_gas"
    elif fault in ("T2", "T3") and _mostly_ethane(ppm, raised):
        fault, decided_by = "T1", "key_gas"
    votes = [_agrees(method, zone, fault) for method, zone in zones.items() if zone]
    zones["triangle_4"] = methods.triangle_4.diagnose(ppm) if fault in ("PD", "T1", "T2") else None
    zones["triangle_5"] = methods.triangle_5.diagnose(ppm) if fault in ("T2", "T3") else None
    subtype = _SUBTYPES.get(zones["triangle_5" if fault in ("T2", "T3") else "triangle_4"])
    if not any(gas in raised for gas in FAULT_GASES):
        subtype = "ageing_paper"
    return Diagnosis(fault, subtype, decided_by, sum(votes) / len(votes) if votes else None, zones)


def diagnose_tap_changer(ppm: PpmByGas, methods: DiagnosisMethods) -> Diagnosis:
    """By triangle 2 alone. Normal switching is no fault."""
    zone = methods.triangle_2.diagnose(ppm)
    meanings: dict[Zone | None, tuple[Fault | None, str | None]] = {
        "N": (None, "normal_switching"),
        "D1": ("D1", "abnormal_arcing"),
        "X1": ("T1", "mild_overheating"),
        "X3": ("DT", "coking_or_heavy_arcing"),
        "T2": ("T2", "coked_contacts"),
        "T3": ("T3", "coked_contacts"),
    }
    fault, subtype = meanings.get(zone, (None, None))
    return Diagnosis(fault, subtype, zone and "triangle_2", None, {"triangle_2": zone})


def diagnose_selector(ppm: PpmByGas, methods: DiagnosisMethods) -> Diagnosis:
    """By triangle 1 alone: the other methods rely on hydrogen, which a breathing compartment loses."""
    zone = methods.triangle_1.diagnose(ppm)
    fault = _FAULTS.get(zone)
    subtypes = {
        "T2": "coked_contacts",
        "T3": "coked_contacts",
        "D1": "arcing_or_seepage",
        "D2": "arcing_or_seepage",
    }
    return Diagnosis(fault, subtypes.get(fault or ""), zone and "triangle_1", None, {"triangle_1": zone})


def _hydrogen_alone(ppm: PpmByGas, raised: Collection[str], key_gases: KeyGases) -> bool:
    """Whether triangle 1 saw only traces, whose shares are noise."""
    hydrocarbons_ppm = sum(ppm.get(gas, 0.0) for gas in FAULT_GASES if gas != HYDROGEN)
    alone = [gas for gas in FAULT_GASES if gas in raised] == [HYDROGEN]
    return alone and hydrocarbons_ppm < key_gases.trace_share * ppm.get(HYDROGEN, 0.0)


def _mostly_ethane(ppm: PpmByGas, raised: Collection[str]) -> bool:
    """Triangle 1 ignores ethane, so it can mistake a normal level of ethylene for a high temperature."""
    if ETHANE not in raised or ETHYLENE in raised or ACETYLENE in raised:
        return False
    return ppm.get(ETHANE, 0.0) > ppm.get(METHANE, 0.0) + ppm.get(ETHYLENE, 0.0)


def _agrees(method: str, zone: Zone | None, fault: Fault | None) -> bool:
    """Allows for zones that one method has and another lacks."""
    if zone is None or fault is None:
        return False
    return (
        zone == fault
        or (zone == "S" and fault in ("PD", "T1"))
        or (method == "rogers" and zone == "D2" and fault == "D1")
    )
