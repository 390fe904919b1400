"""The oil condition factor (NARA §4.1.2, Eq 23)."""

import dataclasses
import math

import numpy as np
from msgspec.structs import replace
from pydantic import Field, PositiveFloat

from gridvigil.models.ages import YEAR_S, day_start_s
from gridvigil.models.evidence import Factor
from gridvigil.models.nara.method.factors import (
    ASSUMED,
    NO_DATA,
    FactorBands,
    WeightedBands,
    in_band,
    never_lowering,
    size,
    weighted,
)
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Parameters, Sourced
from gridvigil.models.wording import as_given

_ZERO_CELSIUS_K = 273.15
# Above this, the oil holds free water.
SATURATED_PCT = 100
# Without all of these, the oil has not been shown to be good.
_ESSENTIAL = ("moisture_pct", "acidity_mg_koh_g", "breakdown_kv")
OIL_TESTS = (*_ESSENTIAL, "moisture_ppm", "tan_delta")


class Saturation(Sourced):
    """Oil holds 10 ** (a - b / kelvin) ppm of water."""

    a: float = Field(gt=0, le=20)
    b: float = Field(gt=0, le=10_000)


class OilSampling(Sourced):
    valid_years: PositiveFloat
    default_temp_c: float = Field(ge=-100, le=400)


class TanDeltaTest(Sourced):
    """The temperature that the bands of tan δ are for."""

    temp_c: float = Field(ge=-100, le=400)


class OilTests(Parameters):
    """The tables that apply to the oil of any component."""

    saturation: Saturation
    sampling: OilSampling
    tan_delta_test: TanDeltaTest


class OilScoreTables(Parameters):
    moisture_pct: WeightedBands
    breakdown_kv: WeightedBands
    acidity_mg_koh_g: WeightedBands
    tan_delta: WeightedBands
    score: FactorBands


def saturation_pct(moisture_ppm: float, oil_temp_c: float, saturation: Saturation) -> float:
    return 100 * moisture_ppm / math.pow(10, saturation.a - saturation.b / (oil_temp_c + _ZERO_CELSIUS_K))


def with_saturation(samples: Samples, tests: OilTests) -> Samples:
    """With `moisture_pct` worked out for each sample that gave only `moisture_ppm`."""
    if "moisture_ppm" not in samples.fields:
        return samples
    others = tuple(field for field in samples.fields if field != "moisture_pct")
    temps_c = np.nan_to_num(samples.column("oil_temp_c"), nan=tests.sampling.default_temp_c)
    holds_ppm = 10 ** (tests.saturation.a - tests.saturation.b / (temps_c + _ZERO_CELSIUS_K))
    pct = samples.column("moisture_pct")
    pct = np.where(np.isnan(pct), 100 * samples.column("moisture_ppm") / holds_ppm, pct)
    values = np.column_stack([samples.columns(others), pct])
    return dataclasses.replace(samples, fields=(*others, "moisture_pct"), values=values)


def oil_factor(samples: Samples, as_of_s: float, tables: OilScoreTables, tests: OilTests) -> Factor:
    """From the latest result of each test, until it is too old."""
    if len(samples):
        samples = samples.since(day_start_s(as_of_s) - tests.sampling.valid_years * YEAR_S)
    parts = _moisture(samples, tables.moisture_pct, tests)
    for field in ("breakdown_kv", "acidity_mg_koh_g", "tan_delta"):
        if reading := samples.latest(field):
            parts.append(weighted(field, reading, getattr(tables, field)))
    if not parts:
        return Factor("oil", 1.0, note=NO_DATA)
    score = sum(map(size, parts))
    factor = in_band("oil", score, tables.score, parts=parts, note=f"score {as_given(score)}")
    lacking = [field for field in _ESSENTIAL if all(part.name != field for part in parts)]
    return never_lowering(factor, ", ".join(lacking)) if lacking else factor


def _moisture(samples: Samples, table: WeightedBands, tests: OilTests) -> list[Factor]:
    pct, ppm = samples.latest("moisture_pct"), samples.latest("moisture_ppm")
    if ppm is None or (pct is not None and pct.time_s >= ppm.time_s):
        if pct is None:
            return []
        return [
            replace(
                weighted("moisture_pct", pct, table), note="free water" if pct.value > SATURATED_PCT else None
            )
        ]
    row = np.flatnonzero(~np.isnan(samples.column("moisture_ppm")))[-1]
    temp_c = float(samples.column("oil_temp_c")[row])
    note = f"{as_given(ppm.value)} ppm at {as_given(temp_c)} °C"
    if math.isnan(temp_c):
        temp_c = tests.sampling.default_temp_c
        note = f"{ASSUMED}oil at {as_given(temp_c)} °C, as moisture_ppm came with no oil_temp_c"
    converted = replace(ppm, value=saturation_pct(ppm.value, temp_c, tests.saturation))
    return [replace(weighted("moisture_pct", converted, table), note=note)]
