"""Water in SF6: the Magnus formula (Purnomoadi 2020, Eq 4.1-4.2 and 4.10-4.12)."""

import math

from pydantic import Field, PositiveFloat

from gridvigil.models.tables import Sourced
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, exp, literal

_PA_PER_BAR = 1e5
_MILLION = 1e6


class Magnus(Sourced):
    pressure_pa: PositiveFloat
    water_slope: PositiveFloat
    water_offset_c: float = Field(gt=150)
    ice_slope: PositiveFloat
    ice_offset_c: float = Field(gt=150)


def humidity_ppmv(dew_point_c: float, pressure_bar: float, magnus: Magnus) -> float:
    """The humidity at which gas at this absolute pressure condenses at this temperature."""
    slope, offset_c = _constants(dew_point_c >= 0, magnus)
    vapour_pa = magnus.pressure_pa * math.exp(slope * dew_point_c / (offset_c + dew_point_c))
    dry_pa = pressure_bar * _PA_PER_BAR - vapour_pa
    return _MILLION if dry_pa <= vapour_pa else vapour_pa / dry_pa * _MILLION


def humidity_working(sheet: Sheet, dew_point_c: Term, pressure_bar: Term, magnus: Magnus) -> Term:
    """`humidity_ppmv`, written out."""
    slope, offset_c = _constants(dew_point_c.value >= 0, magnus)
    rise = sheet.given("slope", slope, magnus) * dew_point_c
    exponent = rise / (sheet.given("offset", offset_c, magnus) + dew_point_c)
    vapour = sheet.line(
        "water's pressure in Pa", sheet.given("Pa", magnus.pressure_pa, magnus) * exp(exponent)
    )
    dry = pressure_bar * _PA_PER_BAR - vapour
    if dry.value <= vapour.value:
        sheet.because = "The gas would be more water than SF6."
        return literal(_MILLION)
    return vapour / dry * _MILLION


def dew_point_c(humidity_ppmv: float, pressure_bar: float, magnus: Magnus) -> float | None:
    """At the gas's own pressure. None for gas with no water, which has no dew point."""
    share = humidity_ppmv * pressure_bar * _PA_PER_BAR / (humidity_ppmv + _MILLION) / magnus.pressure_pa
    if share <= 0:
        return None
    slope, offset_c = _constants(share >= 1, magnus)
    return offset_c * math.log(share) / (slope - math.log(share))


def _constants(over_water: bool, magnus: Magnus) -> tuple[float, float]:
    if over_water:
        return magnus.water_slope, magnus.water_offset_c
    return magnus.ice_slope, magnus.ice_offset_c
