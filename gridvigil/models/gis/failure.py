"""A bay's failure rate and its risk in money. The thesis gives neither: see the method page."""

from dataclasses import dataclass
from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat

from gridvigil.models.gis.ageing import NormalLife, effective_age_years, growth_after
from gridvigil.models.gis.bay import BayHealth, HealthIndex
from gridvigil.models.gis.risk import SEVERITIES, BusinessValue, FiveStepScale, Severities
from gridvigil.models.money import Money, Risk
from gridvigil.models.tables import Bands, Parameters, Sourced

VoltageClass = Literal["150kv", "500kv"]


class FailureRates(Sourced):
    """Major failures per 100 bay-years."""

    indoor_150kv: PositiveFloat
    outdoor_150kv: PositiveFloat
    indoor_500kv: PositiveFloat
    outdoor_500kv: PositiveFloat


class BayReferenceCosts(Sourced):
    """One failure of a bay whose consequences are not registered."""

    system_gbp: NonNegativeFloat
    safety_gbp: NonNegativeFloat
    environment_gbp: NonNegativeFloat
    financial_gbp: NonNegativeFloat


class IndexAfterWork(Sourced):
    """The health index that work on the whole bay is taken to leave, until the bay is measured again."""

    replacement: HealthIndex
    refurbishment: HealthIndex


class BayFailureTables(Parameters):
    voltage_class: Bands[VoltageClass]
    rates: FailureRates
    index_factor: FiveStepScale[PositiveFloat]
    life: NormalLife
    index_after: IndexAfterWork
    reference: BayReferenceCosts
    # The amount assumed for each severity when none is registered.
    safety_gbp: FiveStepScale[NonNegativeFloat]
    environment_gbp: FiveStepScale[NonNegativeFloat]
    extra_fuel_cost_usd: FiveStepScale[NonNegativeFloat]
    energy_not_served_mwh: FiveStepScale[NonNegativeFloat]
    equipment_cost_usd: FiveStepScale[NonNegativeFloat]
    criticality: FiveStepScale[Literal[1, 2, 3, 4]]


@dataclass(frozen=True, slots=True)
class BayConsequences:
    """What one failure of the bay would do. Money is in the profile's currency."""

    severities: Severities
    energy_not_served_mwh: float | None
    extra_fuel_cost: float | None
    replacement_cost: float | None


@dataclass(frozen=True, slots=True)
class Renewal:
    """The last replacement or overhaul of the whole bay, and the service time of what it left."""

    action: Literal["replacement", "refurbishment"]
    service_years: float


@dataclass(frozen=True, slots=True)
class Presumption:
    """The condition that a renewal is taken to have left, and how much the bay has aged since."""

    index: int
    factor: float
    growth: float


def population_rate(voltage: VoltageClass | None, indoor: bool | None, rates: FailureRates) -> float:
    """Failures a year (Table 2.4). Where the bay's kind is unknown, the highest that it could have."""
    places = ("indoor", "outdoor") if indoor is None else ("indoor" if indoor else "outdoor",)
    voltages = (voltage,) if voltage else ("150kv", "500kv")
    return float(max(getattr(rates, f"{place}_{kv}") for place in places for kv in voltages)) / 100


def presumption(renewal: Renewal, population_rate: float, tables: BayFailureTables) -> Presumption:
    index: int = getattr(tables.index_after, renewal.action)
    factor = tables.index_factor.values[index - 1]
    age_years = effective_age_years(factor * population_rate, tables.life)
    return Presumption(index, factor, growth_after(renewal.service_years, age_years, tables.life))


def condition_factor(health: BayHealth, factors: FiveStepScale[float], presumed: Presumption | None) -> float:
    """What is unmeasured is no better than the population, unless it was renewed and has yet to age."""
    unmeasured = min(presumed.factor * presumed.growth, 1.0) if presumed else 1.0
    if health.index is None:
        return unmeasured
    factor = factors.values[health.index - 1]
    return max(factor, unmeasured) if health.unmeasured else factor


def failure_cost(
    stakes: BayConsequences, tables: BayFailureTables, money: Money, lost_load_per_mwh: float
) -> Risk:
    """The cost of one failure: from amounts where given, else from severities, else the reference costs."""
    gbp, usd, reference = money.gbp.rate, money.usd.rate, tables.reference

    def amount(
        given: float | None, name: BusinessValue, scale: FiveStepScale[float], rate: float
    ) -> float | None:
        if given is None and name in stakes.severities:
            return scale.values[SEVERITIES.index(stakes.severities[name])] * rate
        return given

    def cost(found: float | None, otherwise_gbp: float) -> float:
        return otherwise_gbp * gbp if found is None else found

    energy_mwh = amount(stakes.energy_not_served_mwh, "energy_not_served", tables.energy_not_served_mwh, 1)
    lost_load = None if energy_mwh is None else energy_mwh * lost_load_per_mwh
    fuel = amount(stakes.extra_fuel_cost, "extra_fuel_cost", tables.extra_fuel_cost_usd, usd)
    equipment = amount(stakes.replacement_cost, "equipment_cost", tables.equipment_cost_usd, usd)
    return Risk.of(
        cost(lost_load, reference.system_gbp) + (fuel or 0.0),
        cost(amount(None, "safety", tables.safety_gbp, gbp), reference.safety_gbp),
        cost(amount(None, "environment", tables.environment_gbp, gbp), reference.environment_gbp),
        cost(equipment, reference.financial_gbp),
    )


def yearly_risk(pof: float, cost: Risk) -> Risk:
    return Risk.of(pof * cost.system, pof * cost.safety, pof * cost.environment, pof * cost.financial)


def criticality(severities: Severities, scale: FiveStepScale[Literal[1, 2, 3, 4]]) -> int | None:
    return max((scale.values[SEVERITIES.index(each)] for each in severities.values()), default=None)
