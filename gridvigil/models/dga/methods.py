"""The methods that name a fault, for mineral oil and for other fluids."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from gridvigil.models.dga.gases import ACETYLENE, ByGas, Gas, PpmByGas
from gridvigil.models.dga.pentagon import Pentagon
from gridvigil.models.dga.ratios import RatioMethod
from gridvigil.models.dga.triangles import Triangle
from gridvigil.models.dga.zones import Zone
from gridvigil.models.tables import Parameters, Sourced

Fault = Literal["PD", "D1", "D2", "T1", "T2", "T3", "DT"]


class KeyGases(Sourced):
    # Most serious first.
    faults: tuple[tuple[Gas, Fault], ...]
    # Hydrocarbons that add up to less than this share of the hydrogen are traces.
    trace_share: float = Field(ge=0, le=1)


class TraceLevels(Sourced):
    # Less of a gas than this names no fault.
    least_ppm: ByGas[PositiveFloat]
    # Beside other gas, acetylene points to a discharge only above this.
    acetylene_above_ppm: NonNegativeFloat
    # From this many times `least_ppm`, a laboratory's error matters little.
    ample_times: float = Field(ge=1)

    def has_acetylene(self, ppm: PpmByGas) -> bool:
        return ppm.get(ACETYLENE, 0.0) > self.acetylene_above_ppm


class ConfidenceRules(Sourced):
    medium_from_methods: PositiveInt
    high_from_methods: PositiveInt


class DiagnosisMethods(Parameters):
    triangle_1: Triangle
    triangle_2: Triangle
    triangle_4: Triangle
    triangle_5: Triangle
    pentagon_1: Pentagon
    iec_60599: RatioMethod
    rogers: RatioMethod
    key_gases: KeyGases
    traces: TraceLevels
    confidence: ConfidenceRules

    @property
    def main_triangle(self) -> Triangle:
        return self.triangle_1

    @property
    def main_triangle_name(self) -> str:
        return "triangle_1"

    def zones(self, ppm: PpmByGas) -> dict[str, Zone | None]:
        """By each method that has a vote."""
        return {
            "triangle_1": self.triangle_1.diagnose(ppm),
            "pentagon_1": self.pentagon_1.diagnose(ppm),
            "iec_60599": self.iec_60599.diagnose(ppm),
            "rogers": self.rogers.diagnose(ppm),
        }


class FluidMethods(DiagnosisMethods):
    """For an ester or silicone. Triangle 3 replaces triangle 1, and mineral oil's methods have no vote."""

    triangle_3: Triangle
    stray_gases: tuple[Gas, ...]

    @property
    def main_triangle(self) -> Triangle:
        return self.triangle_3

    @property
    def main_triangle_name(self) -> str:
        return "triangle_3"

    def zones(self, ppm: PpmByGas) -> dict[str, Zone | None]:
        return {"triangle_3": self.triangle_3.diagnose(ppm)}
