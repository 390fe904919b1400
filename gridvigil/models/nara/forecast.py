"""An asset's EoL from its components', today and in years to come (NARA Eq 19, 46, 48)."""

from collections.abc import Iterable, Sequence

import numpy as np

from gridvigil.models.nara.method.ageing import Ageing, aged, future_eol
from gridvigil.models.nara.method.component import Component, RisingMinimum
from gridvigil.models.samples import Floats


def asset_eol(components: Sequence[Component]) -> float | None:
    """A lower bound where only some components have an EoL."""
    governing = [part.eol for part in components if part.governs and part.eol is not None]
    if any(part.eol is None for part in components):
        return max(governing, default=None)
    return max([sum(part.weight * (part.eol or 0.0) for part in components), *governing])


def asset_years_to_end_of_life(components: Sequence[Component]) -> float | None:
    years = [part.years_to_end_of_life for part in components]
    known = [each for each in years if each is not None]
    return min(known) if len(known) == len(years) or 0.0 in known else None


def recombined(eols: Floats, weights: Floats, governs: Floats) -> Floats:
    """The assets' EoL, where the first axis of each array runs over their components."""
    eol: Floats = np.maximum((eols * weights).sum(axis=0), (eols * governs).max(axis=0))
    return eol


def with_minimums(eol: Floats, minimums: Iterable[RisingMinimum | None]) -> Floats:
    """One asset's EoL by year, held to the minimum that an assessment in each year would set (§6.3)."""
    for each in filter(None, minimums):
        least = aged(np.full(len(eol), each.eol), each.rate, np.arange(float(len(eol))), each.most)
        eol = np.maximum(eol, least * (least >= each.counts_from_eol))
    return eol


def eol_by_year(components: Sequence[Component], years: int, ageing: Ageing) -> Floats | None:
    """Item n is the asset's EoL in n years. Each component ages at its own rate."""
    if any(part.ageing_rate is None for part in components):
        return None
    table = np.array([(part.eol, part.ageing_rate, part.weight, part.governs) for part in components], float)
    eols, rates, weights, governs = table.T[:, :, np.newaxis]
    eol = recombined(future_eol(eols, rates, np.arange(years + 1.0), ageing), weights, governs)
    return with_minimums(eol, (part.rising_minimum for part in components))
