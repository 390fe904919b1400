"""The tables of the Asset Risk Quantification Guide. A cost names the currency it was published in."""

from typing import Literal, Self, get_args

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.tables import Bands, Parameters, Share, Sourced

Sector = Literal["residential", "commercial", "agricultural", "industrial"]
CommonCauseControl = Literal["separated", "staggered_maintenance", "different_design", "different_rating"]
Containment = Literal["full", "horizontal", "none"]
EquipmentType = Literal[
    "circuit_breaker",
    "outdoor_bus",
    "building",
    "control_wiring",
    "relay_electromechanical",
    "relay_analogue",
    "relay_digital",
]


class TransformerFailureTable(Sourced):
    failures_per_year: NonNegativeFloat
    major_share: Share
    significant_days: NonNegativeFloat
    major_days: NonNegativeFloat
    significant_cost_aud: NonNegativeFloat
    major_cost_multiple: NonNegativeFloat


class Dependence(Sourced):
    different_units_beta: Share
    gamma: Share
    reductions: dict[CommonCauseControl, Share]


class FourthUnit(Sourced):
    delta: Share


class CommonCause(Parameters):
    beta_by_lead_days: Bands[Share]
    dependence: Dependence
    fourth_unit: FourthUnit


class DemandForecastWeights(Sourced):
    poe10_weight: Share


class Utilisation(Sourced):
    peak_of_capacity: Share
    mean_of_peak: Share


class LoadReadingRules(Sourced):
    window_days: float = Field(ge=1, le=366)
    longest_hold_hours: PositiveFloat
    spike_ratio: float = Field(ge=1)
    full_coverage: Share
    stale_days: PositiveFloat
    power_factor: float = Field(gt=0, le=1)


class CustomerValues(Sourced):
    aud_per_kwh: dict[Sector, NonNegativeFloat]
    cbd_multiple: PositiveFloat


class ZoneSubstations(Sourced):
    aud_per_kwh: dict[str, NonNegativeFloat]


class SiteSafetyTable(Sourced):
    injury_probability: Share
    death_probability: Share
    injury_cost_gbp: NonNegativeFloat
    death_cost_gbp: NonNegativeFloat
    disproportion: NonNegativeFloat


class FailureReleaseTable(Sourced):
    """What escapes from a transformer when it fails."""

    significant_fire_probability: Share
    major_fire_probability: Share
    fire_cost_gbp: NonNegativeFloat
    significant_oil_litres: NonNegativeFloat
    major_oil_litres: NonNegativeFloat


class OilSpillTable(Sourced):
    litre_aud: NonNegativeFloat
    containment: dict[Containment, NonNegativeFloat]
    shallow_groundwater: NonNegativeFloat
    pcb: NonNegativeFloat


class NoiseCostTable(Sourced):
    life_year_aud: NonNegativeFloat
    disproportion: NonNegativeFloat
    occupants_per_home: NonNegativeFloat


class EquipmentFailureMode(Parameters):
    """One way in which an item's failure can turn out."""

    share: Share
    # What is out meanwhile: one transformer's path, one bus section or the whole station.
    loses: Literal["unit", "bus", "station"]
    outage_hours: NonNegativeFloat
    outage_probability: Share = 1.0
    cost_aud: NonNegativeFloat = 0.0
    replacement_multiple: NonNegativeFloat = 0.0


class EquipmentFailureTable(Sourced):
    modes: tuple[EquipmentFailureMode, ...]
    endangers_people: bool = False
    # Left out, the rate is the hazard of the life curve of the same name.
    failures_per_year_by_age: Bands[NonNegativeFloat] | None = None


class EquipmentDefaults(Sourced):
    age_years: NonNegativeFloat
    equipment_cost_gbp: NonNegativeFloat


class InvestmentTerms(Sourced):
    horizon_years: int = Field(ge=1, le=100)
    asset_life_years: PositiveFloat
    spare_cost_share: NonNegativeFloat


class SiteAlertRules(Sourced):
    warning_ratio: float = Field(gt=1)
    critical_ratio: float = Field(ge=1)
    least_rise_gbp: PositiveFloat
    cause_ratio: float = Field(ge=1)
    deadband: Share

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.critical_ratio < self.warning_ratio:
            raise ValueError("critical_ratio must not be below warning_ratio")
        return self


class SiteTables(Parameters):
    transformer: TransformerFailureTable
    common_cause: CommonCause
    forecasts: DemandForecastWeights
    utilisation: Utilisation
    load: LoadReadingRules
    customers: CustomerValues
    zone_substations: dict[str, ZoneSubstations]
    safety: SiteSafetyTable
    release: FailureReleaseTable
    oil: OilSpillTable
    oil_by_water_distance_m: Bands[NonNegativeFloat]
    noise: NoiseCostTable
    noise_weight_by_excess_db: Bands[Share]
    equipment: dict[EquipmentType, EquipmentFailureTable]
    unstated: EquipmentDefaults
    appraisal: InvestmentTerms
    alert: SiteAlertRules

    @model_validator(mode="after")
    def _complete(self) -> Self:
        wanted = {
            name
            for names in (Sector, CommonCauseControl, Containment, EquipmentType)
            for name in get_args(names)
        }
        given = {*self.customers.aud_per_kwh, *self.common_cause.dependence.reductions}
        if lacking := wanted - given - {*self.oil.containment, *self.equipment}:
            raise ValueError(f"no value for {', '.join(sorted(lacking))}")
        return self
