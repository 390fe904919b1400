"""Works an asset's past out again, from its events in time order."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import islice

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.memo import remembering
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.history import History
from gridvigil.streams.history.restating import Backlog, events_in_order
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.processing.late_events import thinned_span_s
from gridvigil.streams.processing.peers import alerts_rest_on
from gridvigil.streams.processing.processor import outside_runs
from gridvigil.streams.processing.state import AssetState

# Far less than any feed may be silent for.
_BEHIND_S = 60
_EVENTS_AT_A_TIME = 1000


@remembering()
def replayed(history: History, profile: Profile, as_of_s: float) -> Asset:
    """A new asset that has taken the history's events, as `assess` would. Its loading is not finished."""
    asset = Asset.new(history.asset, profile)
    asset.expect_in_order(history.records("asset"))
    asset.take_site_ambient(history.heat.site_ambient if history.heat else None)
    for event in events_in_order(history):
        asset.take(event, as_of_s)
    asset.history.expect(())
    asset.history.events = history.events
    return asset


def is_ready_for_replay(state: AssetState, caught_up_s: float) -> bool:
    """A replay brings the asset up to the present, so behind a backlog its feeds would look silent."""
    return state.late is not None and state.held_until_s is None and caught_up_s >= state.as_of_s - _BEHIND_S


class LateReplay:
    """The replay of one asset's late history. `run` is slow, and works on a copy. `apply_to` is quick."""

    def __init__(self, copy: Asset, backlog: Backlog) -> None:
        assert copy.state.late
        self._late, self._history = copy.state.late, copy.counted
        self._thinned_s = self._late.thinned_s
        if sum(len(rows) for runs in backlog.values() for rows in runs) != self._late.backlog_rows:
            # A backup does not hold it, and an undoing spoils it.
            self._thinned_s, backlog = thinned_span_s(copy.history.series.values()), {}
        self._backlog, self._asset = backlog, Asset.new(copy.history.asset, copy.profile)
        self._asset.expect_in_order(self._history.records("asset"), self._thinned_s)
        self._asset.take_site_ambient(self._history.heat.site_ambient if self._history.heat else None)
        self._taken_s = -math.inf
        # The days on which the replay has all that there was to see.
        self._whole_days: set[float] = set()
        self._given_up = False

    @remembering()
    def run(self, now_s: float, give_way: Callable[[], None] = lambda: None) -> None:
        asset, first_s = self._asset, self._late.first_s
        # Stored alerts stand wherever readings are missing, so the rules can start at the first late event.
        start_s = first_s if self._thinned_s and first_s > self._thinned_s[0] else -math.inf
        for runs in self._backlog.values():
            self._whole_days.update(day for rows in runs for day in (rows.times_s // DAY_S).tolist())
        ordered = events_in_order(self._history, self._backlog)
        while events := list(islice(ordered, _EVENTS_AT_A_TIME)):
            unjudged = bisect_left(events, True, key=lambda event: event.time_s >= start_s)
            for event in events[:unjudged]:
                asset.take_unjudged(event)
                give_way()
            self._note_taken(events[:unjudged])
            if (judged := events[unjudged:]) and -math.inf < self._taken_s < start_s:
                asset.judge_at(self._taken_s, now_s)
            for index in outside_runs(asset, judged, now_s):
                asset.take(judged[index], now_s)
                give_way()
            self._note_taken(judged)

    def _note_taken(self, events: Sequence[Event]) -> None:
        for event in events:
            if event.source == "manual":
                self._whole_days.add(event.time_s // DAY_S)
            if event.kind != "asset":
                self._taken_s = event.time_s

    def give_up(self) -> None:
        """`apply_to` will then only note that no replay is waiting."""
        self._given_up = True

    def apply_to(self, live: Asset, now_s: float) -> Changes:
        """Changes nothing if more has come late since the copy was made. The next replay will have that."""
        late, asset = live.state.late, self._asset
        if late is None or late.events != self._late.events or not is_ready_for_replay(live.state, now_s):
            return Changes()
        if self._given_up:
            return live.adopt(None, None, now_s)
        now_s = max(now_s, live.state.as_of_s)
        for event in events_in_order(live.counted, after_s=self._taken_s):
            asset.take(event, now_s)
        asset.finish_loading(now_s, live.state.peers)
        # A replay knows neither its peers' past, nor what a feed with a wrong clock has raised.
        is_whole = not (
            self._thinned_s
            or alerts_rest_on(live.history, live.state.peers)
            or any(each.may_raise_alerts for each in live.state.ahead)
        )
        return live.adopt(asset, None if is_whole else self._is_trusted, now_s)

    def _is_trusted(self, time_s: float) -> bool:
        late, (from_s, until_s) = self._late, self._thinned_s or (math.inf, math.inf)
        if from_s <= time_s < until_s and time_s // DAY_S not in self._whole_days:
            return False
        # The time up to the first thinned reading shows how the late history ended.
        return late.first_s <= time_s <= max(late.last_s, from_s)
