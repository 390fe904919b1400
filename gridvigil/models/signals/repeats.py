"""Tells a gas monitor's new analysis from an old one that a gateway has sent again under a new time.

A repeat must not confirm the analysis that it repeats. Each row is judged by the rows before it alone.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat

from gridvigil.models.ages import HOUR_S
from gridvigil.models.samples import Floats, Mask, Samples
from gridvigil.models.tables import Sourced


class RepeatRules(Sourced):
    # A monitor's hold is the longest time between its recent changes, of those up to `longest_hold_hours`.
    recent_changes: int = Field(ge=1)
    longest_hold_hours: PositiveFloat
    unknown_hold_hours: PositiveFloat
    # An equal reading is a repeat if it follows the last by less than this share of the hold. 0 finds none.
    hold_share: float = Field(ge=0, le=1)
    # Fewer gases than this may truly stay equal, so one repeat counts each time that so many holds pass.
    conclusive_gases: int = Field(ge=2)
    recount_holds: float = Field(ge=1)


class HeldAnalysis(NamedTuple):
    """What makes a further reading a repeat, if it equals a feed's newest."""

    hold_s: float
    within_s: float
    until_s: float

    def is_repeated(self, before_s: float, time_s: float) -> bool:
        return time_s - before_s < self.within_s and time_s < self.until_s


def repeated_rows(readings: Samples, rules: RepeatRules) -> Mask:
    repeated = np.zeros(len(readings), dtype=bool)
    for rows in _like_rows(readings.values, rules):
        times_s, values = readings.times_s[rows], readings.values[rows]
        if (equal := _equal_to_previous(values)).any():
            since_s, hold_s, recount_s = _runs(times_s, values, equal, rules)
            is_soon = np.diff(times_s) < rules.hold_share * hold_s[1:]
            is_recounted = np.diff((times_s - since_s) // recount_s) > 0
            # Zeros raise nothing, so they may as well count.
            has_gas = (values[1:] > 0).any(axis=1)
            repeated[rows] = np.concatenate([[False], equal & has_gas & is_soon & ~is_recounted])
    return repeated


def held_analysis(readings: Samples, rules: RepeatRules) -> HeldAnalysis:
    like = (np.arange(len(readings))[each] for each in _like_rows(readings.values, rules))
    rows = next(each for each in like if len(each) and each[-1] == len(readings) - 1)
    times_s, values = readings.times_s[rows], readings.values[rows]
    runs = _runs(times_s, values, _equal_to_previous(values), rules)
    since_s, hold_s, recount_s = (float(each[-1]) for each in runs)
    until_s = since_s + ((float(times_s[-1]) - since_s) // recount_s + 1) * recount_s
    return HeldAnalysis(hold_s, rules.hold_share * hold_s if (values[-1] > 0).any() else 0.0, until_s)


def _like_rows(values: Floats, rules: RepeatRules) -> list[slice | NDArray[np.intp]]:
    """The rows that can repeat each other: the whole analyses, and the rows of each smaller set of gases."""
    if not math.isnan(values.sum()):
        return [slice(None)]
    measured = ~np.isnan(values)
    sets = np.where(
        measured.sum(axis=1) < rules.conclusive_gases, measured @ 2 ** np.arange(values.shape[1]), -1
    )
    return [np.flatnonzero(sets == each) for each in np.unique(sets)]


def _equal_to_previous(values: Floats) -> Mask:
    """For each row but the first: whether it has no other value for a gas that both have."""
    earlier, later = values[:-1], values[1:]
    if not (equal := earlier == later).any():
        return np.zeros(len(later), dtype=bool)
    return np.asarray(equal.any(axis=1) & ~(np.abs(later - earlier) > 0).any(axis=1))


def _runs(times_s: Floats, values: Floats, equal: Mask, rules: RepeatRules) -> tuple[Floats, Floats, Floats]:
    """For each row: when its run of equal rows began, the monitor's hold then, and the time to a recount."""
    begins = np.concatenate([[True], ~equal])
    starts_s, longest_s = times_s[begins], rules.longest_hold_hours * HOUR_S
    # The first run may have begun before the feed did, so its length says nothing.
    lengths_s = np.concatenate([np.zeros(rules.recent_changes + 1), np.diff(starts_s)[1:]])
    lengths_s[lengths_s > longest_s] = 0
    run = np.cumsum(begins) - 1
    known_s = sliding_window_view(lengths_s, rules.recent_changes).max(axis=1)[run]
    recount_s = np.where(known_s > 0, np.minimum(rules.recount_holds * known_s, longest_s), longest_s)
    recount_s[np.count_nonzero(values > 0, axis=1) >= rules.conclusive_gases] = math.inf
    return starts_s[run], np.where(known_s > 0, known_s, rules.unknown_hold_hours * HOUR_S), recount_s
