"""The lines of arithmetic between a step's parts and its value.

A formula names its numbers by their place, seen from the step: `parts[0]`, `working[2]`, `input`.
"""

from collections.abc import Callable, Sequence
from typing import Any

from msgspec import Struct

from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.tables import Sourced
from gridvigil.models.working.terms import Term, max_of, median_of, min_of, product_of, total


class Line(Struct, frozen=True):
    """A number that was calculated, if it has a formula, and otherwise one that was given."""

    name: str
    value: float
    formula: str | None = None
    band: str | None = None
    table: Sourced | None = None
    reading: Reading[Any] | None = None


class Sheet:
    """What a step's `working` writes on."""

    __slots__ = ("_given", "added", "because", "lines", "parent", "step")

    def __init__(self, step: Factor, parent: "Sheet | None" = None) -> None:
        self.step, self.parent = step, parent
        self.lines: list[Line] = []
        # Parts that no score or alert needs, and so are made only here.
        self.added: list[Factor] = []
        # Why the step takes this course, where the formula leaves something out.
        self.because: str | None = None
        self._given: dict[tuple[str, float], Term] = {}

    @property
    def parts(self) -> list[Term]:
        """The parts that have a number."""
        return [
            Term(part.value, f"parts[{place}]")
            for place, part in enumerate(self.step.parts)
            if isinstance(part.value, int | float)
        ]

    def of(self, step: Factor) -> Term:
        """The value of a step anywhere in this tree."""
        assert isinstance(step.value, int | float), step.name
        return Term(step.value, self._path(step))

    def inside(self, step: Factor, place: str, value: float) -> Term:
        """A number that belongs to another step, such as its `minimum`."""
        return Term(value, f"{self._path(step)}.{place}")

    def add_part(self, part: Factor) -> Term:
        self.added.append(part)
        return self.of(part)

    def line(self, name: str, term: Term) -> Term:
        return self._write(Line(name, term.value, term.formula, term.band, term.table))

    def given(self, name: str, value: float, table: Sourced | None = None) -> Term:
        """A number of the profile, or one that is taken as known."""
        if (name, value) not in self._given:
            self._given[name, value] = self._write(Line(name, value, table=table))
        return self._given[name, value]

    def read(self, name: str, reading: Reading[Any], confirmed_by: Sequence[Reading[float]] = ()) -> Term:
        """An event's number, or the level that three readings of a monitor confirm."""
        if confirmed := self._confirmed(name, reading, confirmed_by):
            return self.line(f"confirmed {name}", confirmed)
        return self._write(Line(name, reading.value, reading=reading))

    def input(self, confirmed_by: Sequence[Reading[float]] = ()) -> Term:
        """The step's own reading."""
        reading: Reading[Any] | None = self.step.reading
        assert reading, self.step.name
        if reading.derivation:
            derived: Term = reading.derivation(self)
            return derived
        if confirmed := self._confirmed("reading", reading, confirmed_by):
            return self.line("confirmed value", confirmed)
        return Term(reading.value, "input")

    def _confirmed(self, name: str, level: Reading[Any], readings: Sequence[Reading[float]]) -> Term | None:
        readings = readings or level.confirming_readings()
        if not readings:
            return None
        first, second, third = (self._write(Line(name, each.value, reading=each)) for each in readings)
        if (median := median_of(first, second, third)).value == level.value:
            return median
        self.because = "The two highest of three readings disagree, so only the lowest is confirmed."
        return min_of(first, second, third)

    def _write(self, line: Line) -> Term:
        self.lines.append(line)
        return Term(line.value, f"working[{len(self.lines) - 1}]")

    def _path(self, step: Factor) -> str:
        if path := _path_among((*self.step.parts, *self.added), step):
            return path
        assert self.parent, f"{step.name} is not in this explanation"
        return f"parent.{self.parent._path(step)}"


# Writes a step's lines and returns its formula, or None if it has none.
Working = Callable[[Sheet], Term | None]
# Writes the lines that lead to one number within a step.
Derivation = Callable[[Sheet], Term]


def sum_of_parts(sheet: Sheet) -> Term:
    return total(sheet.parts)


def product_of_parts(sheet: Sheet) -> Term:
    return product_of(sheet.parts)


def largest_part(sheet: Sheet) -> Term:
    return max_of(*sheet.parts)


def _path_among(parts: Sequence[Factor], step: Factor) -> str | None:
    for place, part in enumerate(parts):
        if part is step:
            return f"parts[{place}]"
    for place, part in enumerate(parts):
        if part.parts and (path := _path_among(part.parts, step)):
            return f"parts[{place}].{path}"
    return None
