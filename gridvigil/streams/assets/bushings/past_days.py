"""A monitor's readings up to the last midnight. They stay the same all day, however the feed is thinned."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.models.bushings.comparison import Run
from gridvigil.models.samples import Floats, Mask, Samples
from gridvigil.models.signals.feed import FeedRules, cadence_s
from gridvigil.streams.history.series import Series
from gridvigil.streams.history.thinning import FIRST_READINGS, READINGS

_CAPACITANCE_OF = {"tan_delta": "capacitance_pf", "c2_tan_delta": "c2_capacitance_pf"}


class PastDays(NamedTuple):
    runs: dict[str, Run]
    cadence_s: float
    # Whether it seldom repeats a reading, so that a repeat is a stuck value.
    is_restless: bool
    # Whether it has made the first readings, against which the later ones are judged.
    has_begun: bool


def today_of(monitors: Iterable[Series]) -> float:
    """The start of the day of the newest reading of any of them."""
    return day_start_s(max(each.times_s[-1] for each in monitors))


def past_days(series: Series, from_s: float, today_s: float, rules: FeedRules) -> PastDays:
    """The first readings are among them even if they are today's."""
    samples = series.samples().since(from_s)
    times_s, full_from_s = samples.times_s, today_s - READINGS.full_days * DAY_S
    live = np.flatnonzero((np.abs(samples.values) > 0).any(axis=1))
    past = int(times_s.searchsorted(today_s))
    kept = np.zeros(len(times_s), bool)
    kept[:past] = _last_of_each_slot(samples.rows(slice(past)), today_s)
    # Thinning keeps a feed's first readings, but not the first after some work.
    first = live[:FIRST_READINGS]
    kept[first if from_s <= series.times_s[0] else first[times_s[first] >= full_from_s]] = True
    last = live[live < past][-3:]
    kept[last[times_s[last] < full_from_s]] = True
    cadence = cadence_s(times_s[kept][-rules.silence.recent_gaps - 1 :].tolist(), rules.silence)
    samples = samples.rows(kept & np.isin(np.arange(len(kept)), live))
    values = np.nan_to_num(samples.values)
    is_new = np.asarray(np.diff(values, axis=0, prepend=np.inf).any(axis=1))
    before_last_run = is_new[: np.flatnonzero(is_new)[-1]] if len(samples) else is_new
    is_restless = len(before_last_run) >= rules.stuck.fewest_readings and bool(
        1 - before_last_run.mean() <= rules.stuck.most_repeat_share
    )
    runs = _runs(without_zeros(samples.rows(is_new) if is_restless else samples))
    return PastDays(runs, min(max(cadence or 0.0, HOUR_S), DAY_S), is_restless, len(first) == FIRST_READINGS)


def without_zeros(samples: Samples) -> Samples:
    """A zero is no measurement, and neither is the tan δ beside a capacitance of zero."""
    values = np.where(samples.values == 0, np.nan, samples.values)
    for place, field in enumerate(samples.fields):
        if field in _CAPACITANCE_OF:
            values[samples.column(_CAPACITANCE_OF[field]) == 0, place] = np.nan
    return replace(samples, values=values)


def measured(samples: Samples, field: str) -> tuple[Floats, Floats]:
    """The times and values of the rows that have this field."""
    values = samples.column(field)
    rows = ~np.isnan(values)
    return samples.times_s[rows], values[rows]


def _runs(samples: Samples) -> dict[str, Run]:
    columns = {field: measured(samples, field) for field in samples.fields}
    return {
        field: Run(times_s, values, sorted(values[:FIRST_READINGS].tolist())[FIRST_READINGS // 2])
        for field, (times_s, values) in columns.items()
        if len(values) >= FIRST_READINGS
    }


def _last_of_each_slot(samples: Samples, today_s: float) -> Mask:
    ends_s, kept = READINGS.slots_s(samples.times_s, today_s)[1], np.zeros(len(samples), bool)
    for column in samples.values.T:
        rows = np.flatnonzero(~np.isnan(column))
        kept[rows[np.diff(ends_s[rows], append=np.inf) > 0]] = True
    return kept
