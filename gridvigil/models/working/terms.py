"""Numbers that remember how they were calculated, so that arithmetic on them also writes its formula."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from msgspec import Struct

from gridvigil.models.tables import Bands, Grades, Sourced

# How tightly a formula binds, which decides where it needs brackets.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class Term(Struct, frozen=True, gc=False):
    value: float
    formula: str
    binding: int = _ATOM
    # Only for a lookup.
    band: str | None = None
    table: Sourced | None = None

    def __add__(self, other: "Term | float") -> "Term":
        return total((self, other))

    def __radd__(self, other: float) -> "Term":
        return total((other, self))

    def __sub__(self, other: "Term | float") -> "Term":
        other = _term(other)
        return Term(self.value - other.value, f"{self.formula} - {other.within(_PRODUCT)}", _SUM)

    def __rsub__(self, other: float) -> "Term":
        return _term(other) - self

    def __mul__(self, other: "Term | float") -> "Term":
        other = _term(other)
        return Term(self.value * other.value, f"{self.within(_PRODUCT)} * {other.within(_PRODUCT)}", _PRODUCT)

    def __rmul__(self, other: float) -> "Term":
        return product_of((other, self))

    def __truediv__(self, other: "Term | float") -> "Term":
        other = _term(other)
        return Term(self.value / other.value, f"{self.within(_PRODUCT)} / {other.within(_POWER)}", _PRODUCT)

    def __pow__(self, other: "Term | float") -> "Term":
        other = _term(other)
        return Term(self.value**other.value, f"{self.within(_ATOM)} ** {other.within(_ATOM)}", _POWER)

    def __rpow__(self, other: float) -> "Term":
        return _term(other) ** self

    def within(self, binding: int) -> str:
        return self.formula if self.binding >= binding else f"({self.formula})"


@lru_cache(maxsize=256, typed=True)
def literal(value: float) -> Term:
    """A number that belongs to an equation itself, and needs no name."""
    return Term(value, repr(float(value)).removesuffix(".0"))


def _term(value: Term | float) -> Term:
    return value if isinstance(value, Term) else literal(value)


def total(terms: Iterable[Term | float]) -> Term:
    listed = list(map(_term, terms)) or [literal(0)]
    if len(listed) == 1:
        return listed[0]
    formulas = [listed[0].formula, *(each.within(_PRODUCT) for each in listed[1:])]
    return Term(sum(each.value for each in listed), " + ".join(formulas), _SUM)


def product_of(terms: Iterable[Term | float]) -> Term:
    listed = list(map(_term, terms)) or [literal(1)]
    if len(listed) == 1:
        return listed[0]
    formula = " * ".join([each.within(_PRODUCT) for each in listed])
    return Term(math.prod([each.value for each in listed]), formula, _PRODUCT)


def _call(function: str, value: float, *terms: Term) -> Term:
    return Term(value, f"{function}({', '.join([each.formula for each in terms])})")


def max_of(*terms: Term | float) -> Term:
    listed = list(map(_term, terms))
    return _call("max", max([each.value for each in listed]), *listed) if listed[1:] else listed[0]


def min_of(*terms: Term | float) -> Term:
    listed = list(map(_term, terms))
    return _call("min", min([each.value for each in listed]), *listed) if listed[1:] else listed[0]


def median_of(first: Term, second: Term, third: Term) -> Term:
    return _call("median", sorted((first.value, second.value, third.value))[1], first, second, third)


def exp(term: Term) -> Term:
    return _call("exp", math.exp(term.value), term)


def ln(term: Term) -> Term:
    return _call("ln", math.log(term.value), term)


def sqrt(term: Term) -> Term:
    return _call("sqrt", math.sqrt(term.value), term)


def magnitude(term: Term) -> Term:
    return _call("abs", abs(term.value), term)


def band_lookup(term: Term, table: Bands[Any], index: int | None = None) -> Term:
    """`index` is the band that the model chose, which may have rounded a number on an edge."""
    index = table.index(term.value) if index is None else index
    return Term(table.values[index], f"lookup({term.formula})", _ATOM, table.describe(index), table)


def grade_lookup(formula: str, grade: str, table: Grades[float] | Grades[int]) -> Term:
    """`formula` says where the grade is."""
    return Term(table.values[grade], f"lookup({formula})", _ATOM, grade, table)
