"""Joint and common-cause failure of parallel units, by the Multiple Greek Letter model (guide §6.4-6.5)."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

from msgspec import Struct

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
    unavailabilities: Sequence[float], letters: Greeks, out_of_service: int = 0
) -> dict[int, float]:
    """The chance of each set of units being out, as a bit mask in which unit i is bit i.

    For identical units, Table 5's expressions are the leading terms of this. A cause that different
    units share occurs at the mean of their rates.
    """
    states = {out_of_service: 1.0}
    for size, share in enumerate(q_values(len(unavailabilities), letters), start=1):
        for group in combinations(range(len(unavailabilities)), size):
            chance = min(share * sum(unavailabilities[unit] for unit in group) / size, 1.0)
            mask = sum(1 << unit for unit in group)
            for state, probability in list(states.items()):
                if (struck := state | mask) != state:
                    states[state] -= probability * chance
                    states[struck] = states.get(struck, 0.0) + probability * chance
    return states
