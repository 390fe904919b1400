"""Customer disconnection (NARA §8.1.2-8.1.5)."""

import math
from collections.abc import Sequence

from msgspec import Struct
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from gridvigil.models.nara.consequences.reference import Probability
from gridvigil.models.tables import Parameters, Sourced


class Coincidences(Sourced):
    """Tables 5 and 6: what may take out a remaining circuit, and for how long."""

    outage_probability: Probability
    maloperation_probability: Probability
    fault_probability: Probability
    overload_probability: Probability
    outage_hours: NonNegativeFloat
    damage_hours: NonNegativeFloat
    maloperation_hours: NonNegativeFloat
    fault_hours: NonNegativeFloat
    overload_hours: NonNegativeFloat


class DisconnectionRules(Sourced):
    step_down_kv: PositiveFloat
    cascade_kv: PositiveFloat
    generation_load_factor: Probability
    demand_factor: Probability
    buy_price_hours: NonNegativeFloat
    marginal_price_hours: NonNegativeFloat
    replacement_hours: NonNegativeFloat


class LostLoad(Sourced):
    cost_per_mwh: NonNegativeFloat


class DisconnectionPrices(Sourced):
    system_buy_per_mwh: NonNegativeFloat
    system_marginal_per_mwh: NonNegativeFloat
    use_of_system_per_mwh: NonNegativeFloat
    transport_hub_per_hour: NonNegativeFloat
    economic_key_point_per_hour: NonNegativeFloat
    comah_site_per_event: NonNegativeFloat


class DefaultSecurity(Sourced):
    parallel_circuits: PositiveInt


class DisconnectionTables(Parameters):
    coincidences: Coincidences
    rules: DisconnectionRules
    lost_load: LostLoad
    prices: DisconnectionPrices
    default_security: DefaultSecurity


class Customers(Struct, frozen=True):
    """A customer site, or a group of `sites` with the same number of circuits."""

    parallel_circuits: int
    sites: int = 1
    demand_mw: float = 0.0
    # Eq 68: entry capacity times the design variation weighting.
    weighted_generation_mw: float = 0.0
    transport_hubs: int = 0
    economic_key_points: int = 0
    comah_sites: int = 0


class CustomerLoss(Struct, frozen=True):
    """The steps of Eq 77. The four costs are those of a disconnection that does happen."""

    circuits_left: int
    probability: float
    hours: float
    multiplier: float
    compensation: float
    replacement: float
    lost_load: float
    vital: float

    @property
    def cost(self) -> float:
        """Eq 77."""
        size = self.compensation + self.replacement + self.lost_load + self.vital
        return self.probability * size * self.multiplier


# The branches of the probability tree, in the order Eq 62 and 63 print them. A capital is an event that
# happens (Outage, Damage, Maloperation, Fault, overLoad), and a small letter one that does not.
BRANCHES = {
    2: ((1, "DD"), (2, "DdO"), (2, "DdoM"), (2, "DdomF"), (1, "ddOM"), (1, "ddOmF"), (1, "ddoMF"),
        (1, "ddomFF")),
    3: ((1, "DDO"), (1, "DDoM"), (1, "DDomF"), (1, "DDomfL"), (2, "DdOM"), (2, "DdOmF"), (2, "DdOmfL"),
        (2, "DdoMF"), (2, "DdoMfL"), (2, "DdomFF"), (4, "DdomFfL"), (1, "ddOMF"), (1, "ddOMfL"),
        (1, "ddOmFF"), (2, "ddOmFfL"), (1, "ddoMFF"), (2, "ddoMFfL"), (1, "ddomFFF"), (3, "ddomFFfL")),
}  # fmt: skip
MOST_CIRCUITS_LEFT = max(BRANCHES)


def most_at_risk(sites: Sequence[Customers]) -> Customers:
    """The sites with the fewest circuits, as one group. §8.1.2 neglects the others."""
    fewest = min(site.parallel_circuits for site in sites)
    group = [site for site in sites if site.parallel_circuits == fewest]
    return Customers(
        fewest,
        sum(site.sites for site in group),
        sum(site.demand_mw for site in group),
        sum(site.weighted_generation_mw for site in group),
        sum(site.transport_hubs for site in group),
        sum(site.economic_key_points for site in group),
        sum(site.comah_sites for site in group),
    )


def circuits_left(
    parallel: int, tripped: int, steps_down: bool, voltage_kv: float, rules: DisconnectionRules
) -> int:
    """Eq 56, with §8.1.2's allowance for cascade tripping."""
    left = max(parallel - tripped, 0)
    if left > MOST_CIRCUITS_LEFT and (
        steps_down or (left == MOST_CIRCUITS_LEFT + 1 and voltage_kv <= rules.cascade_kv)
    ):
        return MOST_CIRCUITS_LEFT
    return left


def site_multiplier(sites: int) -> float:
    """Eq 57, summed."""
    return (sites + 1) / 2


def probability_and_hours(
    left: int, failure_hours: float, damage_probability: float, others: Coincidences
) -> tuple[float, float]:
    """The probability of a disconnection (Eq 60-63), and how long it lasts (Eq 64-67)."""
    if left == 0:
        return 1.0, failure_hours
    if left > MOST_CIRCUITS_LEFT:
        return 0.0, 0.0
    chance = {
        "O": others.outage_probability,
        "D": damage_probability,
        "M": others.maloperation_probability,
        "F": others.fault_probability,
        "L": others.overload_probability,
    }
    chance |= {event.lower(): 1 - happens for event, happens in chance.items()}
    hours = {
        "O": others.outage_hours,
        "D": others.damage_hours,
        "M": others.maloperation_hours,
        "F": others.fault_hours,
        "L": others.overload_hours,
    }
    if left == 1:
        probability = 1 - math.prod(chance[event] for event in "odmf")
        weighted = sum(min(failure_hours, hours[event]) * chance[event] for event in "ODMF")
    else:
        probability = weighted = 0.0
        for ways, events in BRANCHES[left]:
            branch, shortest = float(ways), failure_hours
            for event in events:
                branch *= chance[event]
                shortest = min(shortest, hours.get(event, shortest))
            probability += branch
            weighted += branch * shortest
    return probability, weighted / probability if probability else 0.0


def generation_compensation(
    generation_mw: float, hours: float, rules: DisconnectionRules, prices: DisconnectionPrices
) -> float:
    """Eq 69-71."""
    at_buy_price = min(hours, rules.buy_price_hours)
    at_marginal_price = max(min(hours, rules.marginal_price_hours) - at_buy_price, 0.0)
    return generation_mw * (
        at_buy_price * prices.system_buy_per_mwh
        + at_marginal_price * prices.system_marginal_per_mwh
        + (hours - at_buy_price - at_marginal_price) * prices.use_of_system_per_mwh
    )


def generation_replacement(
    group: Customers, hours: float, rules: DisconnectionRules, prices: DisconnectionPrices
) -> float:
    """Eq 72-75."""
    generation_mw = rules.generation_load_factor * group.weighted_generation_mw
    shortfall_mw = max(generation_mw - rules.demand_factor * group.demand_mw, 0.0)
    return min(hours, rules.replacement_hours) * prices.system_marginal_per_mwh * shortfall_mw


def vital_infrastructure(group: Customers, hours: float, prices: DisconnectionPrices) -> float:
    """Eq 76."""
    per_hour = (
        prices.transport_hub_per_hour * group.transport_hubs
        + prices.economic_key_point_per_hour * group.economic_key_points
    )
    return hours * per_hour + prices.comah_site_per_event * group.comah_sites


def customer_loss(
    group: Customers, left: int, failure_hours: float, damage_probability: float, tables: DisconnectionTables
) -> CustomerLoss:
    rules, prices = tables.rules, tables.prices
    probability, hours = probability_and_hours(left, failure_hours, damage_probability, tables.coincidences)
    return CustomerLoss(
        left,
        probability,
        hours,
        site_multiplier(group.sites),
        generation_compensation(group.weighted_generation_mw, hours, rules, prices),
        generation_replacement(group, hours, rules, prices),
        rules.demand_factor * hours * group.demand_mw * tables.lost_load.cost_per_mwh,
        vital_infrastructure(group, hours, prices),
    )
