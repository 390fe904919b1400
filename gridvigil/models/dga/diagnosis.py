"""One fault from several methods, with how sure it is."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal

from gridvigil.models.dga.gases import (
    ACETYLENE,
    ETHANE,
    ETHYLENE,
    FAULT_GASES,
    HYDROGEN,
    METHANE,
    PpmByGas,
)
from gridvigil.models.dga.methods import DiagnosisMethods, Fault, FluidMethods, KeyGases
from gridvigil.models.dga.zones import Zone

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


Confidence = Literal["low", "medium", "high"]
_CONFIDENCES: tuple[Confidence, ...] = ("low", "medium", "high")
NoFaultReason = Literal["no_sample", "normal_levels", "too_little_gas", "gases_missing", "normal_switching"]


@dataclass(frozen=True, slots=True)
class Diagnosis:
    """The fault that dissolved gas points to, and the zone that each method gave."""

    fault: Fault | None = None
    subtype: str | None = None
    decided_by: str | None = None
    # Of the methods that name a zone, the share that agree with `fault`.
    agreement: float | None = None
    methods: dict[str, Zone | None] = field(default_factory=dict)
    confidence: Confidence | None = None
    family_confidence: Confidence | None = None
    # Why `fault` is None.
    reason: NoFaultReason | None = None

    @property
    def family(self) -> Family | None:
        return FAMILIES.get(self.fault)


def diagnose(ppm: PpmByGas, raised: Collection[str], methods: DiagnosisMethods) -> Diagnosis:
    """A triangle names a zone for any oil, so a fault is named only if a `raised` gas is over a trace."""
    if not raised:
        return Diagnosis(reason="normal_levels")
    traces = methods.traces
    telling = {gas for gas in raised if ppm.get(gas, 0.0) >= traces.least_ppm[gas]}
    if not telling:
        return Diagnosis(reason="too_little_gas")
    zones = methods.zones(ppm)
    subtype: str | None
    finer: dict[str, Zone | None]
    if telling.isdisjoint(FAULT_GASES):
        # Only the paper is gassing: the shares of the traces of other gases are noise.
        fault, decided_by, subtype = _key_gas_fault(telling, methods.key_gases), "key_gas", "ageing_paper"
        zones, finer = dict.fromkeys(zones), {}
    else:
        if ACETYLENE in raised and traces.has_acetylene(ppm):
            telling.add(ACETYLENE)
        fault, decided_by = _decide(ppm, telling, zones, methods)
        finer, subtype = _finer_type(ppm, telling, fault, methods)
    if fault is None:
        return Diagnosis(methods=zones, reason="gases_missing")
    named = {method: zone for method, zone in zones.items() if zone}
    for_fault = sum(_agrees(method, zone, fault) for method, zone in named.items())
    kin = [other for other, family in FAMILIES.items() if family == FAMILIES[fault]]
    for_family = sum(any(_agrees(method, zone, other) for other in kin) for method, zone in named.items())
    ample = any(ppm[gas] >= traces.ample_times * traces.least_ppm[gas] for gas in telling)
    return Diagnosis(
        fault,
        subtype,
        decided_by,
        for_fault / len(named) if named else None,
        zones | finer,
        _confidence(for_fault, ample, methods),
        _confidence(for_family, ample, methods),
    )


def zone_fault(zone: Zone | None) -> Fault | None:
    return _FAULTS.get(zone)


def _decide(
    ppm: PpmByGas, raised: Collection[str], zones: dict[str, Zone | None], methods: DiagnosisMethods
) -> tuple[Fault | None, str]:
    """The triangle decides. Where it is known to be weak, the pentagon and a ratio method may outvote it."""
    fault, decided_by = _by_triangle(ppm, methods)
    others = {method: zone for method, zone in zones.items() if method != methods.main_triangle_name}
    if others and not any(_agrees(method, zone, fault) for method, zone in others.items()):
        for method in ("iec_60599", "rogers"):
            other = _FAULTS.get(zones[method])
            if FAMILIES.get(other) == "discharge" and not methods.traces.has_acetylene(ppm):
                continue
            open_to_doubt = fault is None or other in _MAY_BE_OVERRULED_BY.get(fault, ())
            if open_to_doubt and _agrees("pentagon_1", zones["pentagon_1"], other):
                fault, decided_by = other, f"pentagon_1 and {method}"
                break
    if fault is None or (fault in ("T1", "T2", "T3") and _hydrogen_alone(ppm, raised, methods.key_gases)):
        return _key_gas_fault(raised, methods.key_gases), "key_gas"
    if (fault in ("T2", "T3") and _mostly_ethane(ppm, raised)) or _is_stray(ppm, raised, fault, methods):
        return "T1", "key_gas"
    return fault, decided_by


def _by_triangle(ppm: PpmByGas, methods: DiagnosisMethods) -> tuple[Fault | None, str]:
    """A trace of acetylene names no discharge, and three traces name nothing."""
    triangle, name, traces = methods.main_triangle, methods.main_triangle_name, methods.traces
    fault = _FAULTS.get(triangle.diagnose(ppm))
    if all(ppm.get(gas, 0.0) < traces.least_ppm[gas] for gas in triangle.gases):
        return None, name
    if FAMILIES.get(fault) == "discharge" and not traces.has_acetylene(ppm):
        return _FAULTS.get(triangle.diagnose({**ppm, ACETYLENE: 0.0})), f"{name}_without_acetylene"
    return fault, name


def _key_gas_fault(raised: Collection[str], key_gases: KeyGases) -> Fault | None:
    return next((fault for gas, fault in key_gases.faults if gas in raised), None)


def _finer_type(
    ppm: PpmByGas, raised: Collection[str], fault: Fault | None, methods: DiagnosisMethods
) -> tuple[dict[str, Zone | None], str | None]:
    """The zones of triangles 4 and 5, which are drawn for mineral oil only, and the subtype."""
    if isinstance(methods, FluidMethods):
        return {}, "stray_gassing" if _is_stray(ppm, raised, fault, methods) else None
    low = methods.triangle_4.diagnose(ppm) if fault in ("PD", "T1", "T2") else None
    high = methods.triangle_5.diagnose(ppm) if fault in ("T2", "T3") else None
    return {"triangle_4": low, "triangle_5": high}, _SUBTYPES.get(high if fault in ("T2", "T3") else low)


def _is_stray(ppm: PpmByGas, raised: Collection[str], fault: Fault | None, methods: DiagnosisMethods) -> bool:
    """Whether the only raised gases are those that this fluid makes with no fault, in their usual order."""
    stray = methods.stray_gases if isinstance(methods, FluidMethods) else ()
    if not stray or stray[0] not in raised or FAMILIES.get(fault) == "discharge":
        return False
    return all(gas in stray and ppm[gas] <= ppm[stray[0]] for gas in FAULT_GASES if gas in raised)


def _confidence(votes: int, ample: bool, methods: DiagnosisMethods) -> Confidence:
    """By how many methods agree, and a step lower if there is little gas."""
    rules = methods.confidence
    if isinstance(methods, FluidMethods):
        step = min(votes, 1)  # Its one method cannot be checked against another.
    else:
        step = (votes >= rules.medium_from_methods) + (votes >= rules.high_from_methods)
    return _CONFIDENCES[step if ample else max(step - 1, 0)]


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
