"""Looking factors up, and the one way to combine them (NARA §2.1.4.1, §2.1.5.1)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from msgspec.structs import replace
from pydantic import Field, NonNegativeFloat, PositiveFloat

from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.tables import Bands, Grades, Sourced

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
    name: str, reading: Reading[Any] | None, table: FactorTable, number: float | None = None
) -> Factor:
    """The table's entry for a reading, or for a `number` derived from it. With no reading it is 1."""
    if reading is None:
        return Factor(name, 1.0, note=NO_DATA)
    if isinstance(table, Bands):
        return in_band(name, reading.value if number is None else number, table, reading)
    grade = grade_of(reading.value)
    minimum, cap = table.minimum.get(grade), table.cap.get(grade)
    return Factor(name, table.values[grade], reading, grade, table.source, table.basis, minimum, cap)


def in_band(
    name: str,
    number: float,
    table: Bands[float],
    reading: Reading[Any] | None = None,
    parts: Sequence[Factor] = (),
    note: str | None = None,
    multiplier: float = 1.0,
) -> Factor:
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
    )


def weighted(name: str, reading: Reading[float], table: WeightedBands) -> Factor:
    """A band's score times its multiplier."""
    return in_band(name, reading.value, table, reading, multiplier=table.multiplier)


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


def _no_data(parts: Sequence[Factor]) -> bool:
    return {part.note for part in parts} <= {NO_DATA}


def combined(name: str, parts: Sequence[Factor], combining: Combining) -> Factor:
    if _no_data(parts):
        return Factor(name, 1.0, note=NO_DATA, parts=tuple(parts))
    value = mmi(map(size, parts), combining)
    return Factor(name, value, source=combining.source, basis=combining.basis, parts=tuple(parts))


def largest(name: str, parts: Sequence[Factor]) -> Factor:
    note = NO_DATA if _no_data(parts) else "the largest of its parts"
    return Factor(name, max(map(size, parts)), note=note, parts=tuple(parts))


def worst(name: str, alternatives: Sequence[Factor]) -> Factor:
    """Of the same test on several poles or compartments, the one that scores highest."""
    tested = [factor for factor in alternatives if factor.note != NO_DATA]
    return max(tested, key=size, default=Factor(name, 1.0, note=NO_DATA))


def product(name: str, parts: Sequence[Factor]) -> Factor:
    value = 1.0
    for part in parts:
        value *= size(part)
    note = NO_DATA if _no_data(parts) else "the product of its parts"
    return Factor(name, value, note=note, parts=tuple(parts))


def never_lowering(factor: Factor, lacking: str) -> Factor:
    """Holds a factor at 1 or more: an incomplete test may raise a score, but must not lower it."""
    if size(factor) >= 1 and factor.cap is None:
        return factor
    return replace(factor, value=max(size(factor), 1.0), cap=None, note=f"held at 1 for want of {lacking}")


def steps(factor: Factor) -> list[Factor]:
    """A factor and all that it was made from."""
    found = [factor]
    for step in found:
        found += step.parts
    return found
