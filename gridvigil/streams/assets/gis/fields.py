"""The fields of a GIS bay: its registration and its inspections."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from gridvigil.models.gis.indicators import (
    INDICATORS,
    SUBSYSTEMS,
    ControlCheck,
    Dirt,
    EnclosureRole,
    Weathering,
)
from gridvigil.models.gis.risk import BusinessValue, ConsequenceSeverity
from gridvigil.models.gis.susceptibility import Area
from gridvigil.streams.events.fields.quantities import (
    MAX_COMPONENTS,
    Amount,
    Cost,
    Count,
    FieldGroup,
    Name,
    SignedAmount,
    Text,
    Time,
    WholeNumber,
)

Restorable = Annotated[Name, Field(pattern=f"^({'|'.join(('all', *SUBSYSTEMS, *INDICATORS))})$")]
DesignLimit = Annotated[WholeNumber, Field(ge=1, le=10**9)]


def _check_arrester_cost(arrester_cost: float | None, cost: float) -> None:
    if arrester_cost is not None and arrester_cost > cost:
        raise ValueError("arrester_cost is a part of cost, so it cannot be more")


class Payment(FieldGroup):
    model_config = ConfigDict(extra="forbid")

    year: Annotated[float, Field(ge=0, le=200)]
    cost: Cost
    arrester_cost: Cost | None = None

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        _check_arrester_cost(self.arrester_cost, self.cost)
        return self


class Treatment(FieldGroup):
    """One option for lowering a bay's risk."""

    model_config = ConfigDict(extra="forbid")

    duration_months: Annotated[float, Field(ge=0, le=1200)]
    # Paid now, or already a present value.
    cost: Cost
    later_costs: Annotated[list[Payment], Field(max_length=100)] | None = None
    # Subsystems or indicators, or "all".
    restores: Annotated[list[Restorable], Field(max_length=30)] | None = None
    restores_to: Literal["good", "very_good"] | None = None
    new_arrester: bool | None = None
    consequences: dict[BusinessValue, ConsequenceSeverity] | None = None
    deal_breaker: Text | None = None
    # The part of `cost` that is for surge arresters. The sensitivity analysis raises it.
    arrester_cost: Cost | None = None

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        _check_arrester_cost(self.arrester_cost, self.cost)
        return self


class BayFields(FieldGroup):
    enclosures: Annotated[dict[Name, EnclosureRole], Field(max_length=MAX_COMPONENTS)] | None = None
    area: Area | None = None
    overhead_line: bool | None = None
    lightning_per_km2_year: Amount | None = None
    arrester_installed: Time | None = None
    overhauled: Time | None = None
    seals: Annotated[WholeNumber, Field(ge=1, le=2)] | None = None
    absorbent: bool | None = None
    unsolved_maintenance: bool | None = None
    early_failures: bool | None = None
    drive: Literal["spring", "hydraulic", "pneumatic"] | None = None
    operations_limit: DesignLimit | None = None
    short_circuit_limit: DesignLimit | None = None
    short_circuit_limit_ka: Annotated[float, Field(ge=1, le=1e9)] | None = None
    records_since: Time | None = None
    consequences: dict[BusinessValue, ConsequenceSeverity] | None = None
    energy_not_served_mwh: Amount | None = None
    extra_fuel_cost: Cost | None = None
    treatments: Annotated[dict[Name, Treatment], Field(max_length=20)] | None = None
    # Its breakers that are assets of their own.
    breakers: Annotated[list[Name], Field(max_length=MAX_COMPONENTS)] | None = None


class BayInspectionFields(FieldGroup):
    short_circuits: Count | None = None
    short_circuit_total_ka: Amount | None = None
    contact_resistance_change_pct: SignedAmount | None = None
    hot_spot: bool | None = None
    operations: Count | None = None
    replenishments_per_year: Amount | None = None
    contact_timing_change_pct: SignedAmount | None = None
    travel_ok: bool | None = None
    motor_current_change_pct: SignedAmount | None = None
    motor_ok: bool | None = None
    cubicle_corrosion: Dirt | None = None
    cubicle_dust: Dirt | None = None
    cubicle_hot_spot: bool | None = None
    control_check: ControlCheck | None = None
    corrosion: Weathering | None = None
    pollution: Weathering | None = None
    foundation_ok: bool | None = None
    arrester_surges: Count | None = None
    arrester_hot_spot: bool | None = None
