"""The profile's tables for bushings."""

from typing import Annotated, Literal, get_args

from pydantic import Field, PositiveFloat

from gridvigil.models.dga.gases import ByGas
from gridvigil.models.tables import Parameters, Sourced, one_for_each
from gridvigil.models.thresholds import Thresholds

# Oil-impregnated, resin-impregnated and resin-bonded paper.
BushingType = Literal["OIP", "RIP", "RBP"]
_ByType = Annotated[dict[str, PositiveFloat], one_for_each(get_args(BushingType))]
_Deadband = Annotated[float, Field(ge=0, lt=1)]
_Times = Annotated[float, Field(gt=1)]


class StepRules(Sourced):
    with_sisters_pct: PositiveFloat
    alone_pct: PositiveFloat
    deadband: _Deadband
    within_days: PositiveFloat


class TanDeltaLimits(Sourced):
    warning: _ByType
    critical: _ByType
    least_reference: PositiveFloat
    least_rise: PositiveFloat


class TrendRules(Sourced):
    risen_times: _Times
    online_days: tuple[PositiveFloat, ...]


class SisterRules(Sourced):
    same_outage_days: PositiveFloat
    test_wait_days: PositiveFloat
    # A monitor's reading is not judged alone while a sister has one within this time.
    wait_days: PositiveFloat
    least_shared_pct: PositiveFloat
    least_shared_times: _Times
    lasting_days: PositiveFloat
    beyond_weather_pct: PositiveFloat
    beyond_weather_times: _Times


class MonitorRules(Sourced):
    tested_within_days: PositiveFloat


class C2Limits(Sourced):
    capacitance_pct: PositiveFloat
    tan_delta: PositiveFloat


class TypicalGas(Sourced):
    ppm: ByGas[PositiveFloat]


class GasRatios(Sourced):
    pd_ch4_h2_below: PositiveFloat
    discharge_c2h2_c2h4_above: PositiveFloat
    thermal_c2h4_c2h6_above: PositiveFloat
    paper_co2_co_below: PositiveFloat
    paper_co2_co_above: PositiveFloat


class GasAlerts(Sourced):
    critical_times: _Times
    deadband: _Deadband


class BushingGasTables(Parameters):
    typical: TypicalGas
    ratios: GasRatios
    alerts: GasAlerts


class BushingTables(Parameters):
    capacitance_pct: Thresholds
    step: StepRules
    tan_delta_times: Thresholds
    tan_delta: TanDeltaLimits
    trend: TrendRules
    sisters: SisterRules
    monitor: MonitorRules
    c2: C2Limits
    gas: BushingGasTables
