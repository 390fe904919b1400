"""Overhead line conductors (NARA §6.1)."""

from typing import Literal, get_args

from msgspec.structs import replace
from pydantic import NonNegativeFloat

from gridvigil.models.evidence import Factor
from gridvigil.models.nara.condition.service import ServiceRecord, ServiceTables, service_factors
from gridvigil.models.nara.method.component import (
    NO_DUTY,
    AverageLives,
    Component,
    EolScore,
    MethodTables,
    age_times_condition,
    aged_to_today,
    intermediate,
    life_of_kind,
    minimums,
    overriding,
    scored_component,
    start_from_age,
)
from gridvigil.models.nara.method.factors import (
    FactorBands,
    FactorGrades,
    combined,
    largest,
    look_up,
    look_up_each,
    stated,
)
from gridvigil.models.nara.method.location import Location, lse_factor, open_air_lse_factor
from gridvigil.models.nara.method.nara_class import NaraClass
from gridvigil.models.tables import Parameters, Sourced

SampleTest = Literal["conductor_sample", "corrosion_survey"]
SampleGrade = Literal["low", "normal", "end_of_life"]
SAMPLE_TESTS: tuple[SampleTest, ...] = get_args(SampleTest)
# Best first.
SAMPLE_GRADES: tuple[str, ...] = get_args(SampleGrade)


class SameConductor(Sourced):
    """When one span's sample speaks for another of its circuit."""

    installed_within_years: NonNegativeFloat


class ConductorTables(Parameters):
    life: AverageLives
    location: Location
    conductor_wear: FactorGrades
    joints: dict[Literal["hot_joint_rise_c", "midspan_joints"], FactorBands]
    flashover_marks: FactorGrades
    service: ServiceTables
    # The EoL that each result stands for.
    sampling: dict[SampleTest, FactorGrades]
    same_conductor: SameConductor


def conductor(service: ServiceRecord, tables: ConductorTables, method: MethodTables) -> Component:
    facts, ageing = service.facts, method.ageing
    life = life_of_kind(facts, stated(facts, "conductor_type", "other"), tables.life)
    lse = (lse_factor if method.variant == "SHE-T" else open_air_lse_factor)(facts, tables.location)
    start = start_from_age(service.age_years, life, lse, NO_DUTY, ageing)
    factors = [
        look_up("conductor_wear", facts, tables.conductor_wear),
        combined("joints", look_up_each(tables.joints, facts), method.combining),
        look_up("flashover_marks", facts, tables.flashover_marks),
        *service_factors(service, tables.service, method.unscored_defect),
    ]
    condition = combined("condition", factors, method.combining)
    results = [result for result in look_up_each(tables.sampling, facts) if result.reading]
    if not results:
        return age_times_condition("conductor", start, condition, ageing)
    # §6.1.3: a sample's score replaces the EoL, but any minimum that a finding sets still applies.
    aged = [aged_to_today(each, service.as_of_s, start.rate, start.life, ageing) for each in results]
    sampling = largest("sampling", list(map(_with_its_span, aged)))
    score = overriding(EolScore.of(sampling), "A sample or survey replaces age times condition (§6.1.3).")
    floors = [score, *minimums([*factors, sampling])]
    second = intermediate(start, condition)
    component = scored_component("conductor", start, score, floors, [condition, sampling], ageing)
    return replace(component, eol_intermediate=second.eol if second else None)


def _with_its_span(result: Factor) -> Factor:
    if not (result.reading and result.reading.asset):
        return result
    return replace(result, note=f"taken on {result.reading.asset}, for its whole circuit: {result.note}")


NARA_CLASS = NaraClass(
    types=("conductor",),
    tables={"conductor": ConductorTables},
    families=("conductor",),
    references=("conductor",),
    measured=("hot_joint_rise_c", "midspan_joints"),
    order=4,
)
