"""One transformer as the thermal model takes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gridvigil.models.heat.parameters import Cooling, CoolingConstants, HeatTables, Paper, Size

HEAT_RUN_FIELDS = ("top_oil_rise_k", "hot_spot_rise_k", "loss_ratio")


@dataclass(frozen=True, slots=True)
class ThermalUnit:
    # With no rating, its load means nothing.
    rating_mva: float | None
    size: Size
    cooling: Cooling
    paper: Paper
    power_factor: float
    constants: CoolingConstants
    # Of the top oil, and of the two parts of the hot spot's gradient.
    time_constants_min: tuple[float, float, float]
    # The standard's difference equations hold for up to half the smallest time constant.
    longest_step_min: float


def thermal_unit(stated: Mapping[str, Any], tables: HeatTables) -> ThermalUnit:
    """From the registered fields, with the profile's defaults for the rest."""
    rating_mva, defaults = stated.get("rating_mva"), tables.defaults
    size = tables.sizes.lookup(rating_mva) if rating_mva else "large"
    cooling: Cooling = stated.get("cooling", "ONAN" if size == "small" else defaults.cooling)
    typical = tables.cooling["small_ONAN" if (size, cooling) == ("small", "ONAN") else cooling]
    constants = typical.model_copy(update={name: stated[name] for name in HEAT_RUN_FIELDS if name in stated})
    paper, power_factor = (
        stated.get("paper", defaults.paper),
        stated.get("power_factor", defaults.power_factor),
    )
    oil_min, winding_min = constants.oil_time_constant_min, constants.winding_time_constant_min
    minutes = constants.k11 * oil_min, constants.k22 * winding_min, oil_min / constants.k22
    step_min = min(winding_min, *minutes) / 2
    return ThermalUnit(rating_mva, size, cooling, paper, power_factor, constants, minutes, step_min)
