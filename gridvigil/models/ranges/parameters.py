"""The profile's `ranges` table."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from gridvigil.models.nara.method.factors import grade_of
from gridvigil.models.tables import Bands, Grades, Parameters, Share, Sourced

# Whole numbers and words are grades. Other numbers are measurements.
InputValue = bool | int | Annotated[float, Field(ge=0)] | str


class PlausibleInput(Sourced):
    """One test, or one group of registered fields, with the results that it might plausibly give."""

    # What to do to get it.
    what: str = Field(min_length=1)
    components: tuple[str, ...] = Field(min_length=1)
    # It applies only where each of these registered fields has one of these values. "" is not registered.
    when: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    # By field: a good, a usual and a bad value.
    values: dict[str, tuple[InputValue, InputValue, InputValue]] = Field(min_length=1)
    # A result holds until the first of these ages, and says nothing by the second. None: it always holds.
    stale_years: tuple[NonNegativeFloat, PositiveFloat] | None = None
    # Whether an old result may have become better with no work on record.
    recovers: bool = False
    # The multiple of an old measurement that it may have reached, where that is worse than the bad value.
    growth: float = Field(default=1, ge=1)
    # On a younger asset, the usual value stands for the bad one.
    bad_from_age_years: NonNegativeFloat = 0
    # Whether a result takes the place of the score from age, so that even a bad one can lower the EoL.
    overrides_age: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.stale_years and self.stale_years[0] >= self.stale_years[1]:
            raise ValueError("stale_years must rise")
        for field, (good, usual, bad) in self.values.items():
            if isinstance(good, str) and isinstance(usual, str) and isinstance(bad, str):
                continue
            if isinstance(good, str) or isinstance(usual, str) or isinstance(bad, str):
                raise ValueError(f"values.{field} mixes words and numbers")
            if not min(good, bad) <= usual <= max(good, bad):
                raise ValueError(f"values.{field}: the usual value must lie between the good and the bad")
        return self


class NetworkRange(Sourced):
    # Between the errors of any two assets. At 1 they add up, and at 0 they add as squares.
    correlation: Share
    # A forecast or plan of more assets than this has ranges only if they are asked for.
    default_up_to_assets: NonNegativeInt


class RangeTables(Parameters):
    inputs: dict[str, PlausibleInput]
    network: NetworkRange

    def check_grades(self, scoring: Parameters) -> None:
        """Refuses a value that the tables which score its field could not look up."""
        grades: dict[str, set[str]] = defaultdict(set)
        measured = set()
        for name, table in _tables_in(scoring):
            if isinstance(table, Grades):
                grades[name] |= table.values.keys()
            else:
                measured.add(name)
        any_grade = set().union(*grades.values())
        for name, each in self.inputs.items():
            for field, value in ((field, value) for field, values in each.values.items() for value in values):
                place, is_word = f"inputs.{name}.values.{field}", isinstance(value, str)
                if is_word and field in measured:
                    raise ValueError(f"{place}: must be numbers")
                if (is_word or field in grades) and grade_of(value) not in grades.get(field, any_grade):
                    raise ValueError(f"{place}: {value!r} is not a grade of that field")


def _tables_in(group: Parameters | dict[str, object]) -> Iterator[tuple[str, object]]:
    """Every table of bands or grades, with its key. That is the name of the field that it scores."""
    for name, held in (group if isinstance(group, dict) else vars(group)).items():
        if isinstance(held, Bands | Grades):
            yield name, held
        elif isinstance(held, Parameters | dict):
            yield from _tables_in(held)
