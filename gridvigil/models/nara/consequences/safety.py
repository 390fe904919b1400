"""Safety consequence (NARA §8.2)."""

from typing import Literal, Self

from pydantic import NonNegativeFloat, model_validator

from gridvigil.models.nara.consequences.reference import AmountByMode, ReferenceFailure, require_grades
from gridvigil.models.tables import Grades, Parameters, Sourced

SafetyRating = Literal["low", "medium", "high"]


class Injuries(Sourced):
    lost_time_cost: NonNegativeFloat
    serious_injury_cost: NonNegativeFloat
    disproportion_factor: NonNegativeFloat
    # Scales a class's probabilities of injury for each mode.
    mode_weight: AmountByMode
    exposed_cable_factor: NonNegativeFloat


class SafetyCostTables(Parameters):
    injuries: Injuries
    location_risk: Grades[NonNegativeFloat]
    type_risk: Grades[NonNegativeFloat]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        require_grades("location_risk", self.location_risk, SafetyRating)
        require_grades("type_risk", self.type_risk, SafetyRating)
        return self


def safety_exposure(
    location_risk: SafetyRating | None, type_risk: SafetyRating | None, safety: SafetyCostTables
) -> float:
    """Eq 88. A rating that is not known counts 1."""
    location = safety.location_risk.values[location_risk] if location_risk else 1.0
    return location * (safety.type_risk.values[type_risk] if type_risk else 1.0)


def safety_cost(mode: int, exposure: float, reference: ReferenceFailure, injuries: Injuries) -> float:
    """Eq 84, 85 and 87, in pounds."""
    expected = (
        reference.lost_time_probability * injuries.lost_time_cost
        + reference.serious_injury_probability * injuries.serious_injury_cost
    )
    return injuries.mode_weight[mode] * expected * injuries.disproportion_factor * exposure
