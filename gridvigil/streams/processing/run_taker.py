"""Does to an asset's state, for a whole run of readings, what each would have done by itself."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gridvigil.calibration.profile import Profile
from gridvigil.models.signals.feed import silent_at_s
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.series import FoldResult
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.processing.late_events import LateEvents
from gridvigil.streams.processing.modes import AlertGate
from gridvigil.streams.processing.passing_time import PassingTime
from gridvigil.streams.processing.state import AssetState
from gridvigil.streams.processing.views import HistoryViews


class RunTaker(NamedTuple):
    """The parts of one `Asset`, which alone calls it."""

    views: HistoryViews
    time: PassingTime
    gate: AlertGate
    changes: Changes
    state: AssetState
    # None if the events are known to come in order.
    late: LateEvents | None
    profile: Profile

    def take(self, events: Sequence[Event], start: int, now_s: float) -> int:
        first, state = events[start], self.state
        late = self.late if self.late and not self.late.follows_all(first) else None
        if first.kind != "dga" and (late or state.late):
            return 0
        self.time.pass_before(first.time_s, now_s)
        until_s = min(self.time.quiet_until_s(), now_s)
        if late:
            late.before_fold()
        if late and late.is_old_history(first, now_s):
            taken = self._take_unjudged(events, start, min(until_s, late.old_until_s(now_s)), now_s)
        else:
            taken = self._take_unchanging(events, start, until_s)
        if not (run := events[start : start + taken]):
            return 0
        self.changes.events += run
        if late:
            for event in run:
                late.after_fold(event, FoldResult.APPENDED, now_s)
        elif self.late:
            self.late.note_newest(run[-1])
        if state.held_until_s is not None:
            self.gate.note_event(run[-1].time_s, now_s)
        return taken

    def _take_unjudged(self, events: Sequence[Event], start: int, until_s: float, now_s: float) -> int:
        if taken := self.views.fold_late_run(events, start, until_s):
            self.gate.note_event(events[start].time_s, now_s)
            self.changes.state_changed = self.changes.assessment_changed = True
        return taken

    def _take_unchanging(self, events: Sequence[Event], start: int, until_s: float) -> int:
        state, counted, first = self.state, self.views.counted, events[start]
        if state.alerts.feed_down:
            return 0
        if first.kind != "dga":
            until_s = min(until_s, math.nextafter(state.feed_review_at_s, math.inf))
            return self.views.fold_run(events, start, until_s)
        if first.time_s < (counted.newest_s() or -math.inf):
            return 0
        if taken := self.views.fold_run(events, start, until_s):
            (feed,) = counted.feeds()
            state.feed_review_at_s = silent_at_s(feed.times_s, self.profile.feeds.silence)
            self.changes.state_changed = True
        return taken
