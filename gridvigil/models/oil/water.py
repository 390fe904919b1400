"""How much water an insulating liquid can hold."""

import math
from typing import Literal

from pydantic import Field

from gridvigil.models.tables import Sourced

OtherFluid = Literal["natural_ester", "synthetic_ester", "silicone"]
ZERO_CELSIUS_K = 273.15
# Above this, the oil holds free water.
SATURATED_PCT = 100


class Saturation(Sourced):
    """Oil holds 10 ** (a - b / kelvin) ppm of water."""

    a: float = Field(gt=0, le=20)
    b: float = Field(gt=0, le=10_000)


def saturation_pct(moisture_ppm: float, oil_temp_c: float, saturation: Saturation) -> float:
    return 100 * moisture_ppm / math.pow(10, saturation.a - saturation.b / (oil_temp_c + ZERO_CELSIUS_K))
