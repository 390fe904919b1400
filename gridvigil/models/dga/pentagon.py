"""Duval pentagon 1: a fault zone from the shares of all five fault gases."""

import math
from typing import Annotated

from pydantic import Field

from gridvigil.models.dga.gases import ACETYLENE, ETHANE, ETHYLENE, HYDROGEN, METHANE, PpmByGas
from gridvigil.models.dga.triangles import Point
from gridvigil.models.dga.zones import Zone, exact
from gridvigil.models.tables import Sourced

# Anticlockwise from the top.
_AXES = {
    gas: math.radians(90 + 72 * place)
    for place, gas in enumerate((HYDROGEN, ETHANE, METHANE, ETHYLENE, ACETYLENE))
}


class Pentagon(Sourced):
    zones: dict[Zone, Annotated[tuple[Point, ...], Field(min_length=3)]]

    def diagnose(self, ppm: PpmByGas) -> Zone | None:
        if (point := centroid(ppm)) is None:
            return None
        return next((zone for zone, corners in self.zones.items() if _inside(point, corners)), None)


def centroid(ppm: PpmByGas) -> Point | None:
    """The centre of the area that the five shares span. None unless two neighbouring gases are present."""
    if not _AXES.keys() <= ppm.keys() or not (total := sum(ppm[gas] for gas in _AXES)):
        return None
    shares = [(100 * ppm[gas] / total, angle) for gas, angle in _AXES.items()]
    corners = [(share * math.cos(angle), share * math.sin(angle)) for share, angle in shares]
    area = x = y = 0.0
    for (x0, y0), (x1, y1) in zip(corners, corners[1:] + corners[:1], strict=True):
        cross = x0 * y1 - x1 * y0
        area, x, y = area + cross, x + (x0 + x1) * cross, y + (y0 + y1) * cross
    return (exact(x / (3 * area)), exact(y / (3 * area))) if exact(area) > 0 else None


def _inside(point: Point, corners: tuple[Point, ...]) -> bool:
    x, y = point
    crossings = sum(
        (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0)
        for (x0, y0), (x1, y1) in zip(corners, corners[1:] + corners[:1], strict=True)
    )
    return crossings % 2 == 1
