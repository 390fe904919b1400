"""Location, situation and environment: the LSE factor (NARA §2.1.2.2)."""

from msgspec.structs import replace
from pydantic import PositiveFloat

from gridvigil.models.evidence import Factor
from gridvigil.models.memo import remembered
from gridvigil.models.nara.method.factors import (
    FactorBands,
    FactorGrades,
    Facts,
    in_band,
    largest,
    look_up,
    product,
    size,
)
from gridvigil.models.tables import Parameters, Sourced
from gridvigil.models.wording import as_given
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, min_of

_KM_PER_MILE = 1.609344


class CoastBands(FactorBands):
    """NARA's edges are in miles, and CNAIM's in km."""

    km_per_unit: PositiveFloat

    @property
    def unit(self) -> str:
        in_miles = abs(self.km_per_unit - _KM_PER_MILE) < 0.01
        return "miles" if in_miles else f"units of {as_given(self.km_per_unit)} km"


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
    parts = (
        _coast_factor(facts, tables.coast),
        look_up("altitude_m", facts, tables.altitude_m),
        look_up("corrosion_zone", facts, tables.corrosion_zone),
    )
    return largest("location", parts)


def _coast_factor(facts: Facts, table: CoastBands) -> Factor:
    if (coast := facts.get("coast_km")) is None or table.km_per_unit == 1:
        return look_up("coast_km", facts, table)

    def converted(sheet: Sheet) -> Term:
        per_unit = sheet.given("km in each", table.km_per_unit, table)
        return sheet.line(f"distance in {table.unit}", sheet.input() / per_unit)

    # Rounded, so that five miles given in km stays on the edge of its band.
    factor = in_band("coast_km", round(coast.value / table.km_per_unit, 9), table, coast, of=converted)
    return replace(factor, band=f"{factor.band} {table.unit}")


@remembered
def lse_factor(facts: Facts, tables: Location) -> Factor:
    """Eq 5, which Eq 15, 22, 32 and 39 repeat."""
    location = location_factor(facts, tables)
    situation = look_up("indoor", facts, tables.indoor)
    environment = look_up("environment", facts, tables.environment)
    least = min(tables.least.factor, size(location))
    value = ((size(location) - least) * size(situation) + least) * size(environment)

    def working(sheet: Sheet) -> Term:
        place, shelter, surroundings = sheet.parts
        lowest = sheet.given("least location factor", tables.least.factor, tables.least)
        if lowest.value > place.value:
            lowest = sheet.line("the lower of it and the location", min_of(lowest, place))
        return ((place - lowest) * shelter + lowest) * surroundings

    parts = (location, situation, environment)
    return Factor("LSE", value, source="NARA Issue 18, Eq 5", parts=parts, working=working)


def open_air_lse_factor(facts: Facts, tables: OpenAir) -> Factor:
    """Eq 40 and 43, which have no situation."""
    return product("LSE", (location_factor(facts, tables), look_up("environment", facts, tables.environment)))
