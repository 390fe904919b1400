"""The ratio methods of IEC 60599 and Rogers."""

import math
from typing import Self

from pydantic import model_validator

from gridvigil.models.dga.gases import ACETYLENE, ETHANE, ETHYLENE, HYDROGEN, METHANE, PpmByGas
from gridvigil.models.dga.zones import Zone, Zones, exact

RATIOS = {"c2h2_c2h4": (ACETYLENE, ETHYLENE), "ch4_h2": (METHANE, HYDROGEN), "c2h4_c2h6": (ETHYLENE, ETHANE)}


class RatioMethod(Zones):
    @model_validator(mode="after")
    def _bounds_ratios(self) -> Self:
        self.check_axes(RATIOS)
        return self

    def diagnose(self, ppm: PpmByGas) -> Zone | None:
        return self.zone(ratios(ppm))


def ratios(ppm: PpmByGas) -> dict[str, float]:
    """The ratios whose gases were both measured. 0 over anything is 0, and anything else over 0 infinity."""
    found = {
        name: 0.0 if not ppm[over] else exact(ppm[over] / ppm[under]) if ppm[under] else math.inf
        for name, (over, under) in RATIOS.items()
        if over in ppm and under in ppm
    }
    if not (ppm.get(METHANE) or ppm.get(HYDROGEN)):
        found.pop("ch4_h2", None)  # 0 would say that hydrogen dominates.
    return found
