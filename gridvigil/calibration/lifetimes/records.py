"""Lifetime records: censored on the right, and truncated on the left."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from gridvigil.models.samples import Floats, Mask
from gridvigil.models.wording import as_given

CONFIDENCE = 0.95
# The normal quantile of two-sided limits at that confidence.
Z = 1.959963984540054
MOST_AGE = 1e9


class NoFit(ValueError):
    """The likelihood has no maximum at finite parameters. The message says why."""


@dataclass(frozen=True, slots=True)
class Lifetime:
    """One unit, observed from the age `entry` to the age `time`. Raises ValueError for impossible ages."""

    time: float
    failed: bool
    entry: float = 0.0
    mode: str | None = None
    modifiers: Mapping[str, float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.time) and 0 < self.time <= MOST_AGE):
            raise ValueError(
                f"time: an age must be above 0 and at most {as_given(MOST_AGE)}, not {as_given(self.time)}"
            )
        if not (math.isfinite(self.entry) and self.entry >= 0):
            raise ValueError(f"entry: an age must be 0 or more, not {as_given(self.entry)}")
        if self.entry > self.time:
            raise ValueError(
                f"entry: observation cannot begin ({as_given(self.entry)}) after "
                f"it ends ({as_given(self.time)})"
            )
        if self.failed and self.entry == self.time:
            raise ValueError(
                f"entry: a unit that failed at {as_given(self.time)} must have been watched before then"
            )


@dataclass(frozen=True, slots=True)
class LifetimeData:
    """Many `Lifetime` records as arrays."""

    times: Floats
    failed: Mask
    entries: Floats

    @classmethod
    def of(cls, lifetimes: Sequence[Lifetime]) -> Self:
        return cls(
            np.array([each.time for each in lifetimes], dtype=float),
            np.array([each.failed for each in lifetimes], dtype=bool),
            np.array([each.entry for each in lifetimes], dtype=float),
        )

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def exposure(self) -> float:
        return float((self.times - self.entries).sum())

    def at_risk(self, ages: Floats) -> Floats:
        """How many units were under observation as they reached each age."""
        entered = np.sort(self.entries).searchsorted(ages)
        counts: Floats = (entered - np.sort(self.times).searchsorted(ages)).astype(float)
        return counts
