"""Fault zones bounded by percentages or ratios: the shape of the triangles and the ratio methods."""

import operator
from collections.abc import Iterable, Mapping
from typing import Literal

from pydantic import Field

from gridvigil.models.tables import Parameters, Sourced

Zone = Literal["PD", "D1", "D2", "T1", "T2", "T3", "DT", "S", "O", "C", "N", "X1", "X3"]


class Region(Parameters):
    zone: Zone
    at_least: dict[str, float] = Field(default_factory=dict)
    above: dict[str, float] = Field(default_factory=dict)
    up_to: dict[str, float] = Field(default_factory=dict)
    below: dict[str, float] = Field(default_factory=dict)

    def holds(self, point: Mapping[str, float]) -> bool:
        for bounds, inside in (
            (self.at_least, operator.ge),
            (self.above, operator.gt),
            (self.up_to, operator.le),
            (self.below, operator.lt),
        ):
            for name, bound in bounds.items():
                if name not in point or not inside(point[name], bound):
                    return False
        return True


class Zones(Sourced):
    """The first region that holds a point names its zone."""

    regions: tuple[Region, ...]

    def zone(self, point: Mapping[str, float]) -> Zone | None:
        return next((region.zone for region in self.regions if region.holds(point)), None)

    def check_axes(self, axes: Iterable[str]) -> None:
        used = {name for r in self.regions for name in (*r.at_least, *r.above, *r.up_to, *r.below)}
        if strays := used - set(axes):
            raise ValueError(f"{', '.join(sorted(strays))} is not one of {', '.join(axes)}")


def exact(number: float) -> float:
    """Rounds away floating-point error, so that 0.3 / 3 falls on an edge at 0.1."""
    return round(number, 9)
