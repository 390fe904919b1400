"""The risk that each level of spending can remove."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from msgspec import Struct

from gridvigil.studies.planning.choice.options import WorkOption

_MOST_POINTS = 200


class CurvePoint(Struct, frozen=True):
    """What the best buys remove, up to one total cost."""

    cost: float
    discounted_risk_removed: float


def curve_of(options: Iterable[WorkOption], included: CurvePoint) -> list[CurvePoint]:
    """Cumulative, from nothing: first the included work, and then always the next best buy.

    That may be a larger job in place of an earlier one on the same asset, so each point is a possible plan.
    """
    groups: dict[str, list[tuple[float, float, float]]] = {}
    for each in options:
        point = each.cost, each.discounted_risk_removed, each.confirmed_risk_removed
        groups.setdefault(each.group, []).append(point)
    steps = sorted((step for points in groups.values() for step in _steps(points)), key=lambda s: -s[0])
    first = [(0.0, 0.0), (included.cost, included.discounted_risk_removed)]
    totals = np.cumsum([*first[: 1 + (first[1] != first[0])], *(step[1:] for step in steps)], axis=0)
    if len(totals) > _MOST_POINTS:
        # Even along the curve, since most of the benefit comes with the first of the spending.
        along = (totals / np.maximum(np.abs(totals[-1]), 1.0)).sum(axis=1)
        evenly = np.searchsorted(np.maximum.accumulate(along), np.linspace(0, along[-1], _MOST_POINTS - 3))
        totals = totals[np.unique([0, 1, *np.minimum(evenly, len(totals) - 1), len(totals) - 1])]
    return [CurvePoint(*point) for point in totals.tolist()]


def _steps(points: Sequence[tuple[float, float, float]]) -> Iterator[tuple[float, float, float]]:
    """Up one group's options: each step's confirmed benefit for its cost, its cost and the risk removed."""
    cost = removed = confirmed = 0.0
    while better := [point for point in points if point[2] > confirmed and point[0] >= cost]:
        slope, to = max(((p[2] - confirmed) / (p[0] - cost) if p[0] > cost else math.inf, p) for p in better)
        yield slope, to[0] - cost, to[1] - removed
        cost, removed, confirmed = to
