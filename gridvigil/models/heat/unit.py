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
    return ThermalUnit(rating_mva, size, cooling, paper, power_factor, constants)
