"""EoL from furfuraldehyde, which ageing paper gives off (NARA §4.1.3.2)."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field, PositiveFloat

from gridvigil.models.evidence import Factor
from gridvigil.models.memo import remembered
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Sourced
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, min_of


class FuranCurve(Sourced):
    multiplier: PositiveFloat
    power: float = Field(gt=0, le=10)
    eol_most: PositiveFloat
    dp_multiplier: float
    dp_addition: PositiveFloat


@dataclass(frozen=True, slots=True)
class FuranEol:
    eol: float
    degree_of_polymerisation: float
    explanation: Factor


@remembered
def furan_eol(oil: Samples, table: FuranCurve) -> FuranEol | None:
    """Eq 30, on the highest result: paper does not recover, though its furan may leave the oil."""
    if "furan_ppb" not in oil.fields or not len(oil):
        return None
    highest = oil.reading("furan_ppb", int(np.fmax(oil.column("furan_ppb"), -1.0).argmax()))
    if math.isnan(highest.value):
        return None
    eol = min(table.multiplier * highest.value**table.power, table.eol_most)
    # §12.6.3.4. Its logarithm has no meaning below 1 ppb.
    dp = max(table.dp_multiplier * math.log(max(highest.value, 1.0)) + table.dp_addition, 0.0)

    def working(sheet: Sheet) -> Term:
        ppb = sheet.input(oil.confirming("furan_ppb", highest))
        scale = sheet.given("multiplier", table.multiplier, table)
        uncapped = sheet.line("Eq 30", scale * ppb ** sheet.given("power", table.power, table))
        return min_of(uncapped, sheet.given("cap", table.eol_most, table))

    return FuranEol(
        eol,
        dp,
        Factor("furan", eol, highest, source=table.source, basis=table.basis, unit="ppb", working=working),
    )
