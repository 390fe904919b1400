"""The risk matrix, and the comparison of substations by it (Purnomoadi 2020, ch. 5)."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Generic, Literal, TypeVar, get_args

from msgspec import Struct
from pydantic import NonNegativeFloat

from gridvigil.models.gis.indicators import requiring_grades
from gridvigil.models.tables import Bands, Grades, Parameters, Sourced

# In the order of their importance (Table 5.2).
BusinessValue = Literal[
    "safety",
    "extra_fuel_cost",
    "energy_not_served",
    "equipment_cost",
    "customer_satisfaction",
    "leadership",
    "environment",
]
ConsequenceSeverity = Literal["low", "moderate", "serious", "severe", "catastrophic"]
RiskLevel = Literal["very_low", "low", "moderate", "high", "very_high"]
BUSINESS_VALUES: tuple[BusinessValue, ...] = get_args(BusinessValue)
SEVERITIES: tuple[ConsequenceSeverity, ...] = get_args(ConsequenceSeverity)
RISK_LEVELS: tuple[RiskLevel, ...] = get_args(RiskLevel)
Severities = Mapping[BusinessValue, ConsequenceSeverity]
RiskLevels = Mapping[BusinessValue, RiskLevel | None]
T = TypeVar("T")


class FiveStepScale(Sourced, Generic[T]):
    """A value for each step of a five-step scale, mildest first."""

    values: tuple[T, T, T, T, T]


class RiskAcceptance(Sourced):
    level: RiskLevel


class RiskMatrix(Parameters):
    # By health index, then by severity.
    levels: FiveStepScale[tuple[RiskLevel, RiskLevel, RiskLevel, RiskLevel, RiskLevel]]
    acceptance: RiskAcceptance
    extra_fuel_cost_usd: Bands[ConsequenceSeverity]
    energy_not_served_mwh: Bands[ConsequenceSeverity]
    equipment_cost_usd: Bands[ConsequenceSeverity]
    weights: Annotated[Grades[NonNegativeFloat], requiring_grades(BusinessValue)]


class TotalRiskCode(Struct, frozen=True):
    """Totals of the risk codes (Eq 5.2-5.4). If a business value is unrated, they are lower bounds."""

    sum: int
    worst: int
    weighted: float
    lower_bound: bool


def risk_code(level: RiskLevel | None) -> int:
    """1 (very low) to 5 (very high). An unknown level is at least 1."""
    return RISK_LEVELS.index(level) + 1 if level else 1


def severities_of_amounts(
    extra_fuel_usd: float | None, energy_mwh: float | None, equipment_usd: float | None, matrix: RiskMatrix
) -> dict[BusinessValue, ConsequenceSeverity]:
    """The severities of the three consequences that Table 5.2 measures in numbers."""
    amounts: dict[BusinessValue, tuple[float | None, Bands[ConsequenceSeverity]]] = {
        "extra_fuel_cost": (extra_fuel_usd, matrix.extra_fuel_cost_usd),
        "energy_not_served": (energy_mwh, matrix.energy_not_served_mwh),
        "equipment_cost": (equipment_usd, matrix.equipment_cost_usd),
    }
    return {
        name: bands.lookup(round(amount, 6))
        for name, (amount, bands) in amounts.items()
        if amount is not None
    }


def risk_levels(index: int | None, severities: Severities, matrix: RiskMatrix) -> RiskLevels:
    """Table 5.3. The health index is the likelihood of failure."""
    row = matrix.levels.values[index - 1] if index else None
    return {
        name: row[SEVERITIES.index(severities[name])] if row and name in severities else None
        for name in BUSINESS_VALUES
    }


def worst_level(levels: Iterable[RiskLevel | None]) -> RiskLevel | None:
    return max((level for level in levels if level), key=RISK_LEVELS.index, default=None)


def unacceptable(levels: RiskLevels, matrix: RiskMatrix) -> list[BusinessValue]:
    limit = risk_code(matrix.acceptance.level)
    return [name for name, level in levels.items() if risk_code(level) > limit]


def total_risk_code(levels: RiskLevels, weights: Mapping[str, float]) -> TotalRiskCode | None:
    if not any(levels.values()):
        return None
    codes = {name: risk_code(levels[name]) for name in BUSINESS_VALUES}
    weighted = sum(weights[name] * code for name, code in codes.items())
    return TotalRiskCode(sum(codes.values()), max(codes.values()), weighted, not all(levels.values()))
