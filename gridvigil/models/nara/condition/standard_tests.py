"""Partial discharge, ductor and insulation resistance tests of a transformer (NARA §12.3.6, §12.6.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.condition.service import RecentBands, ServiceRecord
from gridvigil.models.nara.method.factors import (
    NO_DATA,
    ScoreGrades,
    never_lowering,
    scored,
    size,
    sum_in_band,
)
from gridvigil.models.tables import Parameters

StandardTest = Literal["pd", "ductor", "ir"]


@dataclass(frozen=True, slots=True)
class StandardTestOutcome:
    # 1 pass, 2 suspect, 3 fail.
    result: Reading[int]
    classification: Reading[int] | None = None


class StandardTestTables(Parameters):
    result: ScoreGrades
    classification: ScoreGrades
    rating: ScoreGrades
    score: RecentBands


def standard_test_factor(
    test: StandardTest,
    outcomes: Sequence[StandardTestOutcome],
    service: ServiceRecord,
    tables: StandardTestTables,
) -> Factor:
    """From the worst recent result. Among equals, the latest."""
    start_s = service.years_ago_s(tables.score.period_years)
    recent = [outcome for outcome in outcomes if outcome.result.time_s >= start_s]
    if not recent:
        return Factor(f"{test} test", 1.0, note=NO_DATA)
    # A result with no classification, such as a monitor's, may raise the factor and never lower it.
    classified = [outcome for outcome in recent if outcome.classification]
    worst = [max(among, key=_rank) for among in (classified, recent) if among]
    return max((_factor(test, outcome, service, tables) for outcome in worst), key=size)


def _rank(outcome: StandardTestOutcome) -> tuple[int, bool, float]:
    return outcome.result.value, outcome.classification is not None, outcome.result.time_s


def _factor(
    test: StandardTest, outcome: StandardTestOutcome, service: ServiceRecord, tables: StandardTestTables
) -> Factor:
    inputs = {
        f"{test}_result": (outcome.result, tables.result),
        f"{test}_classification": (outcome.classification, tables.classification),
        f"{test}_rating": (service.facts.get(f"{test}_rating"), tables.rating),
    }
    parts = [scored(field, reading, table) for field, (reading, table) in inputs.items() if reading]
    factor = sum_in_band(f"{test} test", parts, tables.score)
    lacking = [field for field, (reading, _) in inputs.items() if reading is None]
    return never_lowering(factor, ", ".join(lacking)) if lacking else factor
