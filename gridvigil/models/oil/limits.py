"""The profile's `oil_quality` table: limits by test, voltage class, compartment and fluid."""

from bisect import bisect_left
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self, get_args

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.oil.methods import BREAKDOWN_METHODS
from gridvigil.models.oil.paper import PaperTables
from gridvigil.models.oil.water import OtherFluid
from gridvigil.models.tables import Bands, Basis, Parameters, Sourced, one_for_each

Grade = Literal["good", "fair", "poor"]
GRADES: tuple[Grade, ...] = get_args(Grade)
Severity = Literal["info", "warning", "critical"]
CompartmentKind = Literal["main_tank", "tap_changer"]
TableName = Literal[
    "iec60156",
    "d877",
    "d1816_1mm",
    "d1816_2mm",
    "moisture_ppm",
    "moisture_pct",
    "acidity_mg_koh_g",
    "ift_mn_m",
    "tan_delta_25c",
    "tan_delta_90c",
    "tan_delta_100c",
]
# The tests in which a lower result is worse.
FALLING: frozenset[str] = frozenset((*BREAKDOWN_METHODS, "ift_mn_m"))


class Limit(NamedTuple):
    """A result that is exactly on an edge takes the better grade."""

    good: float
    poor: float
    falling: bool
    source: str
    basis: Basis | None = None

    def grade(self, value: float) -> Grade:
        sign = -1 if self.falling else 1
        return GRADES[(sign * value > sign * self.good) + (sign * value > sign * self.poor)]


class ClassLimits(Sourced):
    up_to_kv: tuple[PositiveFloat, ...] = ()
    good: tuple[PositiveFloat, ...]
    poor: tuple[PositiveFloat, ...]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(low >= high for low, high in pairwise(self.up_to_kv)):
            raise ValueError("up_to_kv must rise")
        if not len(self.good) == len(self.poor) == len(self.up_to_kv) + 1:
            raise ValueError(f"good and poor each need {len(self.up_to_kv) + 1}, one more than up_to_kv")
        return self


class Danger(Sourced):
    nearly_saturated_pct: float = Field(gt=0, le=100)
    warm_oil_c: float = Field(ge=-100, le=400)
    failed_breakdown_share: float = Field(ge=0, le=1)
    same_oil_days: NonNegativeFloat


Tables = dict[TableName, ClassLimits]


class OilQualityTables(Parameters):
    main_tank: Annotated[Tables, one_for_each(get_args(TableName))]
    tap_changer: Tables
    fluids: dict[OtherFluid, Tables]
    danger: Danger
    wet_by_d1816: Annotated[dict[CompartmentKind, Bands[Severity]], one_for_each(get_args(CompartmentKind))]
    paper: PaperTables

    @model_validator(mode="after")
    def _good_is_better(self) -> Self:
        groups = {"main_tank": self.main_tank, "tap_changer": self.tap_changer}
        groups |= {f"fluids.{fluid}": tables for fluid, tables in self.fluids.items()}
        for group, tables in groups.items():
            for name, table in tables.items():
                low, high = (table.poor, table.good) if name in FALLING else (table.good, table.poor)
                if any(one > other for one, other in zip(low, high, strict=True)):
                    raise ValueError(f"{group}.{name}: good must not be worse than poor")
        return self

    def limit(self, name: TableName, kind: CompartmentKind, fluid: str, voltage_kv: float) -> Limit:
        table = self.main_tank[name]
        if kind == "tap_changer":
            table = self.tap_changer.get(name, table)
        for each, tables in self.fluids.items():
            if each == fluid:
                table = tables.get(name, table)
        place = bisect_left(table.up_to_kv, voltage_kv)
        return Limit(table.good[place], table.poor[place], name in FALLING, table.source, table.basis)
