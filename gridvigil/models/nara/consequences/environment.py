"""Environmental consequence (NARA §8.3)."""

from collections.abc import Sequence
from typing import Literal, Self

from msgspec import Struct
from pydantic import NonNegativeFloat, model_validator

from gridvigil.models.nara.consequences.reference import require_grades
from gridvigil.models.tables import Bands, Grades, Parameters, Sourced

Medium = Literal["air_blast", "oil", "sf6", "vacuum"]


class UnitCosts(Sourced):
    oil_per_litre: NonNegativeFloat
    sf6_per_kg: NonNegativeFloat
    fire: NonNegativeFloat
    waste_per_tonne: NonNegativeFloat


class Multiplier(Sourced):
    factor: NonNegativeFloat


class EnvironmentCostTables(Parameters):
    unit_costs: UnitCosts
    water_course_m: Bands[NonNegativeFloat]
    bunded: Multiplier
    protected_site: Multiplier
    breaker_medium: Grades[NonNegativeFloat]
    gas_insulated: Multiplier

    @model_validator(mode="after")
    def _complete(self) -> Self:
        require_grades("breaker_medium", self.breaker_medium, Medium)
        return self


class Releases(Struct, frozen=True):
    """Table 8's four impacts, each by mode."""

    oil_litres: tuple[float, ...]
    sf6_kg: tuple[float, ...]
    fire_probability: tuple[float, ...]
    waste_tonnes: tuple[float, ...]


def scaled_to(major: float | None, reference: Sequence[float]) -> tuple[float, ...]:
    """An asset's own quantity for a major failure, with the lesser modes in the reference's proportions."""
    if major is None:
        return tuple(reference)
    return (*(major * lesser / reference[-1] if reference[-1] else 0.0 for lesser in reference[:-1]), major)


def environment_exposure(
    water_course_m: float | None, bunded: bool, protected_site: bool, environment: EnvironmentCostTables
) -> float:
    """Eq 91, and CNAIM's allowance for a bund."""
    exposure = 1.0 if water_course_m is None else environment.water_course_m.lookup(water_course_m)
    if bunded:
        exposure *= environment.bunded.factor
    return exposure * (environment.protected_site.factor if protected_site else 1.0)


def environment_cost(mode: int, exposure: float, releases: Releases, costs: UnitCosts) -> float:
    """Eq 90, in pounds."""
    return exposure * (
        releases.oil_litres[mode] * costs.oil_per_litre
        + releases.sf6_kg[mode] * costs.sf6_per_kg
        + releases.fire_probability[mode] * costs.fire
        + releases.waste_tonnes[mode] * costs.waste_per_tonne
    )
