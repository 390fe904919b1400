"""Risk year by year, for many assets at once (NARA Eq 48, 52 and §9)."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from msgspec import Struct

from gridvigil.models.money import Risk
from gridvigil.models.nara.catalogue import AssetFamily
from gridvigil.models.nara.consequences.costs import monetised_risk
from gridvigil.models.nara.forecast import recombined
from gridvigil.models.nara.method.ageing import Ageing, future_eol
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.pof import PofTables, relative_pof
from gridvigil.models.samples import Floats

# An asset's figures for one year: its failures, then its system, safety, environmental and financial risk.
Yearly = tuple[float, float, float, float, float]
FAILURES, RISKS = 0, slice(1, 5)
# A component's EoL, ageing rate and weight, and whether it governs (1 or 0).
ComponentAgeing = tuple[float, float, float, float]
_NO_PART: ComponentAgeing = (0.0, 0.0, 0.0, 0.0)


class AssetOutlook(Struct, frozen=True, array_like=True, gc=False):
    """All that a forecast needs of one asset. The order of these fields is part of the stored format."""

    family: AssetFamily
    # The length in km of a cable or conductor, and otherwise 1.
    units: float
    parts: tuple[ComponentAgeing, ...]
    c: float
    eol_limit: float
    # To be multiplied by the relative PoF.
    condition: Yearly
    non_condition: Yearly


def outlook_of(
    family: AssetFamily,
    units: float,
    components: Sequence[Component],
    failures: PofTables,
    costs: Sequence[Risk],
) -> AssetOutlook | None:
    """None if a component has no ageing rate."""
    parts = []
    for part in components:
        if part.eol is None or part.ageing_rate is None:
            return None
        parts.append((part.eol, part.ageing_rate, part.weight, float(part.governs)))
    condition, non_condition = (
        yearly(sum(rates), monetised_risk(rates, costs))
        for rates in (failures.k.times(units), failures.non_condition.times(units))
    )
    curve = failures.curve
    return AssetOutlook(family, units, tuple(parts), curve.c, curve.eol_limit, condition, non_condition)


def yearly(failures: float | None, risk: Risk) -> Yearly:
    return failures or 0.0, risk.system, risk.safety, risk.environment, risk.financial


def project(outlooks: Sequence[AssetOutlook], years: int, ageing: Ageing) -> tuple[Floats, Floats]:
    """The EoL by asset and year, and the `Yearly` figures by asset, figure and year. Year 0 is today."""
    most = max(len(outlook.parts) for outlook in outlooks)
    padded = (outlook.parts + (_NO_PART,) * (most - len(outlook.parts)) for outlook in outlooks)
    table = np.fromiter(chain.from_iterable(chain.from_iterable(padded)), float).reshape(-1, most, 4)
    eols, rates, weights, governs = table.T[..., np.newaxis]
    eol = recombined(future_eol(eols, rates, np.arange(years + 1.0), ageing), weights, governs)
    return eol, _figures(outlooks, eol)


def _figures(outlooks: Sequence[AssetOutlook], eol: Floats) -> Floats:
    table = np.array([(each.c, each.eol_limit, *each.condition, *each.non_condition) for each in outlooks])
    relative = relative_pof(eol, table[:, 0:1], table[:, 1:2])
    figures: Floats = table[:, 2:7, np.newaxis] * relative[:, np.newaxis] + table[:, 7:, np.newaxis]
    return figures


def parts_by_year(outlook: AssetOutlook, years: int, ageing: Ageing) -> Floats:
    """The EoL by component and year."""
    eols, rates, _, _ = np.array(outlook.parts).T[..., np.newaxis]
    by_year: Floats = future_eol(eols, rates, np.arange(years + 1.0), ageing)
    return by_year


def parts_after_work(before: Floats, after: Floats, renewed: Sequence[bool], year: int) -> Floats:
    """`parts_by_year` with work in `year`, given what it would be if the work were done today (§10.1).

    A renewed component starts its life in that year. Any other has aged meanwhile, and only loses the
    evidence that the work clears; losing a good result does not make it worse.
    """
    parts = before.copy()
    for index, is_new in enumerate(renewed):
        later = parts[index, year:]
        later[:] = after[index, : len(later)] if is_new else np.minimum(later, after[index, year:])
    return parts


def from_parts(outlook: AssetOutlook, parts: Floats) -> tuple[Floats, Floats]:
    """One asset's EoL by year, and its `Yearly` figures by figure and year."""
    _, _, weights, governs = np.array(outlook.parts).T[..., np.newaxis]
    eol = recombined(parts, weights, governs)
    return eol, _figures([outlook], eol[np.newaxis])[0]


def discount_factors(rate: float, years: int) -> Floats:
    """By year, 0 to `years`. Each year's money falls at its start."""
    factors: Floats = (1 + rate) ** -np.arange(years + 1.0)
    return factors


def present_value(by_year: Floats, factors: Floats) -> float:
    """The last item is left out, because its year starts where the horizon ends."""
    return float(by_year[:-1] @ factors[:-1])
