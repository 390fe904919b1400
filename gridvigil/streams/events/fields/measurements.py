"""The measurements. All but interruptions hold only numbers, flags and choices, and are kept as series."""

from typing import Annotated

from pydantic import Field

from gridvigil.models.oil.methods import BreakdownMethod
from gridvigil.streams.events.fields.quantities import (
    Amount,
    Celsius,
    FieldGroup,
    Fraction,
    LossFactor,
    Percent,
    Picofarads,
    Ppm,
    SignedAmount,
    Text,
)

_FluidCelsius = Annotated[float, Field(ge=-100, le=400)]


class DgaFields(FieldGroup):
    h2_ppm: Ppm | None = None
    ch4_ppm: Ppm | None = None
    c2h2_ppm: Ppm | None = None
    c2h4_ppm: Ppm | None = None
    c2h6_ppm: Ppm | None = None
    co_ppm: Ppm | None = None
    co2_ppm: Ppm | None = None
    o2_ppm: Ppm | None = None
    n2_ppm: Ppm | None = None
    # From simpler monitors: the total of the combustible gases, and one sensor's weighted response to them.
    tdcg_ppm: Ppm | None = None
    composite_gas_ppm: Ppm | None = None


class OilFields(FieldGroup):
    # Of saturation. Over 100 means free water.
    moisture_pct: Annotated[float, Field(ge=0, le=10_000)] | None = None
    moisture_ppm: Ppm | None = None
    oil_temp_c: _FluidCelsius | None = None
    acidity_mg_koh_g: Amount | None = None
    breakdown_kv: Amount | None = None
    tan_delta: Amount | None = None
    furan_ppb: Amount | None = None
    breakdown_method: BreakdownMethod | None = None
    ift_mn_m: Annotated[float, Field(gt=0, le=100)] | None = None
    tan_delta_temp_c: _FluidCelsius | None = None


class TemperatureFields(FieldGroup):
    top_oil_c: _FluidCelsius | None = None
    hot_spot_c: _FluidCelsius | None = None
    ambient_temp_c: Celsius | None = None


class BushingFields(FieldGroup):
    """Of the main insulation, C1, unless the name says C2. Tan δ is a ratio."""

    capacitance_pf: Picofarads | None = None
    tan_delta: LossFactor | None = None
    c2_capacitance_pf: Picofarads | None = None
    c2_tan_delta: LossFactor | None = None


class Sf6Fields(FieldGroup):
    humidity_ppmv: Ppm | None = None
    dew_point_c: Annotated[float, Field(ge=-150, le=100)] | None = None
    purity_pct: Percent | None = None
    so2_ppmv: Ppm | None = None
    pressure_bar: Annotated[float, Field(ge=0, le=1000)] | None = None
    gas_temp_c: _FluidCelsius | None = None
    topped_up_kg: Amount | None = None


class GasTestFields(FieldGroup):
    """The rarer tests of SF6."""

    # From a sensor that corrects for temperature itself. Absolute.
    pressure_20c_bar: Annotated[float, Field(ge=0, le=1000)] | None = None
    density_kg_m3: Annotated[float, Field(ge=0, le=2000)] | None = None
    air_pct: Percent | None = None
    cf4_pct: Percent | None = None
    by_products_ppmv: Ppm | None = None


class PdFields(FieldGroup):
    pattern: bool | None = None
    growth: bool | None = None
    magnitude_pc: Amount | None = None


class LoadFields(FieldGroup):
    demand_mw: SignedAmount | None = None
    demand_mva: SignedAmount | None = None
    ambient_temp_c: Celsius | None = None


class InterruptionFields(FieldGroup):
    short_circuit: bool | None = None
    current_ka: Amount | None = None
    duration_min: Amount | None = None
    cause: Text | None = None
    planned: bool | None = None
    capacity_lost: Fraction | None = None
