"""The profile's tables for heat."""

from typing import Annotated, Literal, get_args

from pydantic import Field, PositiveFloat

from gridvigil.models.tables import Bands, Parameters, Share, Sourced, one_for_each

Paper = Literal["normal", "upgraded"]
Cooling = Literal["ONAN", "ONAF", "OF", "OD"]
CoolingTable = Literal["small_ONAN", Cooling]
Size = Literal["small", "medium", "large"]
Loading = Literal["normal", "long_emergency", "short_emergency"]
_Exponent = Annotated[float, Field(gt=0, le=3)]
_Limit = Annotated[float, Field(ge=40, le=300)]


class CoolingConstants(Sourced):
    oil_exponent: _Exponent
    winding_exponent: _Exponent
    k11: PositiveFloat
    k21: float = Field(ge=1)
    k22: PositiveFloat
    oil_time_constant_min: float = Field(ge=1, le=1440)
    winding_time_constant_min: float = Field(ge=1, le=1440)
    top_oil_rise_k: PositiveFloat
    # Over top oil.
    hot_spot_rise_k: PositiveFloat
    loss_ratio: PositiveFloat


class PaperAgeing(Sourced):
    normal_reference_c: _Limit
    normal_doubling_k: float = Field(ge=3)
    upgraded_reference_c: _Limit
    upgraded_activation_k: float = Field(gt=0, le=30_000)


class PaperLife(Sourced):
    hours: PositiveFloat


class HeatDefaults(Sourced):
    cooling: Cooling
    paper: Paper
    ambient_c: float = Field(ge=-60, le=60)
    power_factor: float = Field(gt=0, le=1)
    load: float = Field(ge=0, le=2)


class LoadingLimits(Sourced):
    hot_spot_c: _Limit
    top_oil_c: _Limit
    # As a share of the rating.
    load: Annotated[dict[Size, Annotated[float, Field(gt=0, le=5)]], one_for_each(get_args(Size))]


class Emergency(Sourced):
    short_hours: PositiveFloat


class Bubbling(Sourced):
    a: PositiveFloat
    b: PositiveFloat
    c: PositiveFloat
    pressure_torr: PositiveFloat
    unknown_onset_c: _Limit
    warning_margin_k: float = Field(ge=0)


class PaperWater(Sourced):
    factor: PositiveFloat
    exponent: PositiveFloat
    kelvin: PositiveFloat
    antoine: tuple[float, float, float]
    coolest_oil_c: float
    hottest_oil_c: float
    probe_days: PositiveFloat
    most_pct: PositiveFloat


class ReadingRules(Sourced):
    gap_hours: float = Field(gt=0, le=48)
    stale_hours: float = Field(gt=0, le=240)
    most_lone_load: PositiveFloat
    most_load: float = Field(gt=0, le=10)
    load_jump: PositiveFloat
    temperature_jump_k: PositiveFloat
    coldest_c: float
    hottest_ambient_c: float
    hottest_oil_c: float
    hottest_hot_spot_c: float
    near_zero_k: float = Field(ge=0)


class HeatAlerts(Sourced):
    deadband_k: PositiveFloat


class FailedCooling(Sourced):
    fit_days: int = Field(ge=1, le=400)
    least_fit_days: PositiveFloat
    offset_penalty: PositiveFloat
    smoothing_hours: PositiveFloat
    least_excess_k: PositiveFloat
    scatters: PositiveFloat
    share_of_rise: Share
    steady_hours: float = Field(gt=0, le=48)
    holds_share: Share
    stuck_k: PositiveFloat
    stuck_load_hours: PositiveFloat


class HeatTables(Parameters):
    cooling: Annotated[dict[CoolingTable, CoolingConstants], one_for_each(get_args(CoolingTable))]
    ageing: PaperAgeing
    paper_life: PaperLife
    defaults: HeatDefaults
    sizes: Bands[Size]
    limits: Annotated[dict[Loading, LoadingLimits], one_for_each(get_args(Loading))]
    emergency: Emergency
    bubbling: Bubbling
    paper_water: PaperWater
    readings: ReadingRules
    alerts: HeatAlerts
    failed_cooling: FailedCooling
