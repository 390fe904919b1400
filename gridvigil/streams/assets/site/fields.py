"""The registration fields of a substation."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from gridvigil.models.site.common_cause import MOST_UNITS
from gridvigil.models.site.parameters import CommonCauseControl, Containment, EquipmentType, Sector
from gridvigil.streams.events.fields.quantities import (
    Amount,
    Cost,
    FieldGroup,
    Fraction,
    Name,
    Time,
    WholeNumber,
)

Megawatts = Annotated[float, Field(ge=0, le=1e5)]
Days = Annotated[float, Field(ge=0, le=3660)]


class _NestedFields(FieldGroup):
    # Unknown keys are reported only at the top level. Here a misspelt one would silently change the risk.
    model_config = ConfigDict(extra="forbid")


class SiteFeeder(_NestedFields):
    name: Name
    failures_per_year: Annotated[float, Field(ge=0, le=1000)]
    outage_hours: Annotated[float, Field(ge=0, le=8760)]
    mean_mw: Megawatts | None = None
    peak_mw: Megawatts | None = None
    capacity_mw: Megawatts | None = None

    @model_validator(mode="after")
    def _has_load(self) -> Self:
        if self.mean_mw is None and self.peak_mw is None and self.capacity_mw is None:
            raise ValueError("a feeder needs mean_mw, peak_mw or capacity_mw")
        return self


class SiteEquipment(_NestedFields):
    type: EquipmentType
    name: Name | None = None
    count: Annotated[WholeNumber, Field(ge=1, le=10000)] | None = None
    installed: Time | None = None
    replacement_cost: Cost | None = None
    identical: bool | None = None


class SiteOption(_NestedFields):
    name: Name
    capex: Cost | None = None
    opex_per_year: Annotated[float, Field(ge=-1e11, le=1e11)] | None = None
    year: Annotated[WholeNumber, Field(ge=0, le=100)] | None = None
    replace: Annotated[list[Name], Field(max_length=MOST_UNITS)] | None = None
    failure_rate_factor: Annotated[float, Field(ge=0, le=100)] | None = None
    add_unit_mw: Annotated[float, Field(gt=0, le=1e5)] | None = None
    spare_days: Days | None = None
    transfer_mw: Megawatts | None = None
    demand_response_mw: Megawatts | None = None


class SpareFields(FieldGroup):
    """Whether there is a spare for a transformer, or for all those at a substation."""

    spare_available: bool | None = None


class SubstationFields(FieldGroup):
    parallel_units: Annotated[list[Name], Field(max_length=MOST_UNITS)] | None = None
    transformer_count: Annotated[WholeNumber, Field(ge=1, le=MOST_UNITS)] | None = None
    transformer_rating_mva: Megawatts | None = None
    power_factor: Annotated[float, Field(gt=0, le=1)] | None = None
    n_rating_mw: Megawatts | None = None
    n_1_rating_mw: Megawatts | None = None
    n_2_rating_mw: Megawatts | None = None
    n_3_rating_mw: Megawatts | None = None
    transfer_mw: Megawatts | None = None

    peak_demand_mw: Megawatts | None = None
    peak_demand_poe10_mw: Megawatts | None = None
    demand_growth_pct: Annotated[float, Field(ge=-20, le=20)] | None = None
    customer_mix: dict[Sector, Amount] | None = None
    cbd: bool | None = None
    vcr_per_mwh: Annotated[float, Field(ge=0, le=1e7)] | None = None
    vcr_reference: Name | None = None

    spare_days: Days | None = None
    identical_units: bool | None = None
    common_cause_controls: Annotated[list[CommonCauseControl], Field(max_length=4)] | None = None
    common_cause_beta: Fraction | None = None
    common_cause_gamma: Fraction | None = None

    oil_containment: Containment | None = None
    water_course_m: Amount | None = None
    shallow_groundwater: bool | None = None
    pcb: bool | None = None
    fire_probability: Fraction | None = None
    fire_cost: Cost | None = None
    noise_excess_db: Annotated[float, Field(ge=-200, le=200)] | None = None
    noise_homes: Annotated[WholeNumber, Field(ge=0, le=10**6)] | None = None

    feeders: Annotated[list[SiteFeeder], Field(max_length=100)] | None = None
    equipment: Annotated[list[SiteEquipment], Field(max_length=100)] | None = None
    options: Annotated[list[SiteOption], Field(max_length=20)] | None = None
    risk_limit: Annotated[float, Field(ge=1, le=1e11)] | None = None
