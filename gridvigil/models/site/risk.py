"""A station's yearly risk: the sum over failure modes of likelihood × consequence (guide §5)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from msgspec import Struct, structs

from gridvigil.models.lifetimes import LifeCurveName
from gridvigil.models.money import Risk
from gridvigil.models.nara.method.ageing import N
from gridvigil.models.site import consequences
from gridvigil.models.site.common_cause import MOST_UNITS, Greeks, at_most_one, greeks, state_probabilities
from gridvigil.models.site.consequences import by_mode
from gridvigil.models.site.load import YEAR_HOURS
from gridvigil.models.site.station import EquipmentItem, Feeder, Station, StationTables, StationUnit


class Contingency(Struct, frozen=True):
    """All the states in which the same number of units is out."""

    name: str
    units_out: int
    # The share of the time spent with exactly, and with at least, this many out.
    probability: float
    probability_at_least: float
    # With the largest units out, for a whole year.
    rating_mw: float | None
    energy_at_risk_mwh: float | None
    hours_at_risk: float | None
    expected_unserved_mwh: float | None


class ItemRisk(Struct, frozen=True):
    """The yearly risk of a feeder, or of identical pieces of equipment."""

    name: str
    failures_per_year: float
    expected_unserved_mwh: float | None
    repair: float = 0.0
    safety: float = 0.0


class SiteRiskCosts(Struct, frozen=True):
    """A station's yearly risk by source. The first five are its transformers'."""

    # If unknown, it is left out of the total.
    supply: float | None
    repair: float
    safety: float
    fire: float
    oil: float
    noise: float
    feeders: float
    equipment: float
    total: float


class SiteRisk(Struct, frozen=True):
    """A station's yearly risk, and the contingencies, feeders and equipment behind it."""

    costs: SiteRiskCosts
    expected_unserved_mwh: float | None
    common_cause: Greeks
    contingencies: tuple[Contingency, ...]
    feeders: tuple[ItemRisk, ...]
    equipment: tuple[ItemRisk, ...]


def site_risk(station: Station, tables: StationTables) -> SiteRisk:
    letters = greeks_of(station, tables)
    contingencies = _contingencies(station, letters, tables)
    parts = [each.expected_unserved_mwh for each in contingencies]
    unserved_mwh = sum(part or 0.0 for part in parts) if parts and None not in parts else None
    supply = None if unserved_mwh is None else unserved_mwh * station.value_per_mwh

    feeders = tuple(feeder_risk(feeder, station, tables) for feeder in station.feeders)
    equipment = tuple(equipment_risk(item, station, tables) for item in station.equipment)
    known = (
        *_of_failures(station.units, station, tables),
        consequences.noise_cost_per_year(station.surroundings, tables),
        lines_risk(feeders, station).total,
        lines_risk(equipment, station).total,
    )
    costs = SiteRiskCosts(supply, *known, total=(supply or 0.0) + sum(known))
    return SiteRisk(costs, unserved_mwh, letters, contingencies, feeders, equipment)


def in_normal_condition(station: Station) -> Station:
    """The same station with every unit in service, and none worse than is normal for its age."""
    units = (
        replace(unit, in_service=True, idle=False, failure_rate=min(unit.failure_rate, unit.normal_rate))
        for unit in station.units
    )
    return replace(station, units=tuple(units))


def risk_added_by_station(risk: SiteRisk, station: Station, counted: Risk, tables: StationTables) -> Risk:
    """What the station adds to `counted`: the part of its transformers' own risk that the guide has too."""
    units, rest = station.counted_units, lines_risk(risk.feeders + risk.equipment, station)
    repair, safety, fire, oil = _of_failures(units, station, tables)
    supply = risk.costs.supply or 0.0 if units else 0.0
    return Risk.of(
        system=max(supply - counted.system, 0.0) + rest.system,
        safety=max(safety - counted.safety, 0.0) + rest.safety,
        environment=max(fire + oil - counted.environment, 0.0) + risk.costs.noise,
        financial=max(repair - counted.financial, 0.0) + rest.financial,
    )


def failure_costs(
    unit: StationUnit, rate: N, major_share: N, station: Station, tables: StationTables
) -> tuple[N, N, N, N]:
    """A unit's yearly cost of repair, safety, fire and oil at these rates."""
    place, release, transformer = station.surroundings, tables.site.release, tables.site.transformer
    significant_cost = transformer.significant_cost_aud * tables.money.aud.rate
    litres = by_mode(release.significant_oil_litres, release.major_oil_litres, major_share)
    return (
        rate
        * by_mode(significant_cost, unit.replacement_cost * transformer.major_cost_multiple, major_share),
        rate * consequences.safety_cost(tables),
        rate * consequences.fire_cost(major_share, place, tables),
        rate * litres * consequences.oil_cost_per_litre(place, tables),
    )


def _of_failures(
    units: Sequence[StationUnit], station: Station, tables: StationTables
) -> tuple[float, float, float, float]:
    costs = [failure_costs(unit, unit.failure_rate, unit.major_share, station, tables) for unit in units]
    repair, safety, fire, oil = (sum((each[kind] for each in costs), 0.0) for kind in range(4))
    return repair, safety, fire, oil


def outage_share(rate: N, major_share: N, station: Station, tables: StationTables) -> N:
    """The share of the time that failures keep a unit out: only outages that overlap are joint (§6.4)."""
    lead_days = _lead_days(station, tables)
    days = by_mode(min(tables.site.transformer.significant_days, lead_days), lead_days, major_share)
    return at_most_one(rate * days * 24 / YEAR_HOURS)


def unavailability(unit: StationUnit, station: Station, tables: StationTables) -> float:
    return outage_share(unit.failure_rate, unit.major_share, station, tables)


def _lead_days(station: Station, tables: StationTables) -> float:
    return tables.site.transformer.major_days if station.spare_days is None else station.spare_days


def greeks_of(station: Station, tables: StationTables) -> Greeks:
    letters = greeks(
        _lead_days(station, tables), station.identical_units, station.controls, tables.site.common_cause
    )
    stated = {"beta": station.beta, "gamma": station.gamma}
    return structs.replace(letters, **{name: value for name, value in stated.items() if value is not None})


def _contingencies(station: Station, letters: Greeks, tables: StationTables) -> tuple[Contingency, ...]:
    count = len(station.units)
    if not 0 < count <= MOST_UNITS:
        return ()
    shares = [None if unit.idle else unavailability(unit, station, tables) for unit in station.units]
    probabilities = [0.0] * (count + 1)
    expected: list[float | None] = [0.0 if station.demand else None] * (count + 1)
    for state, probability in state_probabilities(shares, letters, station.out_of_service).items():
        out, unserved = state.bit_count(), station.unserved(state)
        probabilities[out] += probability
        so_far = expected[out]
        expected[out] = None if unserved is None or so_far is None else so_far + probability * unserved[0]

    def contingency(out: int) -> Contingency:
        worst = station.largest(out)
        energy_mwh, hours = station.unserved(worst) or (None, None)
        name, at_least = f"N-{out}" if out else "N", min(sum(probabilities[out:]), 1.0)
        rating = station.rating_mw(worst)
        return Contingency(name, out, probabilities[out], at_least, rating, energy_mwh, hours, expected[out])

    return tuple(contingency(out) for out in range(count + 1))


def feeder_risk(feeder: Feeder, station: Station, tables: StationTables) -> ItemRisk:
    mean_mw = consequences.feeder_mean_mw(feeder, tables) * station.growth
    return ItemRisk(
        feeder.name, feeder.failures_per_year, feeder.failures_per_year * feeder.outage_hours * mean_mw
    )


def equipment_risk(item: EquipmentItem, station: Station, tables: StationTables) -> ItemRisk:
    table = tables.site.equipment[item.type]
    if table.failures_per_year_by_age:
        rate = item.count * table.failures_per_year_by_age.lookup(item.age_years)
    else:
        rate = item.count * tables.lifetimes[cast(LifeCurveName, item.type)].failure_rate(item.age_years)
    repair, outage_shares = 0.0, defaultdict[str, float](float)
    for mode in table.modes:
        cost = mode.cost_aud * tables.money.aud.rate + mode.replacement_multiple * item.replacement_cost
        repair += rate * mode.share * cost
        outage_shares[mode.loses] += (
            rate * mode.share * mode.outage_probability * mode.outage_hours / YEAR_HOURS
        )
    losses = [
        _units_lost_mwh(item, share, station, tables) if loses == "unit" else _lost_mwh(loses, share, station)
        for loses, share in outage_shares.items()
    ]
    unserved_mwh = None if None in losses else sum((each or 0.0 for each in losses), 0.0)
    safety = rate * consequences.safety_cost(tables) if table.endangers_people else 0.0
    return ItemRisk(item.name, rate, unserved_mwh, repair, safety)


def _units_lost_mwh(
    item: EquipmentItem, share: float, station: Station, tables: StationTables
) -> float | None:
    """For items that each take a transformer out. They are in parallel, so they can share a cause (§6.5)."""
    out = station.out_of_service
    paths = max(min(item.count, len(station.units) - out.bit_count(), MOST_UNITS), 1)
    lost = [station.unserved(station.largest(count, out)) for count in range(paths + 1)]
    mwh = [each[0] for each in lost if each]
    if len(mwh) < len(lost):
        return None
    lead_days = max(mode.outage_hours for mode in tables.site.equipment[item.type].modes) / 24
    # Table 14's controls are for transformers only.
    letters = greeks(lead_days, item.identical, (), tables.site.common_cause)
    states = state_probabilities([share / paths] * paths, letters)
    return sum(chance * max(mwh[state.bit_count()] - mwh[0], 0.0) for state, chance in states.items())


def _lost_mwh(loses: str, share: float, station: Station) -> float | None:
    """These outages are over before load could be transferred. Each transformer has its bus section."""
    if station.demand is None:
        return None
    whole_mwh, _ = station.demand.above(0.0, station.growth)
    return share * (whole_mwh if loses == "station" else whole_mwh / max(len(station.units), 1))


def lines_risk(lines: tuple[ItemRisk, ...], station: Station) -> Risk:
    return Risk.of(
        system=sum(line.expected_unserved_mwh or 0.0 for line in lines) * station.value_per_mwh,
        safety=sum((line.safety for line in lines), 0.0),
        environment=0.0,
        financial=sum((line.repair for line in lines), 0.0),
    )
