"""A bay's risk, piece by piece, with the numbers that each piece rests on."""

from gridvigil.calibration.profile import Profile
from gridvigil.models.gis.risk import BusinessValue
from gridvigil.models.money import Risk
from gridvigil.models.tables import Sourced
from gridvigil.streams.assets.gis.condition import BayCondition
from gridvigil.streams.assets.risk_basis import Origin, RiskPart


def risk_parts(condition: BayCondition, risk: Risk | None, profile: Profile) -> list[RiskPart]:
    if risk is None or condition.rate is None:
        return []
    tables, stakes = profile.gis.failure, condition.stakes
    rate = [Origin.of("GIS bay: the population's failure rate", tables.rates)]
    if condition.rate.factor != 1:
        rate.append(Origin.of("GIS bay: the effect of its health index", tables.index_factor))

    def amount(value: BusinessValue, scale: Sourced, registered: float | None = None) -> Origin:
        table = scale if value in stakes.severities else tables.reference
        return Origin.of(f"GIS bay: {value.replace('_', ' ')}", table, registered)

    system = [amount("energy_not_served", tables.energy_not_served_mwh, stakes.energy_not_served_mwh)]
    if stakes.energy_not_served_mwh is not None or "energy_not_served" in stakes.severities:
        system.append(
            Origin.of("system cost: lost load", profile.consequences.system.disconnection.lost_load)
        )
    if stakes.extra_fuel_cost is not None or "extra_fuel_cost" in stakes.severities:
        system.append(amount("extra_fuel_cost", tables.extra_fuel_cost_usd, stakes.extra_fuel_cost))
    equipment = amount("equipment_cost", tables.equipment_cost_usd, stakes.replacement_cost)
    return [
        RiskPart(risk.system, rate, system),
        RiskPart(risk.safety, rate, [amount("safety", tables.safety_gbp)]),
        RiskPart(risk.environment, rate, [amount("environment", tables.environment_gbp)]),
        RiskPart(risk.financial, rate, [equipment]),
    ]
