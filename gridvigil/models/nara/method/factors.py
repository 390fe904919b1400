"""Looking factors up, and the one way to combine them (NARA §2.1.4.1, §2.1.5.1)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from msgspec.structs import replace
from pydantic import Field, NonNegativeFloat, PositiveFloat

from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Bands, Grades, Sourced
from gridvigil.models.wording import as_given
from gridvigil.models.working.sheet import Derivation, Sheet, largest_part, product_of_parts
from gridvigil.models.working.terms import Term, band_lookup, grade_lookup, max_of, min_of, total

V = TypeVar("V")
# The newest value of each input, by the name of its event field.
Facts = Mapping[str, Reading[Any]]

FactorBands = Bands[PositiveFloat]
FactorGrades = Grades[PositiveFloat]
ScoreBands = Bands[NonNegativeFloat]
ScoreGrades = Grades[NonNegativeFloat]
FactorTable = Bands[float] | Grades[float]

NO_DATA = "no data"
# Starts the note of a step that put a default in place of an input.
ASSUMED = "assumed: "


class WeightedBands(ScoreBands):
    multiplier: NonNegativeFloat


class Combining(Sourced):
    above_divider: float = Field(ge=1)
    below_divider: float = Field(ge=1)


def stated(facts: Facts, field: str, default: V) -> V:
    value: V = facts[field].value if field in facts else default
    return value


def grade_of(value: object) -> str:
    """A field's value as the key of a table of grades."""
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def scored(
    name: str, reading: Reading[Any] | None, table: FactorTable, of: Derivation | None = None
) -> Factor:
    """The table's entry for a reading, which `of` derives if no event gave it. With no reading it is 1."""
    if reading is None:
        return Factor(name, 1.0, note=NO_DATA)
    if isinstance(table, Bands):
        return in_band(name, reading.value, table, reading, of=of)
    grade = grade_of(reading.value)
    minimum, cap = table.minimum.get(grade), table.cap.get(grade)
    return Factor(
        name,
        table.values[grade],
        reading,
        grade,
        table.source,
        table.basis,
        minimum,
        cap,
        working=lambda sheet: grade_lookup(sheet.input().formula, grade, table),
    )


def in_band(
    name: str,
    number: float,
    table: Bands[float],
    reading: Reading[Any] | None = None,
    parts: Sequence[Factor] = (),
    note: str | None = None,
    multiplier: float = 1.0,
    of: Derivation | None = None,
) -> Factor:
    """`of` derives the number, unless that is the reading itself."""
    index = table.index(number)
    minimum = table.minimum[index] if table.minimum else None
    cap = table.cap[index] if table.cap else None
    band = table.describe(index)
    return Factor(
        name,
        table.values[index] * multiplier,
        reading,
        band,
        table.source,
        table.basis,
        minimum,
        cap,
        note,
        tuple(parts),
        working=partial(_band_working, number, table, multiplier, of),
    )


def _band_working(
    number: float, table: Bands[float], multiplier: float, of: Derivation | None, sheet: Sheet
) -> Term | None:
    if not math.isfinite(number):
        sheet.because = "The number to look up is a division by 0, so the last band applies."
        return None
    if of:
        looked_up = of(sheet)
    elif sheet.step.reading and sheet.step.reading.value == number:
        looked_up = sheet.input()
    else:
        looked_up = sheet.given("number looked up", number)
    found = band_lookup(looked_up, table, table.index(number))
    if multiplier == 1:
        return found
    return sheet.line("band's score", found) * sheet.given("multiplier", multiplier, table)


def weighted(
    name: str, reading: Reading[float], table: WeightedBands, of: Derivation | None = None
) -> Factor:
    """A band's score times its multiplier."""
    return in_band(name, reading.value, table, reading, multiplier=table.multiplier, of=of)


def weighted_sample(field: str, reading: Reading[float], table: WeightedBands, samples: Samples) -> Factor:
    """For one of `samples`, so that a monitor's confirmed level can show its readings."""
    return weighted(field, reading, table, lambda sheet: sheet.input(samples.confirming(field, reading)))


def sum_in_band(name: str, parts: Sequence[Factor], table: Bands[float]) -> Factor:
    """The factor for the sum of some scores."""
    score = sum(map(size, parts))
    return in_band(name, score, table, parts=parts, note=f"score {as_given(score)}", of=summed_score)


def summed_score(sheet: Sheet) -> Term:
    return sheet.line("score", total(sheet.parts))


def ratio_in_band(name: str, facts: Facts, field: str, over: str, table: Bands[float]) -> Factor:
    """The factor for one field divided by another."""
    if field not in facts or over not in facts:
        return Factor(f"{field} and {over}", 1.0, note=NO_DATA)

    def ratio(sheet: Sheet) -> Term:
        return sheet.line("ratio", sheet.input() / sheet.read(over, facts[over]))

    return in_band(name, facts[field].value / facts[over].value, table, facts[field], of=ratio)


def look_up(field: str, facts: Facts, table: FactorTable) -> Factor:
    return scored(field, facts.get(field), table)


def look_up_each(tables: Mapping[Any, FactorTable], facts: Facts) -> list[Factor]:
    return [scored(field, facts.get(field), table) for field, table in tables.items()]


def size(factor: Factor) -> float:
    """The factor's value, which must be a number."""
    value = factor.value
    assert value is not None and not isinstance(value, str), factor.name
    return value


def mmi(factors: Iterable[float], combining: Combining) -> float:
    """Maximum and multiple increment: the strongest factor leads, and the others add a little (Eq 11–12)."""
    *others, largest = ordered = sorted(factors)
    if largest > 1:
        return largest + sum(factor - 1 for factor in others if factor > 1) / combining.above_divider
    second = ordered[1] if others else 1.0
    return ordered[0] + (second - 1) / combining.below_divider


def _mmi_working(combining: Combining, sheet: Sheet) -> Term:
    *others, last = ordered = sorted(sheet.parts, key=lambda part: part.value)
    if last.value > 1:
        if not (raising := [part - 1 for part in reversed(others) if part.value > 1]):
            return max_of(*sheet.parts)
        leading = sheet.line("largest factor", max_of(*sheet.parts))
        increments = sheet.line("what the others exceed 1 by", total(raising))
        return leading + increments / sheet.given("divider", combining.above_divider, combining)
    if not others or ordered[1].value == 1:
        return min_of(*sheet.parts)
    lowest, second = sheet.line("lowest factor", min_of(*sheet.parts)), sheet.line("next lowest", ordered[1])
    return lowest + (second - 1) / sheet.given("divider", combining.below_divider, combining)


def _no_data(parts: Sequence[Factor]) -> bool:
    return {part.note for part in parts} <= {NO_DATA}


def combined(name: str, parts: Sequence[Factor], combining: Combining) -> Factor:
    if _no_data(parts):
        return Factor(name, 1.0, note=NO_DATA, parts=tuple(parts))
    value = mmi(map(size, parts), combining)
    working = partial(_mmi_working, combining)
    return Factor(
        name, value, source=combining.source, basis=combining.basis, parts=tuple(parts), working=working
    )


def largest(name: str, parts: Sequence[Factor]) -> Factor:
    note = NO_DATA if _no_data(parts) else "the largest of its parts"
    return Factor(name, max(map(size, parts)), note=note, parts=tuple(parts), working=largest_part)


def worst(name: str, alternatives: Sequence[Factor]) -> Factor:
    """Of the same test on several poles or compartments, the one that scores highest."""
    tested = [factor for factor in alternatives if factor.note != NO_DATA]
    return max(tested, key=size, default=Factor(name, 1.0, note=NO_DATA))


def product(name: str, parts: Sequence[Factor]) -> Factor:
    value = 1.0
    for part in parts:
        value *= size(part)
    note = NO_DATA if _no_data(parts) else "the product of its parts"
    return Factor(name, value, note=note, parts=tuple(parts), working=product_of_parts)


def never_lowering(factor: Factor, lacking: str) -> Factor:
    """Holds a factor at 1 or more: an incomplete test may raise a score, but must not lower it."""
    if size(factor) >= 1 and factor.cap is None:
        return factor

    def working(sheet: Sheet) -> Term:
        return max_of(sheet.line("factor", worked(factor, sheet)), 1)

    note = f"held at 1 for want of {lacking}"
    return replace(factor, value=max(size(factor), 1.0), cap=None, note=note, working=working)


def worked(factor: Factor, sheet: Sheet) -> Term:
    """A factor's own working, on the sheet of a step that goes on from it."""
    term: Term | None = factor.working(sheet) if factor.working else None
    return term or sheet.given(factor.name, size(factor))


def steps(factor: Factor) -> list[Factor]:
    """A factor and all that it was made from."""
    found = [factor]
    for step in found:
        found += step.parts
    return found
