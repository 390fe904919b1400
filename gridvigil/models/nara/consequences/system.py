"""System consequence (NARA §8.1): customer disconnection, boundary transfer and reactive compensation."""

import math
from collections.abc import Sequence

from msgspec import Struct
from pydantic import NonNegativeFloat

from gridvigil.models.nara.consequences.disconnection import (
    CustomerLoss,
    Customers,
    DisconnectionTables,
    circuits_left,
    customer_loss,
)
from gridvigil.models.nara.consequences.reference import Probability, ReferenceFailure
from gridvigil.models.tables import Parameters, Sourced

# As Eq 78-80 count them.
YEAR_HOURS = 8760


class SecondFault(Sourced):
    """CNAIM's network cost, for an asset whose customers are not known."""

    probability_per_hour: Probability
    load_at_risk_during_repair: Probability


class BoundaryTransfer(Sourced):
    further_depletion_share: Probability


class ReactiveCompensation(Sourced):
    cost_per_mvarh: NonNegativeFloat
    default_requirement: Probability


class OutageLimits(Sourced):
    """Table 1: the longest outage of a minor failure, and of a significant one."""

    minor_hours: NonNegativeFloat
    significant_hours: NonNegativeFloat

    def allows(self, mode: int, hours: float) -> bool:
        edges = (0.0, 0.0, self.minor_hours, self.significant_hours, math.inf)
        return edges[mode] <= hours <= edges[mode + 1]


class LongOutage(Sourced):
    """An asset that has been out of service for longer carries no risk of supply."""

    over_days: NonNegativeFloat


class SystemCostTables(Parameters):
    outage_limits: OutageLimits
    long_outage: LongOutage
    disconnection: DisconnectionTables
    second_fault: SecondFault
    boundary: BoundaryTransfer
    reactive: ReactiveCompensation


class NetworkRole(Struct, frozen=True):
    """What an asset does for the network."""

    outage_hours: tuple[float, ...]
    circuits_tripped: tuple[int, ...]
    # None takes the class's reference cost, and a group with no load costs nothing.
    customers: Customers | None = None
    steps_down: bool = False
    voltage_kv: float = 0.0
    # A year's cost of running the boundary intact, then with one, two and three circuits out.
    boundary_annual_costs: tuple[float, ...] = ()
    reactive_mvar: float = 0.0
    reactive_requirement: float = 0.0
    # For the reference cost: the demand of an asset of its size, over the class's.
    demand_factor: float = 1.0
    # Why it supplies nobody, if it does not. Its failure then takes no circuit out.
    idle: str | None = None


class SystemCost(Struct, frozen=True):
    """The system cost of one failure, by part."""

    customers: float = 0.0
    boundary: float = 0.0
    reactive: float = 0.0
    loss: CustomerLoss | None = None

    @property
    def lost_load(self) -> float:
        """The part of `customers` that is demand not supplied."""
        if (loss := self.loss) is None or not self.customers:
            return self.customers
        return self.customers * loss.probability * loss.lost_load * loss.multiplier / loss.cost

    @property
    def total(self) -> float:
        return self.customers + self.boundary + self.reactive


def boundary_cost(
    annual_costs: Sequence[float], tripped: int, hours: float, boundary: BoundaryTransfer
) -> float:
    """Eq 78-81. A depletion deeper than the costs go takes the last of them."""

    def per_hour(out: int) -> float:
        return (annual_costs[min(out, len(annual_costs) - 1)] - annual_costs[0]) / YEAR_HOURS

    further = boundary.further_depletion_share
    return hours * (per_hour(tripped) * (1 - further) + per_hour(tripped + 1) * further)


def reactive_cost(requirement: float, hours: float, mvar: float, reactive: ReactiveCompensation) -> float:
    """Eq 82."""
    return requirement * hours * mvar * reactive.cost_per_mvarh


def reference_network_cost(reference: ReferenceFailure, hours: float, system: SystemCostTables) -> float:
    """CNAIM EQ 40-42, for a failure that does cause an outage."""
    fault = system.second_fault
    exposed_mwh = reference.demand_mw * (reference.switching_hours + fault.load_at_risk_during_repair * hours)
    return exposed_mwh * fault.probability_per_hour * system.disconnection.lost_load.cost_per_mwh


def system_cost(
    role: NetworkRole, mode: int, reference: ReferenceFailure, system: SystemCostTables, per_gbp: float
) -> SystemCost:
    """Eq 55, in the profile's money. The boundary's costs come from an event, so they are in it already."""
    hours, tripped = role.outage_hours[mode], role.circuits_tripped[mode]
    if not hours or not tripped:
        return SystemCost()
    loss = None
    if (group := role.customers) is not None:
        tables = system.disconnection
        left = circuits_left(group.parallel_circuits, tripped, role.steps_down, role.voltage_kv, tables.rules)
        loss = customer_loss(group, left, hours, reference.tripping.damage_probability[mode], tables)
    annual_costs = role.boundary_annual_costs
    return SystemCost(
        per_gbp
        * (loss.cost if loss else role.demand_factor * reference_network_cost(reference, hours, system)),
        boundary_cost(annual_costs, tripped, hours, system.boundary) if annual_costs else 0.0,
        per_gbp * reactive_cost(role.reactive_requirement, hours, role.reactive_mvar, system.reactive),
        loss,
    )
