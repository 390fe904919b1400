"""The steps that every component shares: from its life and age to its EoL today (NARA §2.1)."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal

from msgspec import Struct
from msgspec.structs import replace
from pydantic import Field, PositiveFloat

from gridvigil.models import ages
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.method import ageing as curve
from gridvigil.models.nara.method.ageing import Ageing
from gridvigil.models.nara.method.factors import ASSUMED, NO_DATA, Combining, Facts, size, steps, worked
from gridvigil.models.tables import Grades, Parameters, Sourced
from gridvigil.models.wording import as_given
from gridvigil.models.working.sheet import Derivation, Sheet
from gridvigil.models.working.terms import Term, max_of, min_of

AGE = "age"
LifeYears = Annotated[float, Field(ge=1, le=500)]
AverageLives = Grades[LifeYears]
NO_DUTY = Factor("duty", 1.0, note="none applies")


class AverageLife(Sourced):
    years: LifeYears


class UnscoredDefect(Sourced):
    """The severity given to a defect that was reported without one."""

    severity: PositiveFloat


class MethodTables(Parameters):
    """The tables that all classes share."""

    # Whose equations to use where the two licensees differ.
    variant: Literal["SHE-T", "SPT"]
    ageing: Ageing
    combining: Combining
    unscored_defect: UnscoredDefect


class RisingMinimum(Struct, frozen=True, array_like=True, gc=False):
    """The EoL that a component's evidence gives, as a later assessment would age it."""

    eol: float
    rate: float
    most: float
    # Once it reaches this, it is the least that the whole asset may score.
    counts_from_eol: float


class Component(Struct, frozen=True):
    """The EoL of one component of an asset, such as a main tank, and how it was reached."""

    name: str
    # None when the age is unknown, unless the evidence alone scores more than any age could.
    eol: float | None
    # The least EoL that the evidence shows, whatever the age.
    eol_at_least: float
    eol_initial: float | None
    age_years: float | None
    expected_life_years: float
    initial_rate: float
    ageing_rate: float | None
    years_to_end_of_life: float | None
    # The evidence that does most to set the EoL, or "age".
    driver: str
    explanation: Factor
    eol_intermediate: float | None = None
    eol_dga: float | None = None
    eol_furan: float | None = None
    degree_of_polymerisation: float | None = None
    # The asset's EoL is the weighted sum of its components', and at least that of each that governs.
    weight: float = 0.0
    governs: bool = True
    # For a component that is averaged with others until its evidence is bad enough.
    rising_minimum: RisingMinimum | None = None
    # The compartment that a tap changer is scored by, if its samples name any.
    compartment: str | None = None


class InitialEol(Struct, frozen=True):
    """A component's initial EoL: from its age, location and duty, before any evidence of wear."""

    age_years: float | None
    expected_life_years: float
    rate: float
    eol: float | None
    explanation: Factor

    def life(self, sheet: Sheet) -> Term:
        return sheet.of(self.explanation.parts[1])


class EolScore(Struct, frozen=True):
    """An EoL, with the evidence behind it."""

    eol: float
    driver: str
    # On the sheet of the component's EoL.
    derivation: Derivation

    @classmethod
    def of(cls, step: Factor, driver: str | None = None) -> "EolScore":
        """The value of one of the component's parts."""
        return cls(size(step), driver or step.name, lambda sheet: sheet.of(step))


def average_life(
    stated: Reading[float] | None, default_years: float, table: Sourced, note: str = ""
) -> Factor:
    if stated is not None:
        return Factor("average life", stated.value, stated)
    note = f"{ASSUMED}an average life of {as_given(default_years)} years{note}"
    return Factor("average life", default_years, source=table.source, basis=table.basis, note=note)


def life_of_kind(facts: Facts, kind: str, lives: Grades[float]) -> Factor:
    words = f" ({kind.replace('_', ' ')})"
    return average_life(facts.get("average_life_years"), lives.values[kind], lives, words)


def aged_to_today(found: Factor, as_of_s: float, rate: float, life: Derivation, ageing: Ageing) -> Factor:
    """An EoL found at an inspection, aged to the as-of day (§6.3.1.2). The rate is that of `life`."""
    if found.reading is None:
        return found
    years = ages.age_years(found.reading.time_s, as_of_s)
    eol = float(curve.aged(size(found), rate, years, ageing.eol_most_today))

    def working(sheet: Sheet) -> Term:
        then = worked(found, sheet)
        then = sheet.line("when found", then) if then.band else then
        today = curve.aged_working(sheet, then, life(sheet), sheet.given("years since", years), ageing)
        return min_of(today, sheet.given("highest EoL", ageing.eol_most_today, ageing))

    note = f"{as_given(size(found))} when found, aged by {years:.1f} years"
    return replace(found, value=eol, note=note, working=working)


def start_from_age(
    age_years: float | None, life: Factor, lse: Factor, duty: Factor, ageing: Ageing
) -> InitialEol:
    """Eq 6, 8 and 9."""
    years = size(life) / (size(lse) * size(duty))
    rate = curve.initial_rate(years, ageing)
    eol = None if age_years is None else float(curve.initial_eol(age_years, rate, ageing))
    parts = (
        Factor("age in years", age_years, note=NO_DATA if age_years is None else None),
        Factor(
            "expected life in years",
            years,
            source="NARA Issue 18, Eq 6",
            parts=(life, lse, duty),
            working=_expected_life_working,
        ),
    )
    working = None if eol is None else partial(_initial_eol_working, ageing)
    explanation = Factor(
        "initial EoL", eol, source=ageing.source, basis=ageing.basis, parts=parts, working=working
    )
    return InitialEol(age_years, years, rate, eol, explanation)


def _expected_life_working(sheet: Sheet) -> Term:
    life, lse, duty = sheet.parts
    return life / (lse * duty)


def _initial_eol_working(ageing: Ageing, sheet: Sheet) -> Term:
    age, life = sheet.parts
    today = curve.aged_working(sheet, sheet.given("EoL when new", ageing.eol_new, ageing), life, age, ageing)
    return min_of(today, sheet.given("EoL at expected life", ageing.eol_expected, ageing))


def intermediate(start: InitialEol, condition: Factor) -> EolScore | None:
    """Eq 10, held under the lowest cap that a good finding sets."""
    if start.eol is None:
        return None
    eol = min([start.eol * size(condition), *(s.cap for s in steps(condition) if s.cap is not None)])
    strongest = max(condition.parts, key=size)

    def derivation(sheet: Sheet) -> Term:
        both = sheet.line("age times condition", sheet.of(start.explanation) * sheet.of(condition))
        caps = [sheet.inside(step, "cap", step.cap) for step in steps(condition) if step.cap is not None]
        return sheet.line("under the findings' caps", min_of(both, *caps)) if caps else both

    return EolScore(eol, strongest.name if eol > start.eol else AGE, derivation)


def minimums(evidence: Sequence[Factor]) -> list[EolScore]:
    """The least EoL that each finding allows (§2.1.5.1)."""
    return [
        EolScore(step.minimum, group.name, partial(_minimum_of, step, step.minimum))
        for group in evidence
        for step in steps(group)
        if step.minimum
    ]


def _minimum_of(step: Factor, minimum: float, sheet: Sheet) -> Term:
    return sheet.inside(step, "minimum", minimum)


def scored_component(
    name: str,
    start: InitialEol,
    from_age: EolScore | None,
    floors: Sequence[EolScore],
    evidence: Sequence[Factor],
    ageing: Ageing,
) -> Component:
    """The EoL today (§2.1.5): the largest of the score that rests on age and those that do not."""
    new = EolScore(ageing.eol_new, AGE, lambda sheet: sheet.given("EoL when new", ageing.eol_new, ageing))
    floor = max([new, *floors], key=lambda score: score.eol)
    at_least = min(floor.eol, ageing.eol_most_today)
    worst = from_age if from_age and from_age.eol > floor.eol else floor
    eol = min(worst.eol, ageing.eol_most_today) if from_age or at_least > ageing.eol_expected else None
    rate = years = None
    if eol is not None and start.age_years is not None:
        rate = float(curve.ageing_rate(eol, start.age_years, start.rate, ageing))
        years = float(curve.years_to_end_of_life(eol, rate, ageing))
    elif at_least >= ageing.eol_end_of_life:
        years = 0.0
    note = f"driven by {worst.driver}" if from_age else "the age is unknown, so at best a lower bound"

    def working(sheet: Sheet) -> Term | None:
        if eol is None:
            return None
        scores = (from_age, *floors, new) if from_age else (*floors, new)
        terms = [score.derivation(sheet) for score in dict.fromkeys(scores)]
        highest = sheet.line("highest score", max_of(*terms))
        if not from_age:
            sheet.because = "With no age, there is no score for the condition to multiply."
        return min_of(highest, sheet.given("highest EoL", ageing.eol_most_today, ageing))

    explanation = Factor(f"{name} EoL", eol, note=note, parts=(start.explanation, *evidence), working=working)
    return Component(
        name,
        eol,
        at_least,
        start.eol,
        start.age_years,
        start.expected_life_years,
        start.rate,
        rate,
        years,
        worst.driver,
        explanation,
    )


def overriding(score: EolScore, because: str) -> EolScore:
    """A score that takes the place of age times condition, with the reason."""

    def derivation(sheet: Sheet) -> Term:
        sheet.because = because
        return score.derivation(sheet)

    return EolScore(score.eol, score.driver, derivation)


def age_times_condition(
    name: str, start: InitialEol, condition: Factor, ageing: Ageing, floors: Sequence[EolScore] = ()
) -> Component:
    """Age times condition, and at least every minimum (Eq 18, 33 and 37)."""
    second = intermediate(start, condition)
    component = scored_component(
        name, start, second, [*minimums(condition.parts), *floors], [condition], ageing
    )
    return replace(component, eol_intermediate=second.eol if second else None)
