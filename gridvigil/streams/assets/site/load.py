"""A substation's `load` events as a load curve. Only whole days count, so it changes once a day."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Sequence

import numpy as np

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.site.load import LoadCurve, LoadSummary, measured_load
from gridvigil.models.site.parameters import LoadReadingRules
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import Series

# A record shorter than this is used to its last reading.
_SHORT_RECORD_S = 7 * DAY_S


def _readings_in_whole_days(times_s: Sequence[float]) -> int:
    """A day is whole once the next reading is due after its midnight."""
    last_s = times_s[-1]
    if last_s - times_s[0] < _SHORT_RECORD_S:
        return len(times_s)
    return bisect_left(times_s, day_start_s(2 * last_s - times_s[-2]))


def _feeds(history: History) -> list[Series]:
    found = (history.series.get(("load", WHOLE, source)) for source in ("online", "manual"))
    return [series for series in found if series and series.times_s]


def load_of(
    history: History, power_factor: float, rules: LoadReadingRules
) -> tuple[LoadCurve, LoadSummary] | None:
    feeds = _feeds(history)
    if not feeds:
        return None
    samples = feeds[0].samples()
    if len(feeds) > 1:
        samples = samples.merged(feeds[1].samples())
    # A manual reading replaces an online one of the same time, as the online one then has no duration.
    samples = samples.rows(slice(_readings_in_whole_days(samples.times_s)))  # type: ignore[arg-type]
    demands_mw = samples.column("demand_mw")
    if "demand_mva" in samples.fields:
        demands_mw = np.where(np.isnan(demands_mw), samples.column("demand_mva") * power_factor, demands_mw)
    known = ~np.isnan(demands_mw)
    return measured_load(samples.times_s[known], demands_mw[known], rules)


class LoadPrefilter:
    def __init__(self, series: Series, rules: LoadReadingRules) -> None:
        self._series, self._window_s = series, rules.window_days * DAY_S

    def digest(self) -> Hashable:
        times_s = self._series.times_s
        count = _readings_in_whole_days(times_s)
        last_s = times_s[count - 1]
        # The number in the window falls when a fast feed is thinned.
        return last_s, count - bisect_right(times_s, last_s - self._window_s)


def load_prefilter(history: History, rules: LoadReadingRules) -> LoadPrefilter | None:
    feeds = _feeds(history)
    return LoadPrefilter(feeds[0], rules) if len(feeds) == 1 else None
