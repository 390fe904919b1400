"""Overhead line fittings and insulators (NARA §6.2)."""

from typing import Literal

from gridvigil.models.nara.condition.points import PointSumming, points_eol
from gridvigil.models.nara.condition.service import ServiceRecord
from gridvigil.models.nara.method.component import (
    AGE,
    NO_DUTY,
    AverageLives,
    Component,
    EolScore,
    MethodTables,
    life_of_kind,
    minimums,
    scored_component,
    start_from_age,
)
from gridvigil.models.nara.method.factors import (
    FactorGrades,
    ScoreBands,
    ScoreGrades,
    look_up,
    look_up_each,
    stated,
)
from gridvigil.models.nara.method.location import OpenAir, open_air_lse_factor
from gridvigil.models.nara.method.nara_class import NaraClass
from gridvigil.models.tables import Parameters

GradedPoint = Literal[
    "tower_fittings_wear",
    "conductor_fittings_wear",
    "insulator_electrical_wear",
    "insulator_mechanical_wear",
    "flashover_marks",
]


class FittingsTables(Parameters):
    life: AverageLives
    location: OpenAir
    high_damper_replacement: FactorGrades
    graded: dict[GradedPoint, ScoreGrades]
    measured: dict[Literal["hot_joint_rise_c", "ductor_change_pct"], ScoreBands]
    summing: PointSumming


def fittings(service: ServiceRecord, tables: FittingsTables, method: MethodTables) -> Component:
    """Eq 45: age and condition are compared, not multiplied."""
    facts = service.facts
    life = life_of_kind(facts, stated(facts, "insulator", "glass"), tables.life)
    duty = NO_DUTY
    if method.variant == "SHE-T":
        duty = look_up("high_damper_replacement", facts, tables.high_damper_replacement)  # Eq 44
    start = start_from_age(
        service.age_years, life, open_air_lse_factor(facts, tables.location), duty, method.ageing
    )
    seen = points_eol(
        [*look_up_each(tables.graded, facts), *look_up_each(tables.measured, facts)], tables.summing
    )
    floors = [EolScore.of(seen), *minimums([seen])] if seen.parts else []
    from_age = None if start.eol is None else EolScore.of(start.explanation, AGE)
    return scored_component("fittings", start, from_age, floors, [seen], method.ageing)


NARA_CLASS = NaraClass(
    types=("fittings",),
    tables={"fittings": FittingsTables},
    families=("fittings",),
    references=("fittings",),
    measured=("hot_joint_rise_c", "ductor_change_pct"),
    order=5,
)
