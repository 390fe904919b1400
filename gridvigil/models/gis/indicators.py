"""The 24 condition indicators and their norms (Purnomoadi 2020, Table 4.2 and §4.4.1)."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt, model_validator

from gridvigil.models.tables import Bands, Grades, Parameters, Sourced

Subsystem = Literal["primary", "dielectric", "driving", "secondary", "construction"]
EnclosureRole = Literal["breaker", "switch", "passive"]
ConditionCode = Literal[1, 3, 10, 30, 100]
Dirt = Literal["none", "slight", "severe", "massive"]
Weathering = Literal["none", "slight", "moderate", "severe", "catastrophic"]
ControlCheck = Literal["ok", "indicator_fails", "relay_fails"]
HumidityApproach = Literal["statistics", "deterministic", "manufacturer", "iec", "cigre"]

SUBSYSTEMS: tuple[Subsystem, ...] = get_args(Subsystem)
SWITCHING_SUBSYSTEMS = ("driving", "secondary")
CODES: tuple[int, ...] = get_args(ConditionCode)
CONDITIONS = ("very good", "good", "moderate", "bad", "very bad")


@dataclass(frozen=True, slots=True)
class Indicator:
    id: str
    name: str
    subsystem: Subsystem
    roles: tuple[EnclosureRole, ...]
    # The event fields that supply it.
    needs: str


_ALL: tuple[EnclosureRole, ...] = get_args(EnclosureRole)
_SWITCHING, _BREAKER, _SWITCH = _ALL[:2], _ALL[:1], _ALL[1:2]

INDICATORS = {
    indicator.name: indicator
    for indicator in (
        Indicator("P1.1", "short_circuit_current", "primary", _BREAKER, "short_circuit_limit_ka"),
        Indicator("P1.2", "short_circuit_count", "primary", _BREAKER, "short_circuit_limit"),
        Indicator("P2.1", "contact_resistance", "primary", _SWITCHING, "contact_resistance_change_pct"),
        Indicator("P2.2", "hot_spot", "primary", _ALL, "hot_spot"),
        Indicator("D1.1", "pressure_leak", "dielectric", _ALL, "pressure_bar"),
        Indicator("D1.2", "density_leak", "dielectric", _ALL, "density_kg_m3"),
        Indicator("D2.1", "purity", "dielectric", _ALL, "purity_pct"),
        Indicator("D2.2", "so2", "dielectric", _ALL, "so2_ppmv"),
        Indicator("D2.3", "by_products", "dielectric", _ALL, "by_products_ppmv"),
        Indicator("D2.4", "partial_discharge", "dielectric", _ALL, "pattern"),
        Indicator("D2.5", "humidity", "dielectric", _ALL, "humidity_ppmv"),
        Indicator("D2.6", "dew_point", "dielectric", _ALL, "dew_point_c"),
        Indicator("E1.1", "operations", "driving", _SWITCHING, "operations"),
        Indicator("E1.2", "compressor", "driving", _BREAKER, "replenishments_per_year"),
        Indicator("E2.1", "contact_timing", "driving", _BREAKER, "contact_timing_change_pct"),
        Indicator("E2.2", "contact_travel", "driving", _BREAKER, "travel_ok"),
        Indicator("E2.3", "motor_current", "driving", _SWITCH, "motor_current_change_pct"),
        Indicator("S1.1", "cubicle_corrosion", "secondary", _SWITCHING, "cubicle_corrosion"),
        Indicator("S1.2", "cubicle_dust", "secondary", _SWITCHING, "cubicle_dust"),
        Indicator("S2.1", "cubicle_hot_spot", "secondary", _SWITCHING, "cubicle_hot_spot"),
        Indicator("S2.2", "control_check", "secondary", _SWITCHING, "control_check"),
        Indicator("C1.1", "corrosion", "construction", _ALL, "corrosion"),
        Indicator("C1.2", "pollution", "construction", _ALL, "pollution"),
        Indicator("C1.3", "foundation", "construction", _ALL, "foundation_ok"),
    )
}

G = TypeVar("G", bound=Grades[Any])


def requiring_grades(grades: object) -> AfterValidator:
    """Refuses a table of grades that lacks one of a Literal's values, or has another."""

    def check(table: G) -> G:
        if set(table.values) != set(get_args(grades)):
            raise ValueError(f"values needs exactly these grades: {', '.join(get_args(grades))}")
        return table

    return AfterValidator(check)


class PassFailCodes(Sourced):
    """The codes of a check that is passed or failed."""

    passed: ConditionCode
    failed: ConditionCode


class DischargeCodes(Sourced):
    neither: ConditionCode
    pattern: ConditionCode
    pattern_and_growth: ConditionCode


class GrowthAloneCodes(Sourced):
    pattern_unknown: ConditionCode
    no_pattern: ConditionCode


class HumidityNorm(Parameters):
    breaker: Bands[ConditionCode]
    other: Bands[ConditionCode]


class HumidityNorms(Parameters):
    approach: HumidityApproach
    approaches: dict[HumidityApproach, HumidityNorm]

    @model_validator(mode="after")
    def _chosen_exists(self) -> Self:
        if self.approach not in self.approaches:
            raise ValueError(f"approaches has no {self.approach}")
        return self

    def bands(self, role: EnclosureRole | None) -> Bands[ConditionCode]:
        """An enclosure of unknown role gets the breaker's norm, the stricter one."""
        norm = self.approaches[self.approach]
        return norm.breaker if role in ("breaker", None) else norm.other


class NormDefaults(Sourced):
    operations_limit: PositiveInt
    breaker_pressure_bar: PositiveFloat
    other_pressure_bar: PositiveFloat
    # An alert on a monitor's reading holds until the reading is this share clear of the band.
    deadband: float = Field(ge=0, lt=1)


class Norms(Parameters):
    short_circuit_pct: Bands[ConditionCode]
    contact_resistance_change_pct: Bands[ConditionCode]
    leak_pct_per_year: Bands[ConditionCode]
    purity_pct: Bands[ConditionCode]
    so2_ppmv: Bands[ConditionCode]
    air_pct: Bands[ConditionCode]
    cf4_pct: Bands[ConditionCode]
    by_products_ppmv: Bands[ConditionCode]
    discharge: DischargeCodes
    growth_alone: GrowthAloneCodes
    humidity: HumidityNorms
    operations_pct: Bands[ConditionCode]
    replenishments_per_year: Bands[ConditionCode]
    contact_timing_change_pct: Bands[ConditionCode]
    motor_current_change_pct: Bands[ConditionCode]
    cubicle: Annotated[Grades[ConditionCode], requiring_grades(Dirt)]
    control_check: Annotated[Grades[ConditionCode], requiring_grades(ControlCheck)]
    weathering: Annotated[Grades[ConditionCode], requiring_grades(Weathering)]
    verdict: PassFailCodes
    defaults: NormDefaults


def discharge_code(pattern: bool | None, growth: bool | None, norms: Norms) -> tuple[int, Sourced] | None:
    """D2.4, with the table that gave it. Table 4.7 has no row for growth without a pattern."""
    table, alone = norms.discharge, norms.growth_alone
    if pattern:
        return (table.pattern_and_growth if growth else table.pattern), table
    if growth:
        return (alone.pattern_unknown if pattern is None else alone.no_pattern), alone
    return None if pattern is None else (table.neither, table)
