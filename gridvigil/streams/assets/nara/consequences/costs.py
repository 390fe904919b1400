"""What each mode of failure would cost, and the risk and criticality that follow."""

from collections.abc import Sequence
from dataclasses import dataclass

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.money import Risk
from gridvigil.models.nara.consequences.costs import (
    Circumstances,
    failure_costs,
    is_high_impact_low_probability,
    monetised_risk,
    relative_cost,
)
from gridvigil.models.nara.consequences.system import NetworkRole, system_cost
from gridvigil.models.nara.pof import MODES
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.idle import idle_reason
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.consequences.circumstances import circumstances_of
from gridvigil.streams.assets.nara.consequences.explanation import explain
from gridvigil.streams.history.history import History, of_records


@dataclass(frozen=True, slots=True)
class FailureConsequences:
    # The cost of one defect, and of one minor, significant and major failure.
    by_mode: tuple[Risk, ...]
    criticality: int
    assumed: Sequence[str]
    _circumstances: Circumstances
    _history: History
    _profile: Profile

    @property
    def reference_replacement_cost(self) -> float:
        """The reference cost of a major failure at its size. A cable's or conductor's is per km."""
        return self._profile.money.gbp.rate * self._circumstances.reference.repair_cost[-1] * self.size_factor

    @property
    def size_factor(self) -> float:
        """On the class's reference prices."""
        return self._circumstances.size.financial

    @property
    def role(self) -> NetworkRole:
        return self._circumstances.role

    @property
    def lost_load_by_mode(self) -> tuple[float, ...]:
        """The part of each mode's system cost that is demand not supplied."""
        if not (self.role.customers or self.role.boundary_annual_costs or self.role.reactive_mvar):
            return tuple(cost.system for cost in self.by_mode)
        reference, tables = self._circumstances.reference, self._profile.consequences.system
        per_gbp = self._profile.money.gbp.rate
        return tuple(
            system_cost(self.role, mode, reference, tables, per_gbp).lost_load for mode in range(len(MODES))
        )

    def risk(self, rates: Sequence[float]) -> Risk:
        """A year's risk at these yearly rates of the four modes."""
        return monetised_risk(rates, self.by_mode)

    def high_impact_low_probability(self, rates: Sequence[float]) -> bool:
        limits, per_gbp = self._profile.consequences.high_impact, self._profile.money.gbp.rate
        return is_high_impact_low_probability(self.by_mode[-1].total, rates[-1], limits, per_gbp)

    def by_mode_name(self) -> dict[str, Risk]:
        return dict(zip(MODES, self.by_mode, strict=True))

    def explain(self) -> Factor:
        return explain(self._circumstances, self.by_mode, self._history.latest("asset"), self._profile)


def consequences_of(history: History, basis: FailureBasis, context: EvaluationContext) -> FailureConsequences:
    return _consequences(
        history, basis, idle_reason(history, context.as_of_s, context.profile), context.profile
    )


@of_records
def _consequences(
    history: History, basis: FailureBasis, idle: str | None, profile: Profile
) -> FailureConsequences:
    notes: list[str] = []
    tables, per_gbp = profile.consequences, profile.money.gbp.rate
    asset = circumstances_of(history, basis, idle, profile, notes)
    costs = failure_costs(asset, tables, per_gbp)
    criticality = tables.criticality.lookup(relative_cost(costs, asset.reference, per_gbp))
    return FailureConsequences(costs, criticality, notes, asset, history, profile)
