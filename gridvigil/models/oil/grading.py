"""Grades one compartment's oil, test by test, and says whether the oil is dangerous."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.oil.limits import (
    GRADES,
    CompartmentKind,
    Grade,
    Limit,
    OilQualityTables,
    Severity,
    TableName,
)
from gridvigil.models.oil.methods import BreakdownMethod, breakdown_method
from gridvigil.models.oil.water import SATURATED_PCT, Saturation, saturation_pct
from gridvigil.models.samples import Samples

Test = Literal["breakdown", "water", "acidity", "interfacial_tension", "tan_delta"]
# The fields that each test is graded on. Of two, the first that a sample has is used.
FIELDS: dict[Test, tuple[str, ...]] = {
    "breakdown": ("breakdown_kv",),
    "water": ("moisture_ppm", "moisture_pct"),
    "acidity": ("acidity_mg_koh_g",),
    "interfacial_tension": ("ift_mn_m",),
    "tan_delta": ("tan_delta",),
}
_TABLES: dict[str, TableName] = {
    "moisture_ppm": "moisture_ppm",
    "moisture_pct": "moisture_pct",
    "acidity_mg_koh_g": "acidity_mg_koh_g",
    "ift_mn_m": "ift_mn_m",
}
# What one sample measured, by field.
Sample = Mapping[str, float]


class Result(NamedTuple):
    """One test of one sample."""

    field: str
    value: float
    grade: Grade
    limit: Limit
    time_s: float
    online: bool
    # These three are None if the sample does not give them.
    method: BreakdownMethod | None = None
    temp_c: float | None = None
    saturation_pct: float | None = None
    nearly_saturated: bool = False
    free_water: bool = False


Results = dict[Test, Result]
Cause = Literal["free water", "nearly saturated", "wet and weak", "failed breakdown"]


class Hazard(NamedTuple):
    cause: Cause
    severity: Severity
    tests: tuple[Test, ...]


@dataclass(frozen=True, slots=True)
class OilGrader:
    tables: OilQualityTables
    kind: CompartmentKind
    fluid: str
    # With None, the limits are those of the highest class.
    voltage_kv: float | None
    solubility: Saturation
    # For water that came with no temperature.
    default_temp_c: float
    # The asset's own limits by field, each with the words that say whose it is.
    own: Mapping[str, tuple[float, str]]

    def latest(self, samples: Samples) -> Results:
        """Each test's newest result. A probe cannot overrule a worse result from a recent lab sample."""
        results, is_measured = {}, ~np.isnan(samples.values.T)
        for test, fields in FIELDS.items():
            if not (known := [field for field in fields if field in samples.fields]):
                continue
            measured = is_measured[samples.fields.index(known[0])]
            for field in known[1:]:
                measured = measured | is_measured[samples.fields.index(field)]
            if not len(rows := measured.nonzero()[0]):
                continue
            result = self._of_row(test, samples, int(rows[-1]))
            if result.online and len(rows := np.flatnonzero(measured & ~samples.online)):
                lab = self._of_row(test, samples, int(rows[-1]))
                if _badness(lab) > _badness(result) and self._same_oil(lab, result):
                    result = lab
            results[test] = result
        return results

    def result(self, test: Test, sample: Sample, time_s: float, online: bool) -> Result | None:
        if (field := next((each for each in FIELDS[test] if each in sample), None)) is None:
            return None
        value, limit = sample[field], self._limit(field, sample)
        result = Result(field, value, limit.grade(value), limit, time_s, online)
        if test == "water":
            return self._with_saturation(result, sample)
        if test == "breakdown" and "breakdown_method" in sample:
            return result._replace(method=breakdown_method(sample["breakdown_method"]))
        return result._replace(temp_c=sample.get("tan_delta_temp_c")) if test == "tan_delta" else result

    def hazards(self, samples: Samples, results: Results) -> list[Hazard]:
        """What makes the oil more than planned work. An assumed voltage class alone is never critical."""
        found = list(self._hazards(results))
        if found and self.voltage_kv is None:
            lowest = replace(self, voltage_kv=0.0)
            sure = list(lowest._hazards(lowest.latest(samples)))
            return [
                each if each in sure or each.severity == "info" else each._replace(severity="warning")
                for each in found
            ]
        return found

    def is_failed(self, breakdown: Result) -> bool:
        return breakdown.value < self.tables.danger.failed_breakdown_share * breakdown.limit.poor

    def severity_by_d1816(self, water: Result) -> Severity:
        pct = water.saturation_pct
        if pct is None:
            pct = saturation_pct(water.value, self.default_temp_c, self.solubility)
        return self.tables.wet_by_d1816[self.kind].lookup(pct)

    def _hazards(self, results: Results) -> Iterator[Hazard]:
        breakdown, water = results.get("breakdown"), results.get("water")
        if water and water.free_water:
            yield Hazard("free water", "critical", ("water",))
        if breakdown and breakdown.grade == "poor":
            yield from self._weakness(breakdown, water)
        if water and water.nearly_saturated and not water.free_water:
            yield Hazard("nearly saturated", "warning", ("water",))

    def _weakness(self, breakdown: Result, water: Result | None) -> Iterator[Hazard]:
        failed = self.is_failed(breakdown)
        if water and water.grade == "poor" and self._same_oil(breakdown, water):
            by_d1816 = breakdown.method in ("d1816_1mm", "d1816_2mm") and not failed
            severity = self.severity_by_d1816(water) if by_d1816 else "critical"
            yield Hazard("wet and weak", severity, ("breakdown", "water"))
        elif failed:
            yield Hazard("failed breakdown", "warning", ("breakdown",))

    def _of_row(self, test: Test, samples: Samples, row: int) -> Result:
        values = zip(samples.fields, samples.values[row].tolist(), strict=True)
        sample = {field: value for field, value in values if not math.isnan(value)}
        result = self.result(test, sample, samples.times_s.item(row), bool(samples.online[row]))
        assert result
        return result

    def _limit(self, field: str, sample: Sample) -> Limit:
        name: TableName
        if field == "breakdown_kv":
            name = breakdown_method(sample.get("breakdown_method"))
        elif field == "tan_delta":
            name = _tan_delta_table(sample.get("tan_delta_temp_c"))
        else:
            name = _TABLES[field]
        voltage_kv = math.inf if self.voltage_kv is None else self.voltage_kv
        limit = self.tables.limit(name, self.kind, self.fluid, voltage_kv)
        if field in self.own:
            value, whose = self.own[field]
            return Limit(value, value, limit.falling, whose)
        return limit

    def _with_saturation(self, water: Result, sample: Sample) -> Result:
        danger, temp_c, pct = self.tables.danger, sample.get("oil_temp_c"), sample.get("moisture_pct")
        if pct is None and temp_c is not None:
            pct = saturation_pct(water.value, temp_c, self.solubility)
        least_pct = saturation_pct(water.value, danger.warm_oil_c, self.solubility) if pct is None else pct
        nearly_saturated = least_pct >= danger.nearly_saturated_pct
        return water._replace(
            grade="poor" if nearly_saturated else water.grade,
            temp_c=temp_c,
            saturation_pct=pct,
            nearly_saturated=nearly_saturated,
            # A probe reads no higher than saturation.
            free_water=least_pct >= SATURATED_PCT,
        )

    def _same_oil(self, one: Result, other: Result) -> bool:
        apart_s = abs(day_start_s(one.time_s) - day_start_s(other.time_s))
        return apart_s <= self.tables.danger.same_oil_days * DAY_S


def worst_grade(grades: list[Grade]) -> Grade | None:
    return max(grades, key=GRADES.index, default=None)


def _badness(result: Result) -> tuple[int, bool, bool]:
    return GRADES.index(result.grade), result.nearly_saturated, result.free_water


def _tan_delta_table(temp_c: float | None) -> TableName:
    """tan δ rises with temperature, so a test between two tables takes the stricter, cooler one."""
    if temp_c is None or 85 <= temp_c < 95:
        return "tan_delta_90c"
    return "tan_delta_25c" if temp_c < 85 else "tan_delta_100c"
