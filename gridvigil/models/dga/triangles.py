"""The Duval triangles: a fault zone from the shares of three gases."""

import math
from functools import cached_property
from typing import Self

from msgspec import Struct
from pydantic import model_validator

from gridvigil.models.dga.gases import Gas, PpmByGas
from gridvigil.models.dga.zones import Region, Zone, Zones, exact

GasShares = dict[str, float]
Point = tuple[float, float]


class ZoneOutline(Struct, frozen=True):
    """The polygon of one zone of a Duval triangle, for drawing."""

    zone: Zone
    points: list[Point]


class Triangle(Zones):
    # At the apex, the right corner and the left corner.
    gases: tuple[Gas, Gas, Gas]

    @model_validator(mode="after")
    def _bounds_its_gases(self) -> Self:
        self.check_axes(self.gases)
        return self

    def shares_pct(self, ppm: PpmByGas) -> GasShares | None:
        """None unless all three gases were measured, and one is present."""
        if not all(gas in ppm for gas in self.gases) or not (total := sum(ppm[gas] for gas in self.gases)):
            return None
        return {gas: exact(100 * ppm[gas] / total) for gas in self.gases}

    def diagnose(self, ppm: PpmByGas) -> Zone | None:
        shares = self.shares_pct(ppm)
        return self.zone(shares) if shares else None

    def point(self, shares_pct: GasShares) -> Point:
        """On a triangle with sides of 100, its left corner at the origin and y upwards."""
        apex, right = shares_pct[self.gases[0]], shares_pct[self.gases[1]]
        return round(right + apex / 2, 2), round(apex * math.sqrt(3) / 2, 2)

    @cached_property
    def outlines(self) -> list[ZoneOutline]:
        """One polygon for each region, to be painted in this order."""
        return [
            ZoneOutline(region.zone, list(dict.fromkeys(map(self.point, self._corners(region)))))
            for region in reversed(self.regions)
        ]

    def _corners(self, region: Region) -> list[GasShares]:
        corners: list[GasShares] = [{gas: 100.0 * (gas == pure) for gas in self.gases} for pure in self.gases]
        for sign, bounds in ((1, region.at_least | region.above), (-1, region.up_to | region.below)):
            for gas, bound in bounds.items():
                corners = _clipped(corners, gas, bound, sign)
        return corners


def _clipped(corners: list[GasShares], gas: str, bound: float, sign: int) -> list[GasShares]:
    kept = []
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        from_inside, to_inside = sign * (start[gas] - bound), sign * (end[gas] - bound)
        if from_inside >= 0:
            kept.append(start)
        if from_inside * to_inside < 0:
            along = from_inside / (from_inside - to_inside)
            kept.append({each: start[each] + along * (end[each] - start[each]) for each in start})
    return kept
