"""Joint and common-cause failure of parallel units, by the Multiple Greek Letter model (guide §6.4-6.5)."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
from msgspec import Struct

from gridvigil.models.nara.method.ageing import N
from gridvigil.models.site.parameters import CommonCause, CommonCauseControl

# The states double with each unit.
MOST_UNITS = 8


class Greeks(Struct, frozen=True):
    """The chance that a failure takes a second unit; having done so, a third; and then a fourth."""

    beta: float
    gamma: float
    delta: float


def greeks(
    lead_days: float, identical: bool, controls: Iterable[CommonCauseControl], tables: CommonCause
) -> Greeks:
    """Tables 13 and 14. Units that are not identical have already had their credit for being different."""
    dependence = tables.dependence
    beta = tables.beta_by_lead_days.lookup(lead_days) if identical else dependence.different_units_beta
    for control in sorted(set(controls)):
        if identical or not control.startswith("different"):
            beta *= 1 - dependence.reductions[control]
    return Greeks(beta, dependence.gamma, tables.fourth_unit.delta)


def q_values(units: int, letters: Greeks) -> list[float]:
    """Table 6: item k - 1 is the share of a unit's failures that take one given set of k units."""
    rho = [*(1.0, letters.beta, letters.gamma, letters.delta)[:units], 0.0]
    return [math.prod(rho[:k]) * (1 - rho[k]) / math.comb(units - 1, k - 1) for k in range(1, len(rho))]


def state_probabilities(
    unavailabilities: Sequence[N | None], letters: Greeks, out_of_service: int = 0
) -> dict[int, N | float]:
    """The chance of each set of units being out, as a bit mask in which unit i is bit i.

    For identical units, Table 5's expressions are the leading terms of this. A cause that different
    units share occurs at the mean of their rates. A unit with None has no part in any cause.
    """
    states: dict[int, N | float] = {out_of_service: 1.0}
    working = {unit: each for unit, each in enumerate(unavailabilities) if each is not None}
    for size, share in enumerate(q_values(len(working), letters), start=1):
        for group in combinations(working, size):
            chance = at_most_one(sum((working[unit] for unit in group[1:]), working[group[0]]) * share / size)
            mask = sum(1 << unit for unit in group)
            for state, probability in list(states.items()):
                if (struck := state | mask) != state:
                    moved = probability * chance
                    states[state] = states[state] - moved
                    states[struck] = states.get(struck, 0.0) + moved
    return states


def at_most_one(share: N) -> N:
    """A number stays a plain number, which is quicker and can be stored."""
    capped: N = np.minimum(share, 1.0) if isinstance(share, np.ndarray) else min(share, 1.0)
    return capped
