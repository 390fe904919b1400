"""The oil condition factor (NARA §4.1.2, Eq 23)."""

import math
from functools import partial
from typing import Annotated, Self, get_args

import numpy as np
from msgspec.structs import replace
from pydantic import Field, PositiveFloat

from gridvigil.models.ages import YEAR_S, day_start_s
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.memo import remembered
from gridvigil.models.nara.method.factors import (
    ASSUMED,
    NO_DATA,
    FactorBands,
    WeightedBands,
    never_lowering,
    sum_in_band,
    weighted,
    weighted_sample,
)
from gridvigil.models.oil.methods import METHOD_NAMES, BreakdownMethod, breakdown_method
from gridvigil.models.oil.water import SATURATED_PCT, ZERO_CELSIUS_K, OtherFluid, Saturation, saturation_pct
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Parameters, Sourced, one_for_each
from gridvigil.models.wording import as_given, number
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term

# Without all of these, the oil has not been shown to be good.
_ESSENTIAL = ("moisture_pct", "acidity_mg_koh_g", "breakdown_kv")
OIL_TESTS = (*_ESSENTIAL, "moisture_ppm", "tan_delta")


class BreakdownToIec(Sourced):
    """What an ASTM breakdown voltage is multiplied by, to be scored on bands for IEC 60156."""

    d877: PositiveFloat
    d1816_1mm: PositiveFloat
    d1816_2mm: PositiveFloat

    def ratio(self, method: BreakdownMethod) -> float:
        return 1.0 if method == "iec60156" else float(getattr(self, method))


class OilSampling(Sourced):
    valid_years: PositiveFloat
    default_temp_c: float = Field(ge=-100, le=400)


class TanDeltaTest(Sourced):
    """The temperature that the bands of tan δ are for."""

    temp_c: float = Field(ge=-100, le=400)


class OilTests(Parameters):
    """The tables that apply to the oil of any component."""

    # Of mineral oil.
    saturation: Saturation
    other_fluids: Annotated[dict[OtherFluid, Saturation], one_for_each(get_args(OtherFluid))]
    breakdown_to_iec: BreakdownToIec
    sampling: OilSampling
    tan_delta_test: TanDeltaTest

    def of_fluid(self, fluid: str) -> Self:
        """With that fluid's solubility as `saturation`."""
        for each, saturation in self.other_fluids.items():
            if each == fluid:
                return self.model_copy(update={"saturation": saturation})
        return self


class OilScoreTables(Parameters):
    moisture_pct: WeightedBands
    breakdown_kv: WeightedBands
    acidity_mg_koh_g: WeightedBands
    tan_delta: WeightedBands
    score: FactorBands


def oil_factor(samples: Samples, as_of_s: float, tables: OilScoreTables, tests: OilTests) -> Factor:
    """From the latest result of each test, until it is too old."""
    return _of_valid(samples.since(day_start_s(as_of_s) - tests.sampling.valid_years * YEAR_S), tables, tests)


@remembered
def _of_valid(samples: Samples, tables: OilScoreTables, tests: OilTests) -> Factor:
    parts = _moisture(samples, tables.moisture_pct, tests)
    parts += _breakdown(samples, tables.breakdown_kv, tests)
    for field in ("acidity_mg_koh_g", "tan_delta"):
        if reading := samples.latest(field):
            parts.append(weighted_sample(field, reading, getattr(tables, field), samples))
    if not parts:
        return Factor("oil", 1.0, note=NO_DATA)
    factor = sum_in_band("oil", parts, tables.score)
    lacking = [field for field in _ESSENTIAL if all(part.name != field for part in parts)]
    return never_lowering(factor, ", ".join(lacking)) if lacking else factor


def _breakdown(samples: Samples, table: WeightedBands, tests: OilTests) -> list[Factor]:
    if (measured := samples.latest("breakdown_kv")) is None:
        return []
    method = breakdown_method(samples.condition_of_latest("breakdown_method"))
    if method == "iec60156":
        return [weighted_sample("breakdown_kv", measured, table, samples)]
    iec_kv = measured.value * tests.breakdown_to_iec.ratio(method)
    note = (
        f"{ASSUMED}breakdown_kv of {as_given(measured.value)} by {METHOD_NAMES[method]} "
        f"is scored as {number(iec_kv)} by IEC 60156"
    )

    def converted(sheet: Sheet) -> Term:
        kv, to_iec = sheet.input(samples.confirming("breakdown_kv", measured)), tests.breakdown_to_iec
        return sheet.line("kV by IEC 60156", kv * sheet.given("ratio", to_iec.ratio(method), to_iec))

    scored = weighted("breakdown_kv", replace(measured, value=iec_kv), table, converted)
    return [replace(scored, reading=measured, note=note)]


def _moisture(samples: Samples, table: WeightedBands, tests: OilTests) -> list[Factor]:
    pct, ppm = samples.latest("moisture_pct"), samples.latest("moisture_ppm")
    if ppm is None or (pct is not None and pct.time_s >= ppm.time_s):
        if pct is None:
            return []
        factor = weighted_sample("moisture_pct", pct, table, samples)
        return [replace(factor, note="free water" if pct.value > SATURATED_PCT else None)]
    row = np.flatnonzero(~np.isnan(samples.column("moisture_ppm")))[-1]
    temp_c = float(samples.column("oil_temp_c")[row])
    note = f"{as_given(ppm.value)} ppm at {as_given(temp_c)} °C"
    if math.isnan(temp_c):
        temp_c = tests.sampling.default_temp_c
        note = f"{ASSUMED}oil at {as_given(temp_c)} °C, as moisture_ppm came with no oil_temp_c"
    converted = replace(ppm, value=saturation_pct(ppm.value, temp_c, tests.saturation))
    share = partial(_saturation_working, samples, ppm, temp_c, tests.saturation)
    return [replace(weighted("moisture_pct", converted, table, share), note=note)]


def _saturation_working(
    samples: Samples, ppm: Reading[float], temp_c: float, fluid: Saturation, sheet: Sheet
) -> Term:
    water = sheet.read("moisture_ppm", ppm, samples.confirming("moisture_ppm", ppm))
    a, b = sheet.given("solubility A", fluid.a, fluid), sheet.given("solubility B", fluid.b, fluid)
    kelvin = sheet.given("oil_temp_c", temp_c) + ZERO_CELSIUS_K
    return sheet.line(
        "% of saturation", 100 * water / sheet.line("saturation in ppm", 10 ** (a - b / kelvin))
    )
