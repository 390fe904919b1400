"""An asset's future on NARA's curve (Eq 48 and 52), in the few numbers that its site is told."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gridvigil.models.nara.method.ageing import Ageing, future_eol
from gridvigil.models.nara.pof import PofTables, relative_pof
from gridvigil.models.samples import Floats


@dataclass(frozen=True, slots=True)
class NaraAgeing:
    """For an asset whose EoL is that of its worst component."""

    # Each component's EoL and ageing rate.
    components: tuple[tuple[float, float], ...]
    new_ageing_rate: float
    failures: PofTables
    ageing: Ageing

    def eol(self, years: Floats) -> Floats:
        eols, rates = np.array(self.components).T[..., np.newaxis]
        eol: Floats = future_eol(eols, rates, years, self.ageing).max(axis=0)
        return eol

    def renewed(self) -> Self:
        return replace(self, components=((self.ageing.eol_new, self.new_ageing_rate),))

    def relative_pof(self, eol: Floats) -> Floats:
        return relative_pof(eol, self.failures.curve.c, self.failures.curve.eol_limit)

    def failure_rates(self, eol: Floats) -> tuple[Floats, Floats]:
        """The significant and major failures a year, and the share of them that is major."""
        relative, k, random = self.relative_pof(eol), self.failures.k, self.failures.non_condition
        major = k.major * relative + random.major
        rate = k.significant * relative + random.significant + major
        return rate, np.divide(major, rate, out=np.zeros_like(rate), where=rate > 0)
