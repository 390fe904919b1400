"""The tables of GHD's availability model for HVDC interconnectors."""

from typing import Literal, Self, get_args

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.tables import Parameters, Share, Sourced

Arrangement = Literal["monopole", "symmetrical_monopole", "bipole_metallic_return", "bipole_no_return"]
PlantType = Literal["vsc_transformer", "lcc_transformer", "dc_breaker"]
CableType = Literal[
    "onshore_ac_cable",
    "onshore_xlpe_cable",
    "onshore_mind_cable",
    "subsea_ac_cable",
    "subsea_xlpe_cable",
    "subsea_mind_cable",
]
ElementType = Literal["converter", PlantType, CableType, "other"]
FailureRateLevel = Literal["low", "average", "high"]
Burial = Literal["unburied", "standard", "deep"]


class PlantReliability(Sourced):
    failures_per_year: NonNegativeFloat
    repair_days: NonNegativeFloat


class ConverterReliability(Sourced):
    failures_per_year: PositiveFloat
    best_failures_per_year: NonNegativeFloat
    worst_failures_per_year: NonNegativeFloat
    repair_hours: NonNegativeFloat


class FailureRateRange(Parameters):
    low: NonNegativeFloat
    average: NonNegativeFloat
    high: NonNegativeFloat

    def at(self, level: FailureRateLevel) -> float:
        return {"low": self.low, "average": self.average, "high": self.high}[level]


class CableReliability(Sourced):
    external_per_km_year: FailureRateRange
    internal_per_km_year: FailureRateRange
    repair_days: PositiveFloat
    high_repair_days: PositiveFloat


class BurialFactors(Sourced):
    """Multipliers of a cable's external failures."""

    unburied: PositiveFloat
    standard: PositiveFloat
    deep: PositiveFloat

    def at(self, burial: Burial) -> float:
        return {"unburied": self.unburied, "standard": self.standard, "deep": self.deep}[burial]


class CapacityLost(Sourced):
    """The share of a link's capacity that one fault takes."""

    pole: Share
    cable: Share
    bundled_cable: Share


class LinkMaintenance(Sourced):
    hours: PositiveFloat
    least_hours: NonNegativeFloat
    most_hours: NonNegativeFloat


class OutageAllowance(Sourced):
    year_starts_month: int = Field(ge=1, le=12)
    warning_share: Share
    open_outage_days: PositiveFloat = Field(le=3660)


class HvdcTables(Parameters):
    converter: ConverterReliability
    plant: dict[PlantType, PlantReliability]
    cables: dict[CableType, CableReliability]
    burial: BurialFactors
    arrangements: dict[Arrangement, CapacityLost]
    maintenance: LinkMaintenance
    allowance: OutageAllowance

    @model_validator(mode="after")
    def _complete(self) -> Self:
        wanted = {*get_args(PlantType), *get_args(CableType), *get_args(Arrangement)}
        if lacking := wanted - {*self.plant, *self.cables, *self.arrangements}:
            raise ValueError(f"no table for {', '.join(sorted(lacking))}")
        return self
