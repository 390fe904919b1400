"""The rate of alarms and their floods, as ISA-18.2 measures them: in fixed periods of ten minutes."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gridvigil.models.alerting import AlarmTargets


class Flood(NamedTuple):
    start_s: float
    end_s: float
    alarms: int


def alarms_by_period(times_s: Iterable[float], targets: AlarmTargets) -> Counter[int]:
    """A period's number counts from 1970."""
    return Counter(int(time_s // targets.period_s) for time_s in times_s)


def is_flood(alarms: int, was_flood: bool, targets: AlarmTargets) -> bool:
    """Whether a period with this many alarms is part of a flood."""
    return alarms >= targets.flood_ends_below if was_flood else alarms > targets.flood_starts_above


def floods(by_period: Counter[int], targets: AlarmTargets) -> list[Flood]:
    found: list[Flood] = []
    for period, alarms in sorted(by_period.items()):
        start_s, end_s = period * targets.period_s, (period + 1) * targets.period_s
        goes_on = bool(found) and found[-1].end_s == start_s
        if is_flood(alarms, goes_on, targets):
            before = found.pop() if goes_on else Flood(start_s, end_s, 0)
            found.append(Flood(before.start_s, end_s, before.alarms + alarms))
    return found


def most_within(times_s: Sequence[float], span_s: float) -> int:
    """The most of these sorted times that any span of this length holds."""
    return max(
        (bisect_right(times_s, time_s + span_s) - place for place, time_s in enumerate(times_s)), default=0
    )
