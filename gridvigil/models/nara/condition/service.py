"""What is on record about a component, and the factors that any class draws from it (NARA §2.1.1.2)."""

from collections.abc import Sequence
from typing import TypeVar, cast

from msgspec import Struct
from pydantic import PositiveFloat

from gridvigil.models.ages import YEAR_S, day_start_s
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.method.component import UnscoredDefect
from gridvigil.models.nara.method.factors import (
    ASSUMED,
    NO_DATA,
    FactorBands,
    FactorGrades,
    Facts,
    in_band,
    largest,
    look_up,
    scored,
    size,
    summed_score,
)
from gridvigil.models.tables import Parameters
from gridvigil.models.wording import as_given
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, min_of

V = TypeVar("V")


class ServiceRecord(Struct, frozen=True):
    """A component's record since the interventions that reset each part of it."""

    as_of_s: float
    age_years: float | None
    # The registration, and the newest inspection result of each field.
    facts: Facts
    # Severities. None is a defect that was reported without one.
    defects: Sequence[Reading[int | None]] = ()
    restrictions: Sequence[Reading[int]] = ()

    def within(self, readings: Sequence[Reading[V]], years: float) -> list[Reading[V]]:
        start_s = self.years_ago_s(years)
        return [reading for reading in readings if reading.time_s >= start_s]

    def span_years(self, years: float) -> float:
        """The years of a period that the component served: at least one, so that rates are not inflated."""
        return years if self.age_years is None else min(years, max(self.age_years, 1.0))

    def years_ago_s(self, years: float) -> float:
        return day_start_s(self.as_of_s) - years * YEAR_S


class RecentBands(FactorBands):
    """Bands of a sum over the last so many years."""

    period_years: PositiveFloat


class DefectBands(RecentBands):
    most_score: PositiveFloat


class ServiceTables(Parameters):
    defects: DefectBands
    restrictions: FactorGrades
    reliability: FactorGrades


def defect_factor(service: ServiceRecord, table: DefectBands, unscored: UnscoredDefect) -> Factor:
    """From the sum of the recent defects' severities (§12.6.2.5)."""
    parts = [
        Factor("defect", defect.value, cast(Reading[float], defect))
        if defect.value is not None
        else Factor(
            "defect",
            unscored.severity,
            source=unscored.source,
            basis=unscored.basis,
            note=f"{ASSUMED}severity {as_given(unscored.severity)} for a defect that gave none",
        )
        for defect in service.within(service.defects, table.period_years)
    ]
    if not parts:
        return Factor("defects", 1.0, note=NO_DATA)
    score = min(sum(map(size, parts)), table.most_score)

    def capped(sheet: Sheet) -> Term:
        if (summed := summed_score(sheet)).value <= table.most_score:
            return summed
        return sheet.line("capped score", min_of(summed, sheet.given("cap", table.most_score, table)))

    return in_band("defects", score, table, parts=parts, note=f"score {as_given(score)}", of=capped)


def restriction_factor(service: ServiceRecord, table: FactorGrades) -> Factor:
    """From the most severe restriction in force (§12.6.2.3)."""
    parts = [scored("restriction", each, table) for each in service.restrictions]
    return largest("restrictions", parts) if parts else Factor("restrictions", 1.0, note=NO_DATA)


def service_factors(service: ServiceRecord, tables: ServiceTables, unscored: UnscoredDefect) -> list[Factor]:
    return [
        defect_factor(service, tables.defects, unscored),
        restriction_factor(service, tables.restrictions),
        look_up("reliability", service.facts, tables.reliability),
    ]
