"""Risk year by year, for many assets at once (NARA Eq 48, 52 and §9)."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from gridvigil.models.money import Risk
from gridvigil.models.nara.catalogue import AssetFamily
from gridvigil.models.nara.consequences.costs import monetised_risk
from gridvigil.models.nara.forecast import recombined, with_minimums
from gridvigil.models.nara.method.ageing import Ageing, future_eol
from gridvigil.models.nara.method.component import Component, RisingMinimum
from gridvigil.models.nara.pof import PofTables, relative_pof
from gridvigil.models.samples import Floats

# An asset's figures for one year: its failures, then its system, safety, environmental and financial risk.
Yearly = tuple[float, float, float, float, float]
FAILURES, RISKS = 0, slice(1, 5)
# A component's EoL, ageing rate and weight, and whether it governs (1 or 0).
ComponentAgeing = tuple[float, float, float, float]
_NO_PART: ComponentAgeing = (0.0, 0.0, 0.0, 0.0)


class AssetOutlook(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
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
    minimums: tuple[RisingMinimum, ...] = ()


def outlook_of(
    family: AssetFamily,
    units: float,
    components: Sequence[Component],
    failures: PofTables,
    costs: Sequence[Risk],
) -> AssetOutlook | None:
    """None if a component has no ageing rate."""
    if (parts := _parts(components)) is None:
        return None
    condition, non_condition = (
        yearly(sum(rates), monetised_risk(rates, costs))
        for rates in (failures.k.times(units), failures.non_condition.times(units))
    )
    curve = failures.curve
    return AssetOutlook(
        family, units, parts, curve.c, curve.eol_limit, condition, non_condition, _minimums(components)
    )


def with_components(outlook: AssetOutlook, components: Sequence[Component]) -> AssetOutlook | None:
    """The same asset in another condition. What its failures cost is unchanged."""
    parts = _parts(components)
    return None if parts is None else replace(outlook, parts=parts, minimums=_minimums(components))


def _parts(components: Sequence[Component]) -> tuple[ComponentAgeing, ...] | None:
    parts = []
    for part in components:
        if part.eol is None or part.ageing_rate is None:
            return None
        parts.append((part.eol, part.ageing_rate, part.weight, float(part.governs)))
    return tuple(parts)


def _minimums(components: Sequence[Component]) -> tuple[RisingMinimum, ...]:
    return tuple(part.rising_minimum for part in components if part.rising_minimum)


def yearly(failures: float | None, risk: Risk) -> Yearly:
    return failures or 0.0, risk.system, risk.safety, risk.environment, risk.financial


def project(
    outlooks: Sequence[AssetOutlook],
    years: int,
    ageing: Ageing,
    renewed_in: Sequence[Sequence[int]] | None = None,
) -> tuple[Floats, Floats]:
    """The EoL by asset and year, and the `Yearly` figures by asset, figure and year. Year 0 is today.

    `renewed_in` has, by asset and component, the year from which it ages: 0 unless later work renews it.
    """
    most = max(len(outlook.parts) for outlook in outlooks)
    padded = (outlook.parts + (_NO_PART,) * (most - len(outlook.parts)) for outlook in outlooks)
    table = np.fromiter(chain.from_iterable(chain.from_iterable(padded)), float).reshape(-1, most, 4)
    eols, rates, weights, governs = table.T[..., np.newaxis]
    elapsed = np.arange(years + 1.0)
    if renewed_in is not None:
        starts = np.array([[*each, *[0] * (most - len(each))] for each in renewed_in], float)
        elapsed = np.maximum(elapsed - starts.T[..., np.newaxis], 0.0)
    eol = recombined(future_eol(eols, rates, elapsed, ageing), weights, governs)
    for index, outlook in enumerate(outlooks):
        if outlook.minimums:
            eol[index] = with_minimums(eol[index], outlook.minimums)
    return eol, _figures(outlooks, eol)


def _figures(outlooks: Sequence[AssetOutlook], eol: Floats) -> Floats:
    table = np.array([(each.c, each.eol_limit, *each.condition, *each.non_condition) for each in outlooks])
    relative = relative_pof(eol, table[:, 0:1], table[:, 1:2])
    figures: Floats = table[:, 2:7, np.newaxis] * relative[:, np.newaxis] + table[:, 7:, np.newaxis]
    return figures


def discount_factors(rate: float, years: int) -> Floats:
    """By year, 0 to `years`. Each year's money falls at its start."""
    factors: Floats = (1 + rate) ** -np.arange(years + 1.0)
    return factors


def present_value(by_year: Floats, factors: Floats) -> float:
    """The last item is left out, because its year starts where the horizon ends."""
    return float(by_year[:-1] @ factors[:-1])
