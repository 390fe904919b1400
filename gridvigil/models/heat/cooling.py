"""A unit's own relation between the model's oil rise and the measured one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gridvigil.models.heat.parameters import FailedCooling

# Weighted by hours: the sums of 1, x, y, x², xy and y², where x is the model's rise and y the measured one.
FitSums = tuple[float, float, float, float, float, float]
NO_SUMS: FitSums = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class CoolingFit(NamedTuple):
    slope: float
    offset_k: float
    scatter_k: float
    days: float
    # How much the model's rise usually varies with the load.
    spread_k: float

    def rise_k(self, model_rise_k: float) -> float:
        return self.slope * model_rise_k + self.offset_k

    def allowed_excess_k(self, model_rise_k: float, rules: FailedCooling) -> float:
        share_k = rules.share_of_rise * self.rise_k(model_rise_k)
        return max(rules.least_excess_k, rules.scatters * self.scatter_k, share_k)


def with_reading(sums: FitSums, hours: float, x: float, y: float) -> FitSums:
    n, sx, sy, sxx, sxy, syy = sums
    wx, wy = hours * x, hours * y
    return n + hours, sx + wx, sy + wy, sxx + wx * x, sxy + wx * y, syy + wy * y


def fitted(sums: Sequence[float], rules: FailedCooling) -> CoolingFit | None:
    """The least-squares line. None until there are enough days of readings."""
    hours = sums[0]
    if hours < 24 * rules.least_fit_days:
        return None
    x, y, xx, xy, yy = (each / hours for each in sums[1:])
    weight = 1 + rules.offset_penalty
    slope = (xy * weight - x * y) / (xx * weight - x * x)
    offset_k = (y - slope * x) / weight
    square = yy - 2 * slope * xy - 2 * offset_k * y + slope**2 * xx + 2 * slope * offset_k * x + offset_k**2
    return CoolingFit(slope, offset_k, math.sqrt(max(square, 0)), hours / 24, math.sqrt(max(xx - x * x, 0)))
