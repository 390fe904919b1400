"""The kinds of table that a profile is made of, and how a number is looked up in bands."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from math import inf, nextafter
from typing import Annotated, Generic, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from gridvigil.models.wording import as_given

Basis = Literal["published", "borrowed", "assumed", "fitted"]
Share = Annotated[float, Field(ge=0, le=1)]
T = TypeVar("T")


class Parameters(BaseModel):
    """A group of tables in a profile. Numbers themselves belong in a `Sourced` table."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __hash__(self) -> int:
        """By identity, so that a table is a cheap key for a remembered result."""
        return id(self)


class Sourced(Parameters):
    """Numbers that share one origin."""

    source: str = Field(min_length=1)
    basis: Basis


def one_for_each(keys: Sequence[str]) -> AfterValidator:
    """For a table that several files fill. It needs every key, and takes their order for the label."""

    def complete(table: Mapping[str, object]) -> dict[str, object]:
        if absent := [key for key in keys if key not in table]:
            raise ValueError(f"lacks {', '.join(absent)}")
        return {key: table[key] for key in keys}

    return AfterValidator(complete)


class Bands(Sourced, Generic[T]):
    """A number looked up in bands. There is one more value than edges: the last band is open."""

    up_to: tuple[float, ...]
    values: tuple[T, ...]
    # Whether a number on an edge belongs to the band below it, (low, high], or to the one above.
    edge: Literal["below", "above"] = "below"
    # The least and the most that a score may be, for a reading in each band.
    minimum: tuple[float, ...] | None = None
    cap: tuple[float, ...] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(low >= high for low, high in pairwise(self.up_to)):
            raise ValueError("up_to must rise")
        for name in ("values", "minimum", "cap"):
            listed = getattr(self, name)
            if listed is not None and len(listed) != len(self.up_to) + 1:
                raise ValueError(f"{name} needs {len(self.up_to) + 1} entries, one more than up_to")
        return self

    def index(self, number: float) -> int:
        return (bisect_left if self.edge == "below" else bisect_right)(self.up_to, number)

    @property
    def tops(self) -> tuple[float, ...]:
        """The highest number in each band but the last: `bisect_left` on these is `index`."""
        return self.up_to if self.edge == "below" else tuple(nextafter(edge, -inf) for edge in self.up_to)

    def indexes(self, numbers: NDArray[np.float64]) -> NDArray[np.intp]:
        return np.array(self.up_to).searchsorted(numbers, "left" if self.edge == "below" else "right")

    def lookup(self, number: float) -> T:
        return self.values[self.index(number)]

    def describe(self, index: int) -> str:
        """A band in words, such as 'above 20, up to 40'."""
        return _in_words(self.up_to, self.edge, index)


@lru_cache(maxsize=4096)
def _in_words(up_to: tuple[float, ...], edge: str, index: int) -> str:
    start, end = ("above", "up to") if edge == "below" else ("from", "below")
    words = [f"{start} {as_given(up_to[index - 1])}"] if index else []
    if index < len(up_to):
        words.append(f"{end} {as_given(up_to[index])}")
    return ", ".join(words) or "any"


class Grades(Sourced, Generic[T]):
    """A value for each named grade."""

    values: dict[str, T]
    minimum: dict[str, float] = Field(default_factory=dict)
    cap: dict[str, float] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if strays := (self.minimum.keys() | self.cap.keys()) - self.values.keys():
            raise ValueError(f"{', '.join(sorted(strays))} is not one of the grades in values")
        return self
