"""An enclosure's SF6 and partial-discharge signals, as an assessment shows them."""

from typing import NotRequired, TypedDict, cast

from msgspec import Struct

from gridvigil.models.signals.sf6_moisture import dew_point_c
from gridvigil.models.signals.sf6_parameters import Sf6Signals
from gridvigil.streams.assets.sf6.signals import PdEvidence, Sf6Evidence
from gridvigil.streams.events.fields.quantities import iso


class Sf6TopUp(Struct, frozen=True):
    """The gas that was added on one day."""

    time: str
    topped_up_kg: float


# Not a Struct, because a dew point that is worked out comes after the measured values, not in its own place.
class Sf6Values(TypedDict):
    """The trusted results of an enclosure's gas tests, its pressure and its leaks."""

    humidity_ppmv: NotRequired[float]
    dew_point_c: NotRequired[float | None]
    purity_pct: NotRequired[float]
    so2_ppmv: NotRequired[float]
    air_pct: NotRequired[float]
    cf4_pct: NotRequired[float]
    by_products_ppmv: NotRequired[float]
    pressure_20c_bar: float | None
    leak_pct_per_year: float | None
    leak_at_least_pct_per_year: float | None
    sudden_loss_pct: float | None
    top_ups: list[Sf6TopUp]


class Sf6AndPdValues(Sf6Values):
    """An enclosure's gas and its partial discharge."""

    pd_pattern: bool | None
    pd_growth: bool | None
    pd_magnitude_pc: float | None


def sf6_values(gas: Sf6Evidence, signals: Sf6Signals) -> Sf6Values:
    leak, loss, humidity = gas.leak(), gas.sudden_loss(), gas.levels.get("humidity_ppmv")
    pressures = (t.present for t in gas.current if t.gauge.field != "density_kg_m3" and t.gauge.corrected)
    values = cast(Sf6Values, {name: reading.value for name, reading in gas.levels.items()})
    if humidity and gas.pressure_bar and "dew_point_c" not in values:
        values["dew_point_c"] = dew_point_c(humidity.value, gas.pressure_bar, signals.magnus)
    return values | {
        "pressure_20c_bar": [None, *(bar for bar in pressures if bar is not None)][-1],
        "leak_pct_per_year": leak[1].rate_pct if leak else None,
        "leak_at_least_pct_per_year": leak[1].at_least_pct if leak else None,
        "sudden_loss_pct": loss[1] if loss else None,
        "top_ups": [Sf6TopUp(iso(time_s), kg) for time_s, kg in gas.top_ups],
    }


def sf6_and_pd_values(gas: Sf6Evidence, pd: PdEvidence, signals: Sf6Signals) -> Sf6AndPdValues:
    return {
        **sf6_values(gas, signals),
        "pd_pattern": pd.pattern,
        "pd_growth": pd.growth,
        "pd_magnitude_pc": pd.levels["magnitude_pc"].value if "magnitude_pc" in pd.levels else None,
    }
