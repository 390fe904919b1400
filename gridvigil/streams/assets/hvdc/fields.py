"""The registration fields of an HVDC link."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from gridvigil.models.hvdc.parameters import Arrangement, Burial, ElementType, FailureRateLevel
from gridvigil.streams.events.fields.quantities import FieldGroup, Fraction, Name, Positive, Time, WholeNumber


class LinkElement(FieldGroup):
    # Unknown keys are reported only at the top level. Here a misspelt one would silently move the target.
    model_config = ConfigDict(extra="forbid")

    type: ElementType
    name: Name | None = None
    count: Annotated[WholeNumber, Field(ge=1, le=10000)] | None = None
    length_km: Annotated[float, Field(gt=0, le=20000)] | None = None
    capacity_lost: Fraction | None = None
    circuit_mw: Positive | None = None
    bundled: bool | None = None
    in_duct: bool | None = None
    burial: Burial | None = None
    external_failures: FailureRateLevel | None = None
    internal_failures: FailureRateLevel | None = None
    failures_per_year: Annotated[float, Field(ge=0, le=1000)] | None = None
    repair_days: Annotated[float, Field(ge=0, le=3660)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.type.endswith("_cable") and self.length_km is None and self.failures_per_year is None:
            raise ValueError(f"a {self.type} needs length_km")
        if self.type == "other" and None in (self.failures_per_year, self.repair_days):
            raise ValueError("an element of type other needs failures_per_year and repair_days")
        return self


class HvdcLinkFields(FieldGroup):
    elements: Annotated[list[LinkElement], Field(max_length=200)] | None = None
    arrangement: Arrangement | None = None
    capacity_mw: Positive | None = None
    maintenance_hours: Annotated[float, Field(ge=0, le=8760)] | None = None
    records_since: Time | None = None
