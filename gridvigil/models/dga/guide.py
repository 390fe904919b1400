"""The limits of IEEE C57.104-2019: gas levels, and rises between laboratory samples."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import lru_cache
from statistics import linear_regression
from typing import Literal, Self

from msgspec import Struct
from pydantic import Field, PositiveFloat, model_validator

from gridvigil.models.ages import YEAR_S
from gridvigil.models.dga.gases import GASES, ByGas, PpmByGas
from gridvigil.models.dga.zones import exact
from gridvigil.models.memo import remembered
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Parameters, Sourced

# For an unknown age, then for each band of `Columns.ages_from_years`.
ByAge = tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat]


class GuideColumns(Sourced):
    low_oxygen_up_to: PositiveFloat
    ages_from_years: tuple[PositiveFloat, PositiveFloat]
    fewest_samples: int = Field(ge=2)
    most_samples: int = Field(ge=2)
    shortest_months: PositiveFloat
    long_from_months: PositiveFloat
    longest_months: PositiveFloat


class GasLevelTable(Sourced):
    percentile_90_ppm: ByGas[ByAge]
    percentile_95_ppm: ByGas[ByAge]

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for gas in GASES:
            pairs = zip(self.percentile_90_ppm[gas], self.percentile_95_ppm[gas], strict=True)
            if any(low > high for low, high in pairs):
                raise ValueError(f"{gas}: the 90th percentile must not be above the 95th")
        return self


class GasRiseTable(Sourced):
    """The limits of Tables 3 and 4. A limit of 0 is the guide's 'any rise'."""

    change_ppm: ByGas[float]
    short_ppm_per_year: ByGas[float]
    long_ppm_per_year: ByGas[float]


class LabResolution(Sourced):
    least_rise_ppm: PositiveFloat


class OxygenClassTables(Parameters):
    levels: GasLevelTable
    rises: GasRiseTable


class DgaGuide(Parameters):
    columns: GuideColumns
    resolution: LabResolution
    low_oxygen: OxygenClassTables
    high_oxygen: OxygenClassTables

    def tables(self, o2_n2: float | None) -> OxygenClassTables:
        low = o2_n2 is not None and exact(o2_n2) <= self.columns.low_oxygen_up_to
        return self.low_oxygen if low else self.high_oxygen


@dataclass(frozen=True, slots=True)
class GasLevelLimits:
    percentile_90_ppm: PpmByGas
    percentile_95_ppm: PpmByGas


class LabRise(Struct, frozen=True):
    """A change between two samples over Table 3, or a slope through several over Table 4."""

    gas: str
    table: Literal[3, 4]
    from_ppm: float
    to_ppm: float
    from_s: float
    to_s: float
    # ppm for Table 3, and ppm a year for Table 4.
    value: float
    limit: float


def level_limits(age_years: float | None, o2_n2: float | None, guide: DgaGuide) -> GasLevelLimits:
    column = 0 if age_years is None else 1 + bisect_right(guide.columns.ages_from_years, age_years)
    return _column_of(guide.tables(o2_n2).levels, column)


@lru_cache(maxsize=64)
def _column_of(levels: GasLevelTable, column: int) -> GasLevelLimits:
    return GasLevelLimits(
        {gas: by_age[column] for gas, by_age in levels.percentile_90_ppm.items()},
        {gas: by_age[column] for gas, by_age in levels.percentile_95_ppm.items()},
    )


@remembered
def lab_rises(lab: Samples, o2_n2: float | None, guide: DgaGuide) -> list[LabRise]:
    """The rises over the limits. Each gas is judged up to the latest sample that measured it."""
    if len(lab) < 2:
        return []
    rises, by_gas, found = guide.tables(o2_n2).rises, lab.by_field(), []
    for gas in GASES:
        if len(results := by_gas.get(gas, [])[-guide.columns.most_samples :]) < 2:
            continue
        (from_s, from_ppm), (to_s, to_ppm) = results[-2:]
        change, limit = exact(to_ppm - from_ppm), rises.change_ppm[gas]
        if change > limit and change >= guide.resolution.least_rise_ppm:
            found.append(LabRise(gas, 3, from_ppm, to_ppm, from_s, to_s, change, limit))
        if slope := _slope(gas, results, rises, guide):
            found.append(slope)
    return found


def status(ppm: PpmByGas, limits: GasLevelLimits, rises: list[LabRise]) -> int:
    """The guide's DGA status: 1 (unremarkable), 2 (possible gassing) or 3 (probable gassing)."""
    if any(ppm[gas] > limits.percentile_95_ppm[gas] for gas in ppm) or any(r.table == 4 for r in rises):
        return 3
    return 2 if rises or any(ppm[gas] > limits.percentile_90_ppm[gas] for gas in ppm) else 1


def _slope(
    gas: str, results: list[tuple[float, float]], rises: GasRiseTable, guide: DgaGuide
) -> LabRise | None:
    columns, (to_s, to_ppm) = guide.columns, results[-1]
    years = [(time_s - to_s) / YEAR_S for time_s, _ in results]
    # To the nearest month, as the table's periods are whole months.
    first = bisect_left(years, -(columns.longest_months + 0.5) / 12)
    years, results, span_years = years[first:], results[first:], -years[first]
    months = round(12 * span_years)
    if len(results) < columns.fewest_samples or months < columns.shortest_months:
        return None
    slope = exact(linear_regression(years, [ppm for _, ppm in results]).slope)
    limit = (rises.long_ppm_per_year if months >= columns.long_from_months else rises.short_ppm_per_year)[gas]
    if slope <= limit or slope * span_years < guide.resolution.least_rise_ppm:
        return None
    return LabRise(gas, 4, results[0][1], to_ppm, results[0][0], to_s, slope, limit)
