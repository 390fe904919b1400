"""Notices the events that come after later ones, and gathers what a replay of them will need."""

import math
from collections.abc import Iterable

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.event import Event, FieldValues
from gridvigil.streams.events.kinds import COMMAND_KINDS, OPERATOR_KINDS, REMOVAL_KINDS, place_in_order
from gridvigil.streams.history.history import History
from gridvigil.streams.history.registrations import changes_in
from gridvigil.streams.history.restating import combined, packed_backlog
from gridvigil.streams.history.series import FoldResult, Series
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.processing.modes import is_old, old_before_s
from gridvigil.streams.processing.state import AssetState, LateHistory

# A century of hourly readings. Further ones are replayed as thinned.
_MOST_BACKLOG_ROWS = 1_000_000
# A rebuild has no pauses, so readings that go on in order must not gather without end.
_BACKLOG_AFTER_NEWEST_S = 30 * DAY_S
# Their times do not move the asset's clock.
_UNORDERED_KINDS = COMMAND_KINDS | {"asset"}


class LateEvents:
    """Ask `is_in_order` of each event. If it is not, call `before_fold` and `after_fold`."""

    __slots__ = ("_history", "_newest_s", "_profile", "_registered", "_state", "_thinned_s")

    def __init__(
        self, history: History, counted: History, state: AssetState, profile: Profile, now_s: float
    ) -> None:
        self._history, self._state, self._profile = history, state, profile
        # The changes of its registration, while a batch has events that are out of order.
        self._registered: dict[float, FieldValues] | None = None
        changed_s = [time_s for time_s, _ in changes_in(history.records("asset")) if time_s <= now_s]
        self._newest_s = max([counted.newest_s() or -math.inf, *changed_s])
        # What was lost to thinning before this batch began to gather it.
        self._thinned_s: tuple[float, float] | None = None

    def follows_all(self, event: Event) -> bool:
        """Whether it simply follows all that came before, with no replay waiting."""
        state, time_s = self._state, event.time_s
        is_newest = time_s > self._newest_s and time_s > state.alerts.changed_s
        return is_newest and not state.late and event.kind not in _UNORDERED_KINDS

    def note_newest(self, event: Event) -> None:
        self._newest_s = max(self._newest_s, event.time_s)

    def is_in_order(self, event: Event) -> bool:
        """As `follows_all`, and notes an event that does."""
        if follows := self.follows_all(event):
            self._newest_s = event.time_s
        return follows

    def is_old_history(self, event: Event, now_s: float) -> bool:
        """Whether it is one whose rules wait until the load has paused."""
        return (
            event.time_s < self.old_until_s(now_s)
            and event.kind not in _UNORDERED_KINDS
            and "withdrawn" not in event.fields
        )

    def old_until_s(self, now_s: float) -> float:
        return min(self._newest_s, old_before_s(now_s, self._profile.alerting))

    def before_fold(self) -> None:
        """From here to the end of the batch, what thinning drops is gathered."""
        if self._registered is None:
            self._registered = dict(changes_in(self._history.records("asset")))
        if unwatched := [each for each in self._history.series.values() if each.dropped is None]:
            lost = thinned_span_s(unwatched)
            self._thinned_s = _span_of([*(lost or ()), *(self._thinned_s or ())])
            for series in unwatched:
                series.dropped = []

    def after_fold(self, event: Event, fold: FoldResult, now_s: float) -> bool:
        """Says whether the state has changed."""
        state, time_s, is_reading = self._state, event.time_s, event.source == "online"
        counted = state.late and state.late.events
        if fold is FoldResult.NOTHING or (fold is FoldResult.NOTED and not self._may_be_new(event)):
            return False
        if event.kind == "asset" or event.kind in REMOVAL_KINDS or "withdrawn" in event.fields:
            self._note(event, event.kind != "asset" or self._changes_the_past(event, now_s))
        elif event.kind in OPERATOR_KINDS:
            self._note(event, event.kind == "outage" and time_s <= state.alerts.changed_s)
        elif self.is_old_history(event, now_s):
            late = self._start()
            late.first_s, late.last_s = min(late.first_s, time_s), max(late.last_s, time_s)
            late.events, late.unjudged, late.manual = late.events + 1, True, late.manual or not is_reading
        else:
            out_of_order = time_s < max(self._newest_s, state.alerts.changed_s)
            if not is_reading:
                versions = self._history.versions_of(event.identity)
                is_correction = versions is not None and len(versions.taken) > 1
                # It would have met the deadline that has just changed an alert.
                meets_deadline = self._newest_s < time_s == state.alerts.changed_s
                is_past = out_of_order or is_correction or meets_deadline
                self._note(event, is_past or self._follows_its_successor(event))
            elif out_of_order and is_old(time_s, now_s, self._profile.alerting):
                self._note(event, True)
            self._newest_s = max(self._newest_s, time_s)
        return counted != (state.late and state.late.events)

    def gather_backlog(self, changes: Changes) -> None:
        """Ends a batch."""
        late, self._thinned_s, self._registered = self._state.late, None, None
        for key, series in self._history.series.items():
            if series.dropped is None:
                continue
            series.thin_late_rows()
            dropped, series.dropped = series.dropped, None
            if not (late and dropped):
                continue
            rows, changes.state_changed = combined(dropped), True
            wanted = (rows.times_s <= late.backlog_until_s) & (late.backlog_rows < _MOST_BACKLOG_ROWS)
            if wanted.any():
                changes.backlog += packed_backlog(key, rows.rows(wanted))
                late.backlog_rows += int(wanted.sum())
            if lost_s := rows.times_s[~wanted].tolist():
                late.thinned_s = _span_of([lost_s[0], lost_s[-1] + 1, *(late.thinned_s or ())])

    def _may_be_new(self, event: Event) -> bool:
        """A reading of a thinned day is taken for a repeat, unless it comes amid other late history."""
        series = self._history.series.get((event.kind, event.component, event.source))
        return bool(
            self._state.late and series and series.archive and series.archive.was_thinned_on(event.time_s)
        )

    def _start(self) -> LateHistory:
        late = self._state.late = self._state.late or LateHistory(self._thinned_s)
        late.backlog_until_s = self._newest_s + _BACKLOG_AFTER_NEWEST_S
        return late

    def _note(self, event: Event, changes_the_past: bool) -> None:
        """For an event whose rules are evaluated at once."""
        state = self._state
        # With readings lost to thinning, a replay can only add the alerts of late events.
        if changes_the_past and state.late is None and self._thinned_s is None:
            self._start()
        if state.late:
            state.late.events += 1
            if event.kind in REMOVAL_KINDS:
                # The backlog may hold removed readings. A wrong count has the replay do without it.
                state.late.backlog_rows += bool(state.late.backlog_rows)

    def _changes_the_past(self, registration: Event, now_s: float) -> bool:
        before = self._registered or {}
        after = self._registered = dict(changes_in(self._history.records("asset")))
        judged_s = max(self._newest_s, self._state.alerts.changed_s)
        differing_s = [
            time_s for time_s in before.keys() | after.keys() if before.get(time_s) != after.get(time_s)
        ]
        if registration.time_s in after and registration.time_s <= now_s:
            self._newest_s = max(self._newest_s, registration.time_s)
        return judged_s > -math.inf and any(time_s <= judged_s for time_s in differing_s)

    def _follows_its_successor(self, event: Event) -> bool:
        """Events of one time have an order too, so that the order of their arrival leaves no trace."""
        history, time_s = self._history, event.time_s
        others = [
            (key[0], time_s, *key[1:])
            for key, each in history.series.items()
            if each.times_s[-1:].count(time_s)
        ]
        for kind, records in history.store.by_kind.items():
            if records and records[-1].time_s == time_s and kind not in OPERATOR_KINDS:
                others.append((kind, time_s, records[-1].component, records[-1].source))
        return any(place_in_order(each) > place_in_order(event.identity) for each in others)


def thinned_span_s(feeds: Iterable[Series]) -> tuple[float, float] | None:
    """From the first to the last day of which readings have been dropped."""
    times_s = []
    for series in feeds:
        series.thin_late_rows()
        if archive := series.archive:
            days = archive.thinned_days()
            times_s += [float(days[0] * DAY_S), float((days[-1] + 1) * DAY_S)] if len(days) else []
            if archive.unknown_until_s is not None and series.times_s:
                times_s += [series.times_s[0], archive.unknown_until_s]
    return _span_of(times_s)


def _span_of(times_s: list[float]) -> tuple[float, float] | None:
    return (min(times_s), max(times_s)) if times_s else None
