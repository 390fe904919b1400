"""EoL read straight from the condition points of fittings or steelwork (NARA §6.2.2, §6.3.1.2)."""

from collections.abc import Sequence

from pydantic import Field

from gridvigil.models.evidence import Factor
from gridvigil.models.nara.method.factors import NO_DATA, size
from gridvigil.models.tables import Sourced
from gridvigil.models.wording import as_given, number
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, max_of, total


class PointSumming(Sourced):
    divider: float = Field(ge=1)


def points_eol(points: Sequence[Factor], summing: PointSumming) -> Factor:
    """The larger of EoL_A, for one bad point, and EoL_B, for several middling ones."""
    seen = tuple(point for point in points if point.reading)
    if not seen:
        return Factor("inspection", None, note=NO_DATA)
    worst, summed = max(map(size, seen)), sum(map(size, seen)) / summing.divider
    note = (
        f"the larger of the worst point, {number(worst)}, and their sum over "
        f"{as_given(summing.divider)}, {number(summed)}"
    )

    def working(sheet: Sheet) -> Term:
        one, divider = max_of(*sheet.parts), sheet.given("divider", summing.divider, summing)
        return max_of(sheet.line("worst point", one), sheet.line("all points", total(sheet.parts) / divider))

    return Factor(
        "inspection",
        max(worst, summed),
        source=summing.source,
        basis=summing.basis,
        note=note,
        parts=seen,
        working=working,
    )
