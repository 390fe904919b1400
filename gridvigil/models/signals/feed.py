"""Whether a monitor is working: its cadence, stuck values, and the zeros of a dead one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import sub
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field, PositiveFloat, model_validator

from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.models.samples import Floats, Mask, Samples
from gridvigil.models.signals.repeats import RepeatRules, held_analysis, repeated_rows
from gridvigil.models.tables import Parameters, Sourced

# How far back a rule may look at every reading.
MOST_RECENT_READINGS = 16


class SilenceRules(Sourced):
    missed_readings: float = Field(gt=1)
    # A fast feed may miss this many instead, up to `patience_hours`.
    patience_readings: PositiveFloat
    patience_hours: PositiveFloat
    least_hours: PositiveFloat
    recent_gaps: int = Field(ge=2, le=1000)
    unknown_cadence_days: PositiveFloat


class StuckRules(Sourced):
    # Fields that a working monitor does not repeat exactly for long.
    restless_fields: tuple[str, ...]
    # The restless fields that count as stuck even at zero.
    restless_at_zero: tuple[str, ...]
    fewest_readings: int = Field(ge=2, le=MOST_RECENT_READINGS)
    least_hours: PositiveFloat
    compared_readings: int = Field(ge=2)
    most_repeat_share: float = Field(gt=0, lt=1)
    chance: float = Field(gt=0, lt=1)
    # With this many restless fields frozen at once, a feed is stuck even if it has never varied.
    conclusive_fields: int = Field(ge=1)


class ZeroRules(Sourced):
    fewest_readings: int = Field(ge=1)
    never_zero_fields: tuple[str, ...]
    # By field, in its own unit.
    detection_limits: dict[str, PositiveFloat]


class DropoutRules(Sourced):
    # A feed of these kinds that is stuck or zeroed is only watched, until that has lasted so long.
    kinds: tuple[str, ...]
    watch_hours: float = Field(ge=0)

    def is_brief(self, kind: str, span_s: float) -> bool:
        return kind in self.kinds and span_s < self.watch_hours * HOUR_S


class ClockTolerance(Sourced):
    # An event may be dated this far ahead, and count at once.
    tolerance_s: PositiveFloat


class FeedRules(Parameters):
    clock: ClockTolerance
    silence: SilenceRules
    stuck: StuckRules
    zeros: ZeroRules
    dropouts: DropoutRules
    repeats: RepeatRules

    @model_validator(mode="after")
    def _zeros_first(self) -> Self:
        if self.zeros.fewest_readings > self.stuck.fewest_readings:
            raise ValueError("zeros.fewest_readings must not be above stuck.fewest_readings")
        return self


@dataclass(frozen=True, slots=True)
class RepeatedRun:
    """The identical readings that end a feed, and what would make them a stuck value."""

    since_s: float
    stuck_from_rows: float
    stuck_from_s: float

    def is_stuck(self, rows: int, newest_s: float) -> bool:
        return rows >= self.stuck_from_rows and newest_s >= self.stuck_from_s


def cadence_s(times_s: Sequence[float], silence: SilenceRules) -> float | None:
    """The second longest recent gap: readings may come in bursts, and the longest may be an outage."""
    recent = times_s[-silence.recent_gaps - 1 :]
    return float(sorted(map(sub, recent[1:], recent))[-2]) if len(recent) > 2 else None


def silent_at_s(times_s: Sequence[float], silence: SilenceRules) -> float:
    return times_s[-1] + allowed_silence_s(times_s, silence)


def allowed_silence_s(times_s: Sequence[float], silence: SilenceRules) -> float:
    if (cadence := cadence_s(times_s, silence)) is None:
        return silence.unknown_cadence_days * DAY_S
    patience_s = min(silence.patience_readings * cadence, silence.patience_hours * HOUR_S)
    return max(silence.missed_readings * cadence, patience_s, silence.least_hours * HOUR_S)


def timely_readings(recent_s: Sequence[float], new_s: Sequence[float], silence: SilenceRules) -> int:
    """How many of the new readings surely come before the feed would be silent."""
    if len(recent_s) <= silence.recent_gaps or not new_s:
        return 0
    gaps_s = np.diff([*recent_s[-silence.recent_gaps - 1 :], *new_s])
    cadences_s = np.sort(sliding_window_view(gaps_s[:-1], silence.recent_gaps))[:, -2]
    is_timely = gaps_s[silence.recent_gaps :] < silence.missed_readings * cadences_s
    return len(new_s) if is_timely.all() else int(is_timely.argmin())


def trailing_run(readings: Samples, rules: FeedRules) -> RepeatedRun:
    """A run is stuck once it is too long to be chance, for a feed that seldom repeated itself before."""
    readings, stuck = readings.results(), rules.stuck
    repeats = _repeats(readings.values)
    changes = np.flatnonzero(~repeats)
    first = int(changes[-1]) + 1 if len(changes) else 0
    since_s = float(readings.times_s[first])
    restless = readings.values[:, [name in stuck.restless_fields for name in readings.fields]]
    frozen = int(np.count_nonzero(np.nan_to_num(restless[-1])))
    frozen += sum(readings.column(name)[-1] == 0 for name in stuck.restless_at_zero)
    earlier, least_s = restless[:first], stuck.least_hours * HOUR_S
    if (
        readings.kind == "dga"
        and (repeated := repeated_rows(readings, rules.repeats))[first + 1 : first + 2].any()
    ):
        # A gateway is repeating an analysis. The monitor is stuck only once it has missed several more.
        missed_s = rules.silence.missed_readings * held_analysis(readings, rules.repeats).hold_s
        least_s = max(least_s, missed_s, rules.repeats.longest_hold_hours * HOUR_S)
        if frozen >= stuck.conclusive_fields:
            earlier = earlier[~repeated[:first]]
    before = _repeats(earlier[-stuck.compared_readings :])
    # Laplace's rule of succession: a feed with no past is as likely to repeat as not.
    share = (int(before.sum()) + 1) / (len(before) + 2)
    seldom = share <= stuck.most_repeat_share or (frozen >= stuck.conclusive_fields and not before.any())
    if not (frozen and seldom):
        return RepeatedRun(since_s, math.inf, math.inf)
    needed = max(stuck.fewest_readings, 1 + math.log(stuck.chance) / math.log(share))
    return RepeatedRun(since_s, first + needed, since_s + least_s)


def dead_rows(readings: Samples, zeros: ZeroRules) -> Mask:
    """The readings that are zero throughout, where the monitor's past shows that they cannot be true."""
    readings = readings.results()
    values = readings.values
    dead = np.zeros(len(values), dtype=bool)
    # A shortcut: a column with no zero rules out every row, and is much quicker to check.
    if not values.size or values[:, -1].min() > 0:
        return dead
    zero = np.asarray(~(np.abs(values) > 0).any(axis=1))
    if not zero.any():
        return dead
    for place, name in enumerate(readings.fields):
        rows = np.flatnonzero(~np.isnan(values[:, place]))
        if name in zeros.never_zero_fields:
            dead[rows] = True
        elif name in zeros.detection_limits and len(rows):
            dead[rows] |= _was_detected(values[rows, place], zero[rows], zeros.detection_limits[name])
    return dead & zero


def _was_detected(values: Floats, zero_row: Mask, limit: float) -> Mask:
    """For each row, whether the quantity was last known to be above the detection limit.

    It becomes known, one way or the other, when two non-zero rows in succession agree.
    """
    above = values > limit
    settled = ~zero_row
    settled[1:] &= ~zero_row[:-1] & (above[1:] == above[:-1])
    return above[np.maximum.accumulate(np.where(settled, np.arange(len(values)), 0))]


def _repeats(values: Floats) -> Mask:
    earlier, later = values[:-1], values[1:]
    return np.asarray(((earlier == later) | (np.isnan(earlier) & np.isnan(later))).all(axis=1))
