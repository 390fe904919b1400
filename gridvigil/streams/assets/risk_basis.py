"""How much of a risk rests on each kind of number: the user's own, fitted, published, borrowed or assumed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from msgspec import Struct

from gridvigil.models.tables import Basis, Sourced

OriginKind = Basis | Literal["own"]
# A number that is made of several counts as the first of these that any of them is.
_PRECEDENCE: tuple[OriginKind, ...] = ("assumed", "borrowed", "own", "fitted", "published")
_INPUTS_LISTED = 10


class Origin(NamedTuple):
    """One number that a risk rests on."""

    name: str
    basis: OriginKind

    @classmethod
    def of(cls, name: str, table: Sourced, registered: object = None) -> "Origin":
        """The table's number, unless the user has registered their own."""
        return cls(name, table.basis if registered is None else "own")


class RiskPart(NamedTuple):
    """A piece of a yearly risk: one failure rate times one cost."""

    risk: float
    failure_rate: Sequence[Origin]
    cost: Sequence[Origin]


class BasisShares(Struct, frozen=True):
    """Shares of a risk, which add up to 1."""

    own: float
    fitted: float
    published: float
    borrowed: float
    assumed: float


class WeakInput(Struct, frozen=True):
    """A borrowed or assumed number, and the share of the risk that it enters. The shares overlap."""

    name: str
    basis: Literal["borrowed", "assumed"]
    share: float


class RiskBasis(Struct, frozen=True):
    """What a risk rests on. In `overall`, each piece counts under the weaker of its rate and its cost."""

    borrowed_or_assumed: float
    overall: BasisShares
    failure_rate: BasisShares
    cost: BasisShares
    # The largest first.
    inputs: list[WeakInput]


class BasisTally:
    """Adds up the pieces of one asset's risk, or of a network's."""

    def __init__(self, parts: Iterable[RiskPart] = ()) -> None:
        self._risks: dict[tuple[frozenset[Origin], frozenset[Origin]], float] = defaultdict(float)
        self.add(parts)

    def add(self, parts: Iterable[RiskPart]) -> None:
        for part in parts:
            if part.risk > 0:
                self._risks[frozenset(part.failure_rate), frozenset(part.cost)] += part.risk

    def result(self) -> RiskBasis | None:
        """None if there is no risk."""
        if not (total := sum(self._risks.values())):
            return None
        overall, of_rate, of_cost = (dict.fromkeys(_PRECEDENCE, 0.0) for _ in range(3))
        by_input: dict[Origin, float] = defaultdict(float)
        for (rate, cost), risk in self._risks.items():
            for risks, origins in ((overall, rate | cost), (of_rate, rate), (of_cost, cost)):
                risks[_basis_of(origins)] += risk
            for origin in rate | cost:
                by_input[origin] += risk
        weak = [
            WeakInput(name, basis, min(risk / total, 1.0))
            for (name, basis), risk in by_input.items()
            if basis == "borrowed" or basis == "assumed"
        ]
        weak.sort(key=lambda each: (-round(each.share, 9), each.name, each.basis))

        def shares(risks: dict[OriginKind, float]) -> BasisShares:
            return BasisShares(**{basis: risk / total for basis, risk in risks.items()})

        weak_share = min((overall["borrowed"] + overall["assumed"]) / total, 1.0)
        return RiskBasis(weak_share, shares(overall), shares(of_rate), shares(of_cost), weak[:_INPUTS_LISTED])


def _basis_of(origins: Iterable[Origin]) -> OriginKind:
    return min((origin.basis for origin in origins), key=_PRECEDENCE.index, default="assumed")
