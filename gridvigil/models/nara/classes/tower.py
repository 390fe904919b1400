"""Steel towers: steelwork and foundation (NARA §6.3)."""

import math
from dataclasses import dataclass
from typing import Literal

from msgspec.structs import replace
from pydantic import Field, PositiveFloat

from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.condition.points import PointSumming, points_eol
from gridvigil.models.nara.condition.service import ServiceRecord, ServiceTables, service_factors
from gridvigil.models.nara.method.ageing import initial_rate
from gridvigil.models.nara.method.component import (
    AGE,
    NO_DUTY,
    AverageLife,
    AverageLives,
    Component,
    EolScore,
    MethodTables,
    RisingMinimum,
    age_times_condition,
    aged_to_today,
    average_life,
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
    Facts,
    ScoreBands,
    ScoreGrades,
    combined,
    in_band,
    look_up,
    look_up_each,
    size,
    stated,
    steps,
    summed_score,
)
from gridvigil.models.nara.method.location import OpenAir, open_air_lse_factor
from gridvigil.models.nara.method.nara_class import NaraClass
from gridvigil.models.tables import Parameters, Sourced
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, min_of

SteelPoint = Literal["legs_wear", "bracing_wear", "crossarms_wear", "peak_wear", "step_bolts_wear"]
SoilTest = Literal["soil_resistivity_ohm_m", "soil_ph", "soil_redox_mv"]
# An inspection that leaves out one of these cannot show that the steelwork is younger than its age.
_STRUCTURE = ("legs_wear", "bracing_wear", "crossarms_wear")


@dataclass(frozen=True, slots=True)
class TowerRecord:
    steelwork: ServiceRecord
    foundation: ServiceRecord
    # None if it has never been painted.
    paint_age_years: float | None = None
    foundation_repair: Reading[str] | None = None


class EolLimit(Sourced):
    eol: PositiveFloat


class SteelworkTables(Parameters):
    coating_life: AverageLives
    steel_life: AverageLife
    location: OpenAir
    graded: dict[SteelPoint, ScoreGrades]
    rusted_area_pct: ScoreBands
    summing: PointSumming
    # The most that age may score once an inspection has found nothing worse.
    as_new: EolLimit


class FoundationTables(Parameters):
    life: AverageLives
    soil: FactorGrades
    soil_tests: dict[SoilTest, ScoreBands]
    soil_score: FactorBands
    findings: dict[Literal["foundation_wear", "foundation_result"], FactorGrades]
    service: ServiceTables
    # The EoL that each rating stands for.
    excavated_rating: FactorGrades
    repaired: EolLimit


class TowerWeighting(Sourced):
    steelwork_share: float = Field(ge=0, le=1)


class TowerTables(Parameters):
    steelwork: SteelworkTables
    foundation: FoundationTables
    weighting: TowerWeighting
    # A part that evidence puts at this EoL or above is not averaged away.
    override: EolLimit


def steelwork(known: TowerRecord, tables: SteelworkTables, method: MethodTables) -> Component:
    service, facts, ageing = known.steelwork, known.steelwork.facts, method.ageing
    painted = known.paint_age_years is not None
    coating = "paint" if painted else "galvanising"
    life = average_life(None, tables.coating_life.values[coating], tables.coating_life, f" ({coating})")
    lse = open_air_lse_factor(facts, tables.location)
    start = start_from_age(
        known.paint_age_years if painted else service.age_years, life, lse, NO_DUTY, ageing
    )
    own_life = facts.get("average_life_years")
    steel_rate = initial_rate((own_life.value if own_life else tables.steel_life.years) / size(lse), ageing)

    def steel_life(sheet: Sheet) -> Term:
        if own_life:
            average = sheet.read("average_life_years", own_life)
        else:
            average = sheet.given("steel's average life", tables.steel_life.years, tables.steel_life)
        return sheet.line("steel's expected life", average / sheet.of(lse))

    def as_new(sheet: Sheet) -> Term:
        most = sheet.given("most that age scores once inspected", tables.as_new.eol, tables.as_new)
        return sheet.line("from age", min_of(sheet.of(start.explanation), most))

    points = [*look_up_each(tables.graded, facts), look_up("rusted_area_pct", facts, tables.rusted_area_pct)]
    seen = points_eol(
        [aged_to_today(point, service.as_of_s, steel_rate, steel_life, ageing) for point in points],
        tables.summing,
    )
    from_age = None if start.eol is None else EolScore.of(start.explanation, AGE)
    if from_age and all(point in facts for point in _STRUCTURE):
        from_age = EolScore(min(from_age.eol, tables.as_new.eol), AGE, as_new)
    floors = [EolScore.of(seen), *minimums([seen])] if seen.parts else []
    component = scored_component("steelwork", start, from_age, floors, [seen], ageing)
    return _worsening(component, size(seen), steel_rate, ageing.eol_most_today) if seen.parts else component


def _worsening(part: Component, eol: float, rate: float, most: float) -> Component:
    """The part, with how its evidence will age. `tower` says from which EoL that counts."""
    return replace(part, rising_minimum=RisingMinimum(eol, rate, most, math.inf))


def soil_factor(facts: Facts, tables: FoundationTables) -> Factor:
    """§6.3.2.1: from the soil's tests, or else its type."""
    tests = look_up_each(tables.soil_tests, facts)
    by_type = look_up("soil", facts, tables.soil)
    done = [test for test in tests if test.reading]
    if not done:
        return by_type
    by_tests = in_band("soil", sum(map(size, done)), tables.soil_score, parts=done, of=summed_score)
    return by_tests if len(done) == len(tests) else max(by_tests, by_type, key=size)


def foundation(known: TowerRecord, tables: FoundationTables, method: MethodTables) -> Component:
    service, facts, ageing = known.foundation, known.foundation.facts, method.ageing
    life = life_of_kind(facts, stated(facts, "foundation_type", "concrete"), tables.life)
    start = start_from_age(service.age_years, life, soil_factor(facts, tables), NO_DUTY, ageing)
    findings = look_up_each(tables.findings, facts)
    condition = combined(
        "condition",
        [*findings, *service_factors(service, tables.service, method.unscored_defect)],
        method.combining,
    )

    # §6.3.2.2: an excavation or a repair overrides the routine findings that came before it.
    repaired = Factor(
        "repair",
        tables.repaired.eol,
        known.foundation_repair,
        None,
        tables.repaired.source,
        tables.repaired.basis,
    )
    dug = look_up("excavated_rating", facts, tables.excavated_rating)
    routine_s = max((each.reading.time_s for each in findings if each.reading), default=-math.inf)
    overrides = [(each.reading.time_s, each) for each in (dug, repaired) if each.reading]
    latest_s, latest = max(overrides, key=lambda pair: pair[0], default=(-math.inf, dug))
    second = intermediate(start, condition)

    def with_routine_findings(part: Component, at_most: float = math.inf) -> Component:
        if second is None or second.driver == AGE:
            return part
        caps = (step.cap for step in steps(condition) if step.cap is not None)
        most = min(ageing.eol_expected * size(condition), ageing.eol_most_today, *caps)
        return _worsening(part, min(second.eol, at_most), start.rate, most)

    if latest_s < routine_s or not overrides or (latest is repaired and latest_s == routine_s):
        return with_routine_findings(age_times_condition("foundation", start, condition, ageing))
    today = aged_to_today(latest, service.as_of_s, start.rate, start.life, ageing)
    because = "An excavation or a repair overrides the routine findings before it (§6.3.2.2)."
    score = overriding(EolScore.of(today), because)
    if latest is repaired and second and second.eol < score.eol:
        score = overriding(second, "A repair does not make a young foundation older.")
    component = scored_component("foundation", start, score, minimums([today]), [condition, today], ageing)
    component = replace(component, eol_intermediate=second.eol if second else None)
    if latest is repaired:
        return with_routine_findings(component, size(today))
    return _worsening(component, size(today), start.rate, ageing.eol_most_today)


def tower(known: TowerRecord, tables: TowerTables, method: MethodTables) -> tuple[Component, ...]:
    """Both parts, with their weights in Eq 46."""
    share = tables.weighting.steelwork_share
    parts = (
        (steelwork(known, tables.steelwork, method), share),
        (foundation(known, tables.foundation, method), 1 - share),
    )

    def weighted(part: Component, weight: float) -> Component:
        from_evidence, override = part.driver != AGE, tables.override.eol
        # Evidence that is now outscored by age takes over only above the most that age can score.
        counts_from = override if from_evidence else max(override, method.ageing.eol_expected)
        rising = part.rising_minimum and replace(part.rising_minimum, counts_from_eol=counts_from)
        governs = from_evidence and (part.eol or 0.0) >= override
        return replace(part, weight=weight, governs=governs, rising_minimum=rising)

    return tuple(weighted(*each) for each in parts)


NARA_CLASS = NaraClass(
    types=("tower",),
    tables={"tower": TowerTables},
    families=("tower",),
    references=("tower",),
    measured=("rusted_area_pct",),
    order=6,
)
