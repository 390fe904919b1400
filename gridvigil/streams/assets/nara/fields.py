"""The event fields that several of NARA's types share."""

from typing import Annotated, Literal

from pydantic import Field

from gridvigil.streams.events.fields.quantities import FieldGroup, OneToThree

# Of the rating. The limit catches a percentage sent as a ratio.
Ratio = Annotated[float, Field(ge=0, le=5)]
DutyLevel = Literal["normal", "high", "very_high"]
WearGrade = Literal["none", "superficial", "some", "substantial"]


class DutyFields(FieldGroup):
    max_demand_ratio: Ratio | None = None
    average_demand_ratio: Ratio | None = None
    high_duty: bool | None = None


# In an inspection, grades are listed best first; a larger number is worse, and so is true.
# A result is 1 (pass), 2 (suspect) or 3 (fail).
class PdTest(FieldGroup):
    pd_result: OneToThree | None = None


class ElectricalTests(PdTest):
    ductor_result: OneToThree | None = None
    ir_result: OneToThree | None = None
