"""One section of cable: pressurised, non-pressurised or submarine (NARA §5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from msgspec.structs import replace
from pydantic import Field, NonNegativeFloat

from gridvigil.models.ages import age_years
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.condition.discharge import MagnitudeBands
from gridvigil.models.nara.condition.service import RecentBands, ServiceRecord, ServiceTables, service_factors
from gridvigil.models.nara.method.component import (
    AverageLives,
    Component,
    MethodTables,
    age_times_condition,
    life_of_kind,
    start_from_age,
)
from gridvigil.models.nara.method.factors import (
    ASSUMED,
    NO_DATA,
    FactorBands,
    FactorGrades,
    Facts,
    ScoreGrades,
    combined,
    in_band,
    largest,
    look_up,
    look_up_each,
    product,
    ratio_in_band,
    scored,
    size,
    stated,
    summed_score,
)
from gridvigil.models.nara.method.nara_class import NaraClass
from gridvigil.models.tables import Parameters
from gridvigil.models.wording import number
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, max_of, sqrt, total

PRESSURISED = ("oil", "gas")
Water = Literal["sea", "landlocked"]
# A section shorter than a metre would turn one fault into an absurd rate.
_SHORTEST_KM = 0.001


@dataclass(frozen=True, slots=True)
class CableRecord:
    service: ServiceRecord
    # Where each fault was: in the cable, a joint or a termination.
    faults: Sequence[Reading[str]] = ()
    top_ups_l: Sequence[Reading[float]] = ()


class CableDuty(Parameters):
    max_demand_ratio: FactorBands
    average_demand_ratio: FactorBands
    voltage_ratio: FactorBands
    reactive_earthing: FactorGrades
    high_duty: FactorGrades


class LandRoute(Parameters):
    laid_depth_m: FactorBands
    backfill: FactorGrades
    laying: FactorGrades
    duct: FactorGrades
    ploughed: FactorGrades


class SubmarineRoute(Parameters):
    topography: dict[Water, FactorGrades]
    current_energy: dict[Water, FactorGrades]
    seabed: FactorGrades
    wind_wave: FactorGrades


class FaultHistory(Parameters):
    severity: ScoreGrades
    per_km_year: RecentBands


class LeakBands(FactorBands):
    # For a top-up in the last year, in the year before, and so on.
    weights: tuple[NonNegativeFloat, ...] = Field(min_length=1)


class LeakHistory(Parameters):
    score: LeakBands
    leakage: FactorGrades


class CableTables(Parameters):
    life: AverageLives
    duty: CableDuty
    land: LandRoute
    submarine: SubmarineRoute
    visual: dict[Literal["sheath_crystallised", "armour"], FactorGrades]
    tests: dict[Literal["sheath_result", "pd_result"], FactorGrades]
    pd_magnitude_pc: MagnitudeBands
    service: ServiceTables
    faults: FaultHistory
    leaks: LeakHistory


def construction(facts: Facts) -> str:
    return stated(facts, "cable_type", "non_pressurised")


def cable_duty(facts: Facts, tables: CableDuty, method: MethodTables) -> Factor:
    """§5.1.1.1 (SHE-T) or Eq 34 (SPT)."""
    peak = look_up("max_demand_ratio", facts, tables.max_demand_ratio)
    if method.variant == "SHE-T":
        flag = "high_duty" if construction(facts) in PRESSURISED else "reactive_earthing"
        return largest("duty", (peak, look_up(flag, facts, getattr(tables, flag))))
    voltage = ratio_in_band(
        "voltage over design", facts, "voltage_kv", "design_voltage_kv", tables.voltage_ratio
    )
    return product(
        "duty", (peak, look_up("average_demand_ratio", facts, tables.average_demand_ratio), voltage)
    )


def route_factor(facts: Facts, tables: CableTables) -> Factor:
    """§5.1.2 on land, and Eq 35 under water."""
    if construction(facts) != "submarine":
        return largest("LSE", look_up_each(vars(tables.land), facts))
    route = tables.submarine
    water: Water = "landlocked" if stated(facts, "landlocked", False) else "sea"
    parts = [look_up("seabed", facts, route.seabed), look_up("wind_wave", facts, route.wind_wave)]
    for field, table in (
        ("topography", route.topography[water]),
        ("current_energy", route.current_energy[water]),
    ):
        # At sea the mildest grade is above 1, so a neutral default would reward not knowing.
        mildest = Factor(field, table.values["low"], note=f"{ASSUMED}{field} low ({water})")
        parts.append(look_up(field, facts, table) if field in facts else mildest)
    return largest("LSE", parts)


def fault_history_factor(known: CableRecord, tables: FaultHistory) -> Factor:
    """From the severities of recent faults, per km a year (§5.2)."""
    service, years = known.service, tables.per_km_year.period_years
    recent = service.within(known.faults, years)
    if not recent:
        return Factor("fault history", 1.0, note=NO_DATA)
    parts = [scored("fault", fault, tables.severity) for fault in recent]
    if "length_km" not in service.facts:
        note = f"{ASSUMED}the mildest band of faults per km, for want of length_km"
        return in_band("fault history", 0.0, tables.per_km_year, parts=parts, note=note, of=_no_rate)
    rate = sum(map(size, parts)) / _length_km(service) / service.span_years(years)

    def per_km_year(sheet: Sheet) -> Term:
        per_km = summed_score(sheet) / _length_working(sheet, service)
        return sheet.line("per km a year", per_km / sheet.given("years", service.span_years(years)))

    note = f"{number(rate)} per km a year"
    return in_band("fault history", rate, tables.per_km_year, parts=parts, note=note, of=per_km_year)


def _no_rate(sheet: Sheet) -> Term:
    sheet.because = "With no length, the faults give no rate."
    return sheet.given("per km a year", 0.0)


def leak_history_factor(known: CableRecord, tables: LeakHistory) -> Factor:
    """From the weighted volume of top-ups over the square root of the length (§5.2), or as graded."""
    service, weights = known.service, tables.score.weights
    parts = [look_up("leakage", service.facts, tables.leakage)]
    recent = [
        (top_up, weights[year])
        for top_up in known.top_ups_l
        if (year := int(age_years(top_up.time_s, service.as_of_s))) < len(weights)
    ]

    def per_root_km(sheet: Sheet) -> Term:
        litres = total(sheet.read("litres topped up", top_up) * weight for top_up, weight in recent)
        litres = sheet.line("litres, weighted by year", litres)
        return sheet.line("per √km", litres / sqrt(_length_working(sheet, service)))

    if recent and "length_km" in service.facts:
        litres = sum(top_up.value * weight for top_up, weight in recent)
        score = replace(known.top_ups_l[-1], value=litres / math.sqrt(_length_km(service)))
        parts.append(scored("weighted litres per √km", score, tables.score, per_root_km))
    return largest("leak history", parts)


def cable(known: CableRecord, tables: CableTables, method: MethodTables) -> Component:
    service, facts, combining = known.service, known.service.facts, method.combining
    life = life_of_kind(facts, _kind(facts), tables.life)
    lse, duty = route_factor(facts, tables), cable_duty(facts, tables.duty, method)
    start = start_from_age(service.age_years, life, lse, duty, method.ageing)
    factors = [
        combined("inspection", look_up_each(tables.visual, facts), combining),
        combined("tests", look_up_each(tables.tests, facts), combining),
        *service_factors(service, tables.service, method.unscored_defect),
    ]
    pressurised = construction(facts) in PRESSURISED
    if not pressurised:
        factors.append(fault_history_factor(known, tables.faults))
    if pressurised or known.top_ups_l or "leakage" in facts:
        factors.append(leak_history_factor(known, tables.leaks))
    return age_times_condition("cable", start, combined("condition", factors, combining), method.ageing)


def _kind(facts: Facts) -> str:
    """The key of the cable's average life. An unknown sheath or conductor counts as the shorter lived."""
    kind = construction(facts)
    if kind in PRESSURISED:
        kind += f"_{stated(facts, 'sheath', 'aluminium')}_sheath"
    if kind == "gas_aluminium_sheath" and stated(facts, "conductor_metal", "aluminium") == "copper":
        kind += "_copper_conductor"
    return kind


def _length_km(service: ServiceRecord) -> float:
    return max(float(service.facts["length_km"].value), _SHORTEST_KM)


def _length_working(sheet: Sheet, service: ServiceRecord) -> Term:
    length = sheet.read("length_km", service.facts["length_km"])
    return length if length.value >= _SHORTEST_KM else max_of(length, _SHORTEST_KM)


_BY_CONSTRUCTION = ("cable_non_pressurised", "cable_oil", "cable_gas", "cable_submarine")
NARA_CLASS = NaraClass(
    types=("cable",),
    tables={"cable": CableTables},
    families=_BY_CONSTRUCTION,
    references=_BY_CONSTRUCTION,
    order=3,
)
