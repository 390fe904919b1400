"""A substation's risk, piece by piece, with the numbers that each piece rests on."""

from collections.abc import Iterator

from gridvigil.models.lifetimes import LifeCurveName
from gridvigil.models.money import Risk
from gridvigil.models.site.risk import SiteRisk
from gridvigil.streams.assets.risk_basis import Origin, RiskPart
from gridvigil.streams.assets.site.inputs import StationInputs


def risk_parts(inputs: StationInputs, risk: SiteRisk, added: Risk | None) -> list[RiskPart]:
    """What it adds to its transformers' own risk is shared out as its whole risk is."""
    parts = [*_of_transformers(inputs, risk), *_of_the_rest(inputs, risk)]
    if added is None or not (whole := sum(part.risk for part in parts)):
        return []
    return [part._replace(risk=part.risk * added.total / whole) for part in parts]


def _of_transformers(inputs: StationInputs, risk: SiteRisk) -> Iterator[RiskPart]:
    profile, tables, costs, stated = inputs.profile, inputs.profile.site, risk.costs, inputs.stated
    units = inputs.transformers.values()
    rate = []
    if any(unit.failure_rate is not None for unit in units):
        k = profile.nara.failures["transformer"].k
        rate.append(Origin.of("transformer: K, the rate of failures from condition", k))
    if any(unit.failure_rate is None for unit in units):
        rate.append(Origin.of("substation: a typical transformer's failure rate", tables.transformer))
    beta = Origin.of("substation: common cause", tables.common_cause.dependence, stated.common_cause_beta)
    if len(units) > 1 and stated.common_cause_beta is None and stated.identical_units is None:
        beta = beta._replace(basis="assumed")
    outage = Origin.of("substation: time to repair a transformer", tables.transformer, stated.spare_days)
    yield RiskPart(costs.supply or 0.0, [*rate, beta], [*_of_lost_supply(inputs), outage])
    price = profile.life_cycle.reference_unit
    prices = [Origin.of("substation: a transformer's price", price, each.replacement_cost) for each in units]
    yield RiskPart(costs.repair, rate, [Origin.of("substation: repairs", tables.transformer), *prices])
    yield RiskPart(costs.safety, rate, [Origin.of("substation: safety", tables.safety)])
    chance = Origin.of("substation: the chance of a fire", tables.release, stated.fire_probability)
    fire = Origin.of("substation: the cost of a fire", tables.release, stated.fire_cost)
    yield RiskPart(costs.fire, rate, [chance, fire])
    spilt = Origin.of("substation: oil spilt", tables.release)
    yield RiskPart(costs.oil, rate, [spilt, Origin.of("substation: the cost of oil spilt", tables.oil)])


def _of_the_rest(inputs: StationInputs, risk: SiteRisk) -> Iterator[RiskPart]:
    profile, tables, supply = inputs.profile, inputs.profile.site, _of_lost_supply(inputs)
    noise = [Origin.of("substation: noise", tables.noise)]
    yield RiskPart(risk.costs.noise, noise, noise)
    yield RiskPart(risk.costs.feeders, [Origin("substation: feeders' outages", "own")], supply)
    for stated, item, found in zip(
        inputs.stated.equipment or (), inputs.station.equipment, risk.equipment, strict=False
    ):
        table, name = tables.equipment[item.type], f"substation: {item.type.replace('_', ' ')}"
        curve: LifeCurveName = item.type  # type: ignore[assignment]
        rate = [
            Origin.of(f"{name}, failure rate", table.failures_per_year_by_age or profile.lifetimes[curve])
        ]
        modes = Origin.of(f"{name}, failure modes", table)
        repair = [modes]
        if any(mode.replacement_multiple for mode in table.modes):
            repair.append(Origin.of(f"{name}, price", tables.unstated, stated.replacement_cost))
        lost = (found.expected_unserved_mwh or 0.0) * inputs.station.value_per_mwh
        yield RiskPart(lost, rate, [modes, *supply])
        yield RiskPart(found.repair, rate, repair)
        yield RiskPart(found.safety, rate, [Origin.of("substation: safety", tables.safety)])


def _of_lost_supply(inputs: StationInputs) -> list[Origin]:
    stated, tables = inputs.stated, inputs.profile.site
    value = Origin.of("substation: the value of customer reliability", tables.customers, stated.vcr_per_mwh)
    if stated.vcr_per_mwh is None and not (stated.vcr_reference or stated.customer_mix):
        value = value._replace(basis="assumed")  # The dearest sector's stands in.
    shape = [] if inputs.load else [Origin("substation: the shape of its load", "assumed")]
    rate = Origin.of("the value of an Australian dollar", inputs.profile.money.aud, stated.vcr_per_mwh)
    return [value, rate, *shape]
