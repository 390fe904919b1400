"""A bay's failure rate and its risk in money. The thesis gives neither: see the method page."""

from dataclasses import dataclass
from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat

from gridvigil.models.gis.bay import BayHealth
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


class BayFailureTables(Parameters):
    voltage_class: Bands[VoltageClass]
    rates: FailureRates
    index_factor: FiveStepScale[PositiveFloat]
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


def population_rate(voltage: VoltageClass | None, indoor: bool | None, rates: FailureRates) -> float:
    """Failures a year (Table 2.4). Where the bay's kind is unknown, the highest that it could have."""
    places = ("indoor", "outdoor") if indoor is None else ("indoor" if indoor else "outdoor",)
    voltages = (voltage,) if voltage else ("150kv", "500kv")
    return float(max(getattr(rates, f"{place}_{kv}") for place in places for kv in voltages)) / 100


def condition_factor(health: BayHealth, factors: FiveStepScale[float]) -> float | None:
    """A bay with an unmeasured subsystem is never credited with being better than its population."""
    if health.index is None:
        return None
    factor = factors.values[health.index - 1]
    return max(factor, 1.0) if health.unmeasured else factor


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
