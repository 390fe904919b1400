"""Location, situation and environment: the LSE factor (NARA §2.1.2.2)."""

from pydantic import PositiveFloat

from gridvigil.models.evidence import Factor
from gridvigil.models.nara.method.factors import (
    FactorBands,
    FactorGrades,
    Facts,
    largest,
    look_up,
    product,
    scored,
    size,
)
from gridvigil.models.tables import Parameters, Sourced


class CoastBands(FactorBands):
    """NARA's edges are in miles, and CNAIM's in km."""

    km_per_unit: PositiveFloat


class LeastLocation(Sourced):
    factor: PositiveFloat


class OpenAir(Parameters):
    coast: CoastBands
    altitude_m: FactorBands
    corrosion_zone: FactorGrades
    environment: FactorGrades


class Location(OpenAir):
    indoor: FactorGrades
    least: LeastLocation


def location_factor(facts: Facts, tables: OpenAir) -> Factor:
    """Eq 4, 38 and 42."""
    coast = facts.get("coast_km")
    # Rounded, so that five miles given in km stays on the edge of its band.
    distance = round(coast.value / tables.coast.km_per_unit, 9) if coast else None
    parts = (
        scored("coast_km", coast, tables.coast, distance),
        look_up("altitude_m", facts, tables.altitude_m),
        look_up("corrosion_zone", facts, tables.corrosion_zone),
    )
    return largest("location", parts)


def lse_factor(facts: Facts, tables: Location) -> Factor:
    """Eq 5, which Eq 15, 22, 32 and 39 repeat."""
    location = location_factor(facts, tables)
    situation = look_up("indoor", facts, tables.indoor)
    environment = look_up("environment", facts, tables.environment)
    least = min(tables.least.factor, size(location))
    value = ((size(location) - least) * size(situation) + least) * size(environment)
    return Factor("LSE", value, source="NARA Issue 18, Eq 5", parts=(location, situation, environment))


def open_air_lse_factor(facts: Facts, tables: OpenAir) -> Factor:
    """Eq 40 and 43, which have no situation."""
    return product("LSE", (location_factor(facts, tables), look_up("environment", facts, tables.environment)))
