"""An asset's history with and without the events that are dated ahead, and the prefilters of both."""

from collections.abc import Iterable, Sequence

from gridvigil.calibration.profile import Profile
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.dated_ahead import DatedAhead, still_ahead
from gridvigil.streams.history.heat_log import HeatLog
from gridvigil.streams.history.history import History, SeriesKey
from gridvigil.streams.history.series import FoldResult
from gridvigil.streams.history.site_ambient import SiteAmbient
from gridvigil.streams.processing.prefilter import FeedPrefilter, Prefilters, add_prefilter
from gridvigil.streams.processing.runs import fold_gas_run, fold_heat_run, fold_unjudged_run
from gridvigil.streams.processing.state import AssetState


class HistoryViews:
    __slots__ = (
        "_ahead_prefilters",
        "_counted",
        "_history",
        "_prefilters",
        "_profile",
        "_state",
        "_unfinished",
        "deadline_moved",
    )

    def __init__(self, history: History, state: AssetState, profile: Profile) -> None:
        self._history, self._state, self._profile = history, state, profile
        self._counted: History | None = None
        history.has_events_ahead = bool(state.ahead)
        # The first follow `counted`. The second follow the whole history, for readings dated ahead.
        self._prefilters: Prefilters = {}
        self._ahead_prefilters: Prefilters = {}
        # The feed whose newest reading its prefilter has yet to see.
        self._unfinished: SeriesKey | None = None
        # A feed has sped up, so the state must be stored though no rule was evaluated. The caller clears it.
        self.deadline_moved = False

    @property
    def counted(self) -> History:
        """The history without the events that are dated ahead."""
        if not self._state.ahead:
            return self._history
        self._counted = self._counted or self.without(self._state.ahead)
        return self._counted

    def without(self, ahead: Iterable[DatedAhead]) -> History:
        from_s = {each.key: each.first_s for each in ahead}
        if not from_s:
            return self._history
        view = self._history.without(from_s)
        view.has_events_ahead = len(from_s) < len(self._state.ahead)
        return view

    def latest_timely_s(self, now_s: float) -> float:
        """An event dated after this is ahead."""
        return now_s + self._profile.feeds.clock.tolerance_s

    def fold(self, event: Event, is_ahead: bool, continues: bool = False) -> tuple[FoldResult, bool]:
        """Adds the event to the history. Also says whether the rules must be evaluated.

        If the next event `continues` this reading, call `finish_reading` after the last part.
        """
        key = event.kind, event.component, event.source
        if is_ahead or self._state.ahead:
            return self._fold_into_both(event, key, is_ahead)
        prefilters, is_unjudged = self._prefilters, False
        if not (prefilter := prefilters.get(key)):
            prefilter = add_prefilter(prefilters, self._history, key, self._profile)
            # A new prefilter starts from all the history, of which the rules may not have seen the late part.
            is_unjudged = bool(self._state.late and self._state.late.unjudged)
        fold = self._history.fold(event)
        if fold is FoldResult.APPENDED:
            if continues:
                self._unfinished = key
            elif prefilter:
                return fold, self._moved(prefilter, prefilters) or is_unjudged
            else:
                prefilters.clear()
        elif fold is FoldResult.NOTHING or fold is FoldResult.NOTED:
            return fold, False
        elif fold is not FoldResult.COMPLETED or key != self._unfinished:
            prefilters.clear()
        return fold, True

    def fold_run(self, events: Sequence[Event], start: int, until_s: float) -> int:
        if events[start].kind == "dga":
            return fold_gas_run(self._history, self._prefilters, events, start, until_s, self._profile)
        return fold_heat_run(self._history, self._prefilters, events, start, until_s)

    def finish_reading(self) -> bool:
        """After the last part of a reading that came in several. Says whether to evaluate the rules."""
        key, self._unfinished = self._unfinished, None
        prefilter = key and self._prefilters.get(key)
        if prefilter:
            return self._moved(prefilter, self._prefilters)
        self._prefilters.clear()
        return True

    def gauges_moved(self) -> bool:
        """Whether the readings since this was last asked have moved a gauge."""
        return bool(sum(each.gauges_moved() for each in self._prefilters.values() if each))

    def take_site_ambient(self, ambient: SiteAmbient | None) -> bool:
        """Says whether it is another than before."""
        if ambient and not self._history.heat:
            self._history.heat = HeatLog()
        if changed := bool(self._history.heat and self._history.heat.take_site_ambient(ambient)):
            self._reset()
        return changed

    def fold_late(self, event: Event) -> FoldResult:
        """Builds no prefilter, as the next late event would spoil it."""
        if (fold := self._history.fold(event)) is not FoldResult.NOTHING and fold is not FoldResult.NOTED:
            self._reset()
        return fold

    def fold_late_run(self, events: Sequence[Event], start: int, until_s: float) -> int:
        if taken := fold_unjudged_run(self._history, events, start, until_s):
            self._reset()
        return taken

    def update_ahead(self, now_s: float, find_new: bool, timely: Event | None = None) -> bool:
        """Works out which events are still ahead, and says if that changes which of them count.

        `timely` is a rightly dated reading that has just come.
        """
        known, history = self._state.ahead, self._history
        if not known and not (find_new and (history.newest_s() or now_s) > self.latest_timely_s(now_s)):
            return False
        overtaking = ((timely.kind, timely.component, timely.source), timely.time_s) if timely else None
        tolerance_s = self._profile.feeds.clock.tolerance_s
        found = self._state.ahead = still_ahead(history, known, now_s, tolerance_s, find_new, overtaking)
        changed = [(each.key, each.first_s) for each in found] != [(each.key, each.first_s) for each in known]
        history.has_events_ahead = bool(found)
        if changed:
            self._reset()
        return changed

    def _fold_into_both(self, event: Event, key: SeriesKey, is_ahead: bool) -> tuple[FoldResult, bool]:
        """Keeps the views and prefilters where it can, or one wrong clock would make every reading slow."""
        ahead = next((each for each in self._state.ahead if each.key == key), None)
        if is_ahead:
            view, prefilters = self._history, self._ahead_prefilters
            views_stand = bool(ahead and ahead.overtaken_s is None and event.time_s > ahead.last_s)
        else:
            view, prefilters = self.counted, self._prefilters
            views_stand = not (ahead and ahead.is_changed_by(event.time_s))
        prefilter = None
        if views_stand:
            prefilter = prefilters.get(key) or add_prefilter(prefilters, view, key, self._profile)
        fold = fold_in_view = self._history.fold(event)
        if fold is FoldResult.NOTHING or fold is FoldResult.NOTED:
            return fold, False
        if prefilter and not is_ahead:
            self._ahead_prefilters.pop(key, None)
            view.events += 1
            # The view shares its series with the history, except for those of the feeds that are ahead.
            if ahead and event.time_s in self._history.series[key].versions:
                fold_in_view = FoldResult.CHANGED
            elif ahead:
                fold_in_view = view.series[key].fold(event.time_s, event.fields, 0)
        if prefilter and fold_in_view is FoldResult.APPENDED:
            return fold, self._moved(prefilter, prefilters)
        self._reset()
        return fold, True

    def _moved(self, prefilter: FeedPrefilter, prefilters: Prefilters) -> bool:
        has_moved, feed = prefilter.moved(prefilters), prefilter.feed
        if (deadline_s := feed.earlier_deadline_s) is not None:
            feed.earlier_deadline_s, self.deadline_moved = None, True
            self._state.feed_review_at_s = min(self._state.feed_review_at_s, deadline_s)
        return has_moved

    def _reset(self) -> None:
        self._counted = None
        self._prefilters.clear()
        self._ahead_prefilters.clear()
