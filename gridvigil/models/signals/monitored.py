"""One quantity that both a monitor and site tests measure: which value counts, and what looks wrong."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat

from gridvigil.models.ages import DAY_S
from gridvigil.models.evidence import Reading
from gridvigil.models.samples import Floats, Samples
from gridvigil.models.tables import Parameters, Sourced

CONFIRMING_READINGS = 3


class DifferenceThreshold(Parameters):
    """Two values differ when they are further apart than `floor` and than `share` of the smaller."""

    floor: PositiveFloat
    share: NonNegativeFloat
    low_is_bad: bool

    def worse(self, value: float, than: float) -> bool:
        return value < than if self.low_is_bad else value > than

    def between(self, one: float, other: float) -> bool:
        return abs(one - other) > max(self.floor, self.share * min(abs(one), abs(other)))


class SiteTestComparison(Sourced):
    """How close in time a site test and a monitor's reading must be to be compared, and for how long."""

    within_days: PositiveFloat
    stands_days: PositiveFloat


@dataclass(frozen=True, slots=True)
class Discrepancy:
    field: str
    reading: Reading[float]
    expected: float


@dataclass(frozen=True, slots=True)
class MonitoredLevel:
    trusted: Reading[float] | None
    # The monitor's newest reading, far worse than those before it and not yet confirmed.
    jump: Discrepancy | None = None
    # A site test far from what the monitor read at the time.
    contradiction: Discrepancy | None = None


def confirmed(recent: Sequence[float]) -> float | None:
    """The median of the last three readings."""
    return sorted(recent)[1] if len(recent) == CONFIRMING_READINGS else None


def jumped_from(recent: Sequence[float], difference: DifferenceThreshold) -> float | None:
    """The level before the newest reading, if that reading is far worse and not yet confirmed."""
    if len(recent) < 2:
        return None
    before = sorted(recent)[1] if len(recent) == CONFIRMING_READINGS else recent[0]
    return before if difference.worse(recent[-1], before) and difference.between(recent[-1], before) else None


def level(
    manual: Samples,
    online: Samples,
    field: str,
    difference: DifferenceThreshold | None,
    comparison: SiteTestComparison,
) -> MonitoredLevel:
    """Trusts the newer of the test and the confirmed reading, or the test if the monitor understated it."""
    test = manual.latest(field)
    if field not in online.fields or not len(rows := np.flatnonzero(~np.isnan(online.column(field)))):
        return MonitoredLevel(test)
    values, times_s = online.column(field)[rows], online.times_s[rows]
    recent, newest = values[-CONFIRMING_READINGS:].tolist(), online.reading(field, int(rows[-1]))
    trusted, jump = test, None
    if (middle := confirmed(recent)) is not None and (test is None or test.time_s < newest.time_s):
        three = tuple(zip(times_s[-CONFIRMING_READINGS:].tolist(), recent, strict=True))
        trusted = Reading(middle, newest.time_s, newest.kind, "online", newest.component, three)
    if difference is None:
        return MonitoredLevel(trusted)
    if (before := jumped_from(recent, difference)) is not None:
        jump = Discrepancy(field, newest, before)
    if test and (found := contradiction(field, test, times_s, values, difference, comparison)):
        understated = difference.worse(test.value, found.expected)
        stands = understated and trusted is not None and difference.worse(test.value, trusted.value)
        return MonitoredLevel(test if stands else trusted, jump, found)
    return MonitoredLevel(trusted, jump)


def contradiction(
    field: str,
    test: Reading[float],
    times_s: Floats,
    values: Floats,
    difference: DifferenceThreshold,
    comparison: SiteTestComparison,
) -> Discrepancy | None:
    """Compares a recent site test with the monitor's confirmed reading just before it."""
    if times_s[-1] // DAY_S - test.time_s // DAY_S > comparison.stands_days:
        return None
    end = int(times_s.searchsorted(test.time_s, side="right"))
    then = confirmed(values[max(end - CONFIRMING_READINGS, 0) : end].tolist())
    if then is None or test.time_s - times_s[end - 1] > comparison.within_days * DAY_S:
        return None
    return Discrepancy(field, test, then) if difference.between(test.value, then) else None
