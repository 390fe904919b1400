"""What a failure of a typical asset of each class involves: the defaults for data that an asset lacks."""

from typing import Annotated, Self, get_args

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from gridvigil.models.tables import Grades, Sourced

Probability = Annotated[float, Field(ge=0, le=1)]
# One number for each of MODES, in that order.
AmountByMode = tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat, NonNegativeFloat]
ProbabilityByMode = tuple[Probability, Probability, Probability, Probability]


class Tripping(Sourced):
    circuits: tuple[NonNegativeInt, NonNegativeInt, NonNegativeInt, NonNegativeInt]
    # P_d of Table 5: that the failure damages another circuit.
    damage_probability: ProbabilityByMode


class ReferenceFailure(Sourced):
    """The failure of a typical asset of one class. Money is in pounds."""

    # The class's mean cost of a failure, and the mix of modes that it is the mean of.
    mean_cost: PositiveFloat
    mode_share: ProbabilityByMode
    repair_cost: AmountByMode
    demand_mw: NonNegativeFloat
    switching_hours: NonNegativeFloat
    outage_hours: AmountByMode
    lost_time_probability: Probability
    serious_injury_probability: Probability
    oil_litres: AmountByMode
    sf6_kg: AmountByMode
    fire_probability: ProbabilityByMode
    waste_tonnes: AmountByMode
    # Whether a water course or a bund makes a difference.
    may_spill: bool
    tripping: Tripping

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not 0.99 <= sum(self.mode_share) <= 1.01:
            raise ValueError("mode_share must add up to 1")
        if self.lost_time_probability + self.serious_injury_probability > 1:
            raise ValueError("the probabilities of injury may add up to 1 at most")
        return self


def require_grades(name: str, table: Grades[NonNegativeFloat], grades: object) -> None:
    """Refuses a table that lacks one of a Literal's grades."""
    if absent := [grade for grade in get_args(grades) if grade not in table.values]:
        raise ValueError(f"{name} lacks a value for {', '.join(absent)}")
