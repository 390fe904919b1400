"""Keeps the thermal model up to date with a history, working out only what has changed."""

import math
import weakref
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.models.heat.cooling import NO_SUMS, CoolingFit, fitted
from gridvigil.models.heat.tracking import HeatReading, HeatState, advance
from gridvigil.streams.assets.heat.inputs import (
    bases_of,
    heat_feeds,
    readings_after,
    unit_periods,
    uses_site_ambient,
)
from gridvigil.streams.history.heat_log import DAY, Days, HeatLog
from gridvigil.streams.history.history import History
from gridvigil.streams.history.thinning import LOAD

# Metrics follow the first reading of each such period, so that a fast feed does not rewrite them each time.
_GAUGE_PERIOD_S = 300
# A reading that is later than this many others has its whole day worked out again.
_RECENT_STATES = 32
# After this many time constants, the model has forgotten how it started, to nine digits.
_FORGETTING = 21


class HeatTracker:
    """It lives with the history in memory. A new one needs only the log and the last few days of readings."""

    def __init__(self, history: History, log: HeatLog, profile: Profile) -> None:
        # Weak, as the history holds this, and should be freed as soon as a cache drops it.
        self._history, self._log, self.profile = weakref.ref(history), weakref.ref(log), profile
        self._records = _records_of(history)
        self._periods = unit_periods(history, profile)
        self._starts_s = [each.from_s for each in self._periods]
        if (bases := bases_of(self._periods, profile)) != log.bases:
            log.rework_from(min(from_s for from_s, _ in set(bases) ^ set(log.bases)))
            log.bases = bases
        ambient = log.site_ambient if uses_site_ambient(history) else None
        self._site_ambient_c = ambient.by_hour_c() if ambient else None
        # Each with the state that the metrics showed then.
        self._recent: deque[tuple[HeatState, HeatState]] = deque(maxlen=_RECENT_STATES)
        self.unit_now = self._periods[-1].unit
        # When the transformer now in place replaced another.
        self.renewed_s = max((each.from_s for each in self._periods if each.is_new), default=-math.inf)
        self.state = self.gauged = HeatState()
        self.period = self._periods[-1]
        self.fit: CoolingFit | None = None
        # The span within which the day, the period and the fit stay the same.
        self._from_s = self._until_s = math.inf
        # The days before this only warm the model up.
        self._logs_from_s = -math.inf

    def is_for(self, history: History, profile: Profile) -> bool:
        return (
            self._history() is history and self.profile is profile and self._records == _records_of(history)
        )

    @property
    def history(self) -> History:
        history = self._history()
        assert history
        return history

    @property
    def log(self) -> HeatLog:
        log = self._log()
        assert log
        return log

    @property
    def is_current(self) -> bool:
        """Whether the log still has this as its tracker."""
        return (log := self._log()) is not None and log.tracker is self

    @property
    def has_site_ambient(self) -> bool:
        return self._site_ambient_c is not None

    def days_until(self, state: HeatState) -> Days:
        """Those of the transformer now in place. The last is the day of `state`, unless that is empty."""
        days = self.log.days
        if not state.readings or state.time_s < self.renewed_s:
            return days[:0]
        first = int(np.searchsorted((days["day"] + 1) * DAY_S, self.renewed_s, "right"))
        today = int(days["day"].searchsorted(state.time_s // DAY_S))
        # The log of a past time may have that day whole, from readings that have since been thinned.
        if today < len(days) and days["readings"][today] > state.readings:
            return days[first : today + 1]
        return np.concatenate([days[first:today], _row_of(state)])

    def catch_up(self) -> None:
        log, recent = self.log, self._recent
        if (from_s := log.changed_from_s) == math.inf and recent:
            return
        feeds = heat_feeds(self.history)
        while recent and recent[-1][0].time_s >= from_s:
            recent.pop()
        if recent:
            self.state, self.gauged = recent[-1]
            after_s = self.state.time_s
        elif feeds:
            after_s = self._start_again(from_s, max(each.times_s[-1] for each in feeds))
        else:
            return
        for reading in readings_after(feeds, after_s):
            state = self.next_state(self.state, reading)
            self.keep([state or self._advanced(self._cross(replace(self.state), reading.time_s), reading)])
        log.changed_from_s = math.inf

    def next_state(self, before: HeatState, reading: HeatReading) -> HeatState | None:
        """Changes nothing. None if the reading begins a day or a period."""
        if not self._from_s <= before.time_s < reading.time_s < self._until_s:
            return None
        return self._advanced(replace(before), reading)

    def keep(self, states: Iterable[HeatState]) -> None:
        """These follow the present state."""
        recent, gauged, state = self._recent, self.gauged, self.state
        for state in states:
            if state.time_s // _GAUGE_PERIOD_S != gauged.time_s // _GAUGE_PERIOD_S:
                gauged = state
            recent.append((state, gauged))
        self.state, self.gauged = state, gauged

    def _start_again(self, changed_from_s: float, newest_s: float) -> float:
        """Gives the time after which the readings are needed."""
        days, today_s = self.log.days, day_start_s(newest_s)
        self.log.days = days = days[days["day"] * DAY_S <= today_s]
        unlogged_s = float(days["day"][-1] + days["days"][-1]) * DAY_S if len(days) else -math.inf
        first_s = max(min(changed_from_s, unlogged_s, today_s), today_s - LOAD.full_days * DAY_S)
        self._logs_from_s, self._from_s = day_start_s(first_s), math.inf
        self.state = self.gauged = HeatState()
        slowest_s = 60 * max(max(each.unit.time_constants_min) for each in self._periods)
        return self._logs_from_s - max(
            _FORGETTING * slowest_s, self.profile.heat.readings.stale_hours * HOUR_S
        )

    def _advanced(self, state: HeatState, reading: HeatReading) -> HeatState:
        if self._site_ambient_c is not None:
            reading = self._with_site_ambient(reading)
        advance(state, reading, self.period.unit, self.fit, self.profile.heat)
        return state

    def _cross(self, state: HeatState, time_s: float) -> HeatState:
        """For the first reading of a day or of a period."""
        today_s, place = day_start_s(time_s), bisect_right(self._starts_s, time_s) - 1
        self.period, rules = self._periods[place], self.profile.heat.failed_cooling
        renewals_s = [
            each.from_s for each in self._periods if each.is_new and state.time_s < each.from_s <= time_s
        ]
        if state.time_s < today_s:
            # The day of a replacement is the new transformer's.
            was_replaced = any(each < day_start_s(state.time_s) + DAY_S for each in renewals_s)
            if state.readings and state.time_s >= self._logs_from_s and not was_replaced:
                self.log.put(_row_of(state), self._was_thinned(state.time_s))
            state.start_day()
        days = self.log.days[self.log.days["day"] * DAY_S < today_s]
        if state.time_s < today_s and len(days):
            # From the log, as a failure of the cooling may be older than the readings that warm the model up.
            state.excess_k, state.excess_hours = float(days["excess_k"][-1]), float(days["excess_hours"][-1])
        if state.time_s < self.period.from_s:
            state.excess_k = state.excess_hours = 0.0
        if renewals_s:
            state = HeatState()
        fit_from_s = max(today_s - rules.fit_days * DAY_S, self.period.from_s)
        self.fit = fitted(days["fit_sums"][days["day"] * DAY_S >= fit_from_s].sum(0, float).tolist(), rules)
        self._from_s = max(today_s, self.period.from_s)
        self._until_s = min([today_s + DAY_S, *self._starts_s[place + 1 :]])
        return state

    def _was_thinned(self, time_s: float) -> bool:
        return any(each.archive and each.archive.was_thinned_on(time_s) for each in heat_feeds(self.history))

    def _with_site_ambient(self, reading: HeatReading) -> HeatReading:
        """The site's newest reading by then, unless its feed has a gap."""
        assert self.log.site_ambient and self._site_ambient_c is not None
        hour = int(reading.time_s // HOUR_S) - self.log.site_ambient.first_hour
        first = max(hour - int(self.profile.heat.readings.gap_hours), 0)
        for earlier in range(min(hour, len(self._site_ambient_c) - 1), first - 1, -1):
            if not math.isnan(ambient_c := self._site_ambient_c.item(earlier)):
                return replace(reading, ambient_temp_c=ambient_c)
        return reading


def heat_tracker(history: History, profile: Profile) -> HeatTracker:
    """The history's own, brought up to date."""
    log = history.heat = history.heat or HeatLog()
    if history.has_events_ahead:
        log = log.with_ahead = log.with_ahead or log.before(math.inf)
    for series in heat_feeds(history):
        series.thin_late_rows()
    if not (isinstance(tracker := log.tracker, HeatTracker) and tracker.is_for(history, profile)):
        tracker = HeatTracker(history, log, profile)
        log.tracker = tracker
    tracker.catch_up()
    return tracker


def _records_of(history: History) -> object:
    """All that a tracker depends on, other than the readings."""
    records = *history.records("asset"), *history.records("intervention")
    return uses_site_ambient(history), [(each.time_s, each.component, each.fields) for each in records]


def _row_of(state: HeatState) -> Days:
    # A day of failed cooling must not become part of what is normal.
    fit_sums = NO_SUMS if state.cooling_failed or state.excess_hours else state.fit_sums
    figures = [getattr(state, name) for name in (DAY.names or ())[2:-1]]
    return np.array([(state.time_s // DAY_S, 1, *figures, fit_sums)], DAY)
