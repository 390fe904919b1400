"""What lost supply, harm, fire, oil and noise are worth, in the profile's money (guide §7, App. C-D)."""

from collections.abc import Mapping

from gridvigil.models.nara.method.ageing import N
from gridvigil.models.site.parameters import Sector
from gridvigil.models.site.station import Feeder, StationTables, Surroundings


def customer_value_per_mwh(mix: Mapping[Sector, float], cbd: bool, tables: StationTables) -> float:
    """The value of customer reliability (VCR), weighted by sector. With no mix, the dearest sector's."""
    values = tables.site.customers
    if whole := sum(mix.values()):
        per_kwh = sum(values.aud_per_kwh[sector] * (share / whole) for sector, share in mix.items())
    else:
        per_kwh = max(values.aud_per_kwh.values())
    return 1000 * per_kwh * (values.cbd_multiple if cbd else 1) * tables.money.aud.rate


def zone_value_per_mwh(reference: str, tables: StationTables) -> float | None:
    """The VCR of a zone substation in App. C.1, named like 'powercor/BAN'."""
    network, _, code = reference.partition("/")
    table = tables.site.zone_substations.get(network.lower())
    per_kwh = table.aud_per_kwh.get(code.upper()) if table else None
    return None if per_kwh is None else 1000 * per_kwh * tables.money.aud.rate


def feeder_mean_mw(feeder: Feeder, tables: StationTables) -> float:
    """From the best figure there is, by the ratios of Table 9."""
    ratios = tables.site.utilisation
    if feeder.mean_mw is not None:
        return feeder.mean_mw
    if feeder.peak_mw is not None:
        return feeder.peak_mw * ratios.mean_of_peak
    return (feeder.capacity_mw or 0.0) * ratios.peak_of_capacity * ratios.mean_of_peak


def safety_cost(tables: StationTables) -> float:
    """The safety cost of one failure."""
    safety = tables.site.safety
    harm = (
        safety.injury_probability * safety.injury_cost_gbp + safety.death_probability * safety.death_cost_gbp
    )
    return harm * safety.disproportion * tables.money.gbp.rate


def fire_cost(major_share: N, place: Surroundings, tables: StationTables) -> N:
    """The fire cost of one transformer failure. The guide wants a site's own figures where there are any."""
    release = tables.site.release
    chances = release.significant_fire_probability, release.major_fire_probability
    if place.fire_probability is not None:
        chances = place.fire_probability, place.fire_probability
    cost = release.fire_cost_gbp * tables.money.gbp.rate if place.fire_cost is None else place.fire_cost
    return by_mode(*chances, major_share) * cost


def oil_cost_per_litre(place: Surroundings, tables: StationTables) -> float:
    """Table 19. Its factors multiply, and one that is not known is 1."""
    oil = tables.site.oil
    cost = oil.litre_aud * tables.money.aud.rate
    if place.containment:
        cost *= oil.containment[place.containment]
    if place.water_distance_m is not None:
        cost *= tables.site.oil_by_water_distance_m.lookup(place.water_distance_m)
    return (
        cost * (oil.shallow_groundwater if place.shallow_groundwater else 1) * (oil.pcb if place.pcb else 1)
    )


def noise_cost_per_year(place: Surroundings, tables: StationTables) -> float:
    noise = tables.site.noise
    weight = tables.site.noise_weight_by_excess_db.lookup(place.noise_excess_db)
    people = place.noise_homes * noise.occupants_per_home
    return people * weight * noise.disproportion * noise.life_year_aud * tables.money.aud.rate


def by_mode(significant: float, major: float, major_share: N) -> N:
    """The mean over a transformer's two modes of failure."""
    return significant * (1 - major_share) + major * major_share
