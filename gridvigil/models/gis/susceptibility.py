"""Failure susceptibility indicators and the surge arrester's condition (Purnomoadi 2020, §4.5, App. E)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal, Self, TypeVar, get_args

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.gis.indicators import requiring_grades
from gridvigil.models.tables import Bands, Grades, Parameters, Sourced

FsiLevel = Literal["low", "moderate", "high"]
Area = Literal["seashore", "industrial", "city", "rural"]
ArresterCondition = Literal["good", "deteriorated", "bad"]
LEVELS: tuple[FsiLevel, ...] = get_args(FsiLevel)
_CONDITIONS: tuple[ArresterCondition, ...] = get_args(ArresterCondition)
T = TypeVar("T")


class FsiThresholds(Sourced):
    """Moderate from the first number to the second, both included."""

    moderate_from: NonNegativeFloat
    high_above: NonNegativeFloat

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.moderate_from > self.high_above:
            raise ValueError("moderate_from must not be above high_above")
        return self

    def level(self, value: float) -> FsiLevel:
        return "high" if value > self.high_above else "moderate" if value >= self.moderate_from else "low"


class ByArrester(Parameters):
    good: FsiLevel
    deteriorated: FsiLevel
    bad: FsiLevel


class ServiceTime(Parameters):
    indoor_150kv: FsiThresholds
    outdoor_150kv: FsiThresholds
    indoor_500kv: FsiThresholds
    outdoor_500kv: FsiThresholds


class RecordSpan(Sourced):
    least_years: PositiveFloat
    most_years: PositiveFloat


class YesNoFsiLevels(Sourced):
    """The level of a flag that rests on a yes or a no."""

    sound: FsiLevel
    weak: FsiLevel


class ArresterNorms(Parameters):
    surges: Bands[ArresterCondition]
    age_years: Bands[ArresterCondition]


class SusceptibilityTables(Parameters):
    pollution_indoor: Annotated[Grades[FsiLevel], requiring_grades(Area)]
    pollution_outdoor: Annotated[Grades[FsiLevel], requiring_grades(Area)]
    lightning: Bands[ByArrester]
    interruptions: FsiThresholds
    records: RecordSpan
    service_time: ServiceTime
    answer: YesNoFsiLevels
    arrester: ArresterNorms


@dataclass(frozen=True, slots=True)
class BayExposure:
    """The facts about a bay that its susceptibility flags come from. None means unknown."""

    indoor: bool | None
    area: Area | None
    voltage_class: Literal["150kv", "500kv"] | None
    overhead_line: bool | None
    lightning_per_km2_year: float | None
    arrester: ArresterCondition | None
    interruptions_per_year: float | None
    service_years: float | None
    unsolved_maintenance: bool | None
    seals: int | None
    absorbent: bool | None
    early_failures: bool | None


def arrester_condition(
    age_years: float | None, surges: int | None, hot_spot: bool | None, norms: ArresterNorms
) -> ArresterCondition | None:
    """The worst of the three indicators. Having no hot spot is not enough to count as good."""
    known: list[ArresterCondition] = ["bad"] if hot_spot else []
    if age_years is not None:
        known.append(norms.age_years.lookup(age_years))
    if surges is not None:
        known.append(norms.surges.lookup(surges))
    return max(known, key=_CONDITIONS.index, default=None)


def flags(bay: BayExposure, tables: SusceptibilityTables) -> dict[str, FsiLevel | None]:
    """All eight flags. One is None if its level depends on an input that is unknown."""
    indoor = _possible(bay.indoor, (True, False))
    pollution = [tables.pollution_indoor if inside else tables.pollution_outdoor for inside in indoor]
    service: list[FsiThresholds] = [
        getattr(tables.service_time, f"{'indoor' if inside else 'outdoor'}_{voltage}")
        for inside in indoor
        for voltage in _possible(bay.voltage_class, ("150kv", "500kv"))
    ]
    rate, years = bay.interruptions_per_year, bay.service_years

    def answered(weak: bool | None) -> FsiLevel | None:
        return None if weak is None else tables.answer.weak if weak else tables.answer.sound

    return {
        "pollution": _agreed(t.values[area] for t in pollution for area in _possible(bay.area, t.values)),
        "lightning": _lightning(bay, tables.lightning),
        "interruptions": None if rate is None else tables.interruptions.level(rate),
        "service_time": None if years is None else _agreed(limits.level(years) for limits in service),
        "maintenance": answered(bay.unsolved_maintenance),
        "seal": answered(None if bay.seals is None else bay.seals == 1),
        "absorbent": answered(None if bay.absorbent is None else not bay.absorbent),
        "make": answered(bay.early_failures),
    }


def _lightning(bay: BayExposure, table: Bands[ByArrester]) -> FsiLevel | None:
    density = bay.lightning_per_km2_year
    rows = table.values if density is None else (table.lookup(density),)
    return _agreed(
        getattr(row, condition) if overhead else "low"
        for overhead in _possible(bay.overhead_line, (True, False))
        for row in rows
        for condition in _possible(bay.arrester, _CONDITIONS)
    )


def _possible(value: T | None, every: Iterable[T]) -> Iterable[T]:
    return every if value is None else (value,)


def _agreed(levels: Iterable[FsiLevel]) -> FsiLevel | None:
    distinct = set(levels)
    return distinct.pop() if len(distinct) == 1 else None
