"""How a class's reference failure scales with an asset's voltage and rating."""

import math
from bisect import bisect_right
from itertools import pairwise
from typing import Literal, Self, get_args

from msgspec import Struct
from pydantic import Field, PositiveFloat, model_validator

from gridvigil.models.tables import Parameters, Sourced

Quantity = Literal["financial", "safety", "environment", "demand_mva"]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)


class VoltageClasses(Sourced):
    """Mean costs and demand by voltage. Only their ratios to the last class, the reference, are used."""

    voltage_kv: tuple[PositiveFloat, ...] = Field(min_length=1)
    financial: tuple[PositiveFloat, ...]
    safety: tuple[PositiveFloat, ...]
    environment: tuple[PositiveFloat, ...]
    # Also the usual rating of the class.
    demand_mva: tuple[PositiveFloat, ...]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(low >= high for low, high in pairwise(self.voltage_kv)):
            raise ValueError("voltage_kv must rise")
        for name in QUANTITIES:
            if len(values := getattr(self, name)) != len(self.voltage_kv):
                raise ValueError(f"{name} needs {len(self.voltage_kv)} entries, one for each voltage_kv")
            if any(low > high for low, high in pairwise(values)):
                raise ValueError(f"{name} must not fall as the voltage rises")
        return self


class Exponents(Parameters):
    financial: float = Field(ge=0, le=3)
    safety: float = Field(ge=0, le=3)
    environment: float = Field(ge=0, le=3)
    demand_mva: float = Field(ge=0, le=3)


class SizeScaling(Sourced):
    # Above the last class, for an asset of the usual rating.
    voltage_exponent: Exponents
    # Of the asset's rating over the usual one for its voltage.
    rating_exponent: Exponents

    @property
    def follows_rating(self) -> bool:
        return any(getattr(self.rating_exponent, name) for name in QUANTITIES)


class SizeTables(Parameters):
    classes: VoltageClasses
    scaling: SizeScaling
    # The quantities whose reference figures hold for an asset of any size.
    unscaled: tuple[Quantity, ...] | None = None


class Size(Struct, frozen=True):
    """The factors on a class's reference figures, and the voltage and rating that they are for."""

    financial: float = 1.0
    safety: float = 1.0
    environment: float = 1.0
    demand_mva: float = 1.0
    # None if the class has no tables of size.
    voltage_kv: float | None = None
    # None if the rating plays no part.
    rating_mva: float | None = None


def size_of(voltage_kv: float | None, rating_mva: float | None, tables: SizeTables | None) -> Size:
    """With no rating, an asset has the usual one for its voltage."""
    if tables is None:
        return Size()
    rating_mva = rating_mva if tables.scaling.follows_rating else None
    voltage_kv = voltage_kv or _voltage_for(rating_mva, tables)
    usual_mva = at_voltage("demand_mva", voltage_kv, tables)
    rating_mva = rating_mva or usual_mva

    def factor(name: Quantity) -> float:
        if name in (tables.unscaled or ()):
            return 1.0
        by_rating = math.pow(rating_mva / usual_mva, getattr(tables.scaling.rating_exponent, name))
        reference: float = getattr(tables.classes, name)[-1]
        return at_voltage(name, voltage_kv, tables) / reference * by_rating

    financial, safety, environment, demand = map(factor, QUANTITIES)
    rated = rating_mva if tables.scaling.follows_rating else None
    return Size(financial, safety, environment, demand, voltage_kv, rated)


def class_below(voltage_kv: float, classes: VoltageClasses) -> int:
    """The place of the highest class at or below this voltage, or else of the lowest."""
    return max(bisect_right(classes.voltage_kv, voltage_kv) - 1, 0)


def at_voltage(name: Quantity, voltage_kv: float, tables: SizeTables) -> float:
    """A power law between classes and above the last. Below the first it is that class's figure."""
    kv, place = tables.classes.voltage_kv, class_below(voltage_kv, tables.classes)
    values: tuple[float, ...] = getattr(tables.classes, name)
    if voltage_kv <= kv[place]:
        return values[place]
    if place == len(kv) - 1:
        exponent = getattr(tables.scaling.voltage_exponent, name)
    else:
        exponent = math.log(values[place + 1] / values[place]) / math.log(kv[place + 1] / kv[place])
    return values[place] * math.pow(voltage_kv / kv[place], exponent)


def _voltage_for(rating_mva: float | None, tables: SizeTables) -> float:
    """The voltage at which this rating is usual, but never one that is cheaper than the reference's."""
    reference_kv, reference_mva = tables.classes.voltage_kv[-1], tables.classes.demand_mva[-1]
    # A rating is usually in proportion to the voltage at least, which also keeps the result finite.
    exponent = max(tables.scaling.voltage_exponent.demand_mva, 1.0)
    return reference_kv * math.pow(max((rating_mva or 0.0) / reference_mva, 1.0), 1 / exponent)
