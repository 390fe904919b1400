"""One asset, as events and the passing of time change it. It is the only owner of the asset's state."""

import math
import zlib
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.models.memo import remembering
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.lifecycle import AlertLifecycle
from gridvigil.streams.alerts.replayed import ReplayedAlerts
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.kinds import OPERATOR_KINDS, PLAN_KINDS
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord
from gridvigil.streams.history.series import FoldResult
from gridvigil.streams.history.site_ambient import SiteAmbient
from gridvigil.streams.processing.changes import NO_IDS, Changes
from gridvigil.streams.processing.commands import apply_command
from gridvigil.streams.processing.figures import completed, evaluate, summary_of
from gridvigil.streams.processing.late_events import LateEvents
from gridvigil.streams.processing.modes import AlertGate, Mode
from gridvigil.streams.processing.passing_time import PassingTime
from gridvigil.streams.processing.peers import kept_by
from gridvigil.streams.processing.removals import removal_reason
from gridvigil.streams.processing.rules import AssetRules
from gridvigil.streams.processing.run_taker import RunTaker
from gridvigil.streams.processing.state import AssetState, Peers
from gridvigil.streams.processing.views import HistoryViews


class Asset:
    """Call `begin`, `take` for each event, and `settle`; or call `tick`. The last two return what changed.

    Rules are evaluated in event time, so that history replays as it happened. Figures are as of now.
    """

    __slots__ = (
        "_gate",
        "_gauges_lag",
        "_late",
        "_rules",
        "_time",
        "_unfinished",
        "_views",
        "history",
        "in_order",
        "profile",
        "state",
    )

    def __init__(self, history: History, state: AssetState, profile: Profile) -> None:
        self.history, self.state, self.profile = history, state, profile
        self._views, self._gate = HistoryViews(history, state, profile), AlertGate(state, profile.alerting)
        self._rules = AssetRules(history, self._views, state, profile)
        self._time = PassingTime(history, self._views, self._rules, state, profile)
        self._late: LateEvents | None = None
        self.in_order = False
        # A reading has come since the last evaluation.
        self._gauges_lag = False
        # The newest part of a reading whose other parts follow.
        self._unfinished: Event | None = None

    @classmethod
    def new(
        cls, asset: str, profile: Profile, shard: int = 0, change_counts: dict[str, int] | None = None
    ) -> "Asset":
        """`change_counts` are those of a deleted asset of this name, so that no alert id is used twice."""
        alerts = AlertLifecycle(change_counts=dict(change_counts or {}))
        return cls(History(asset), AssetState(shard, alerts=alerts), profile)

    @property
    def deleted(self) -> bool:
        """Whether a deletion or an undone import has left it with no event."""
        return self._rules.deleted

    @property
    def counted(self) -> History:
        """The history without the events that are dated ahead. Figures come from this."""
        return self._views.counted

    @property
    def due_s(self) -> float:
        """When it next needs a tick."""
        state = self.state
        if state.held_until_s is not None:
            return state.held_until_s
        if state.summary and state.summary.retired:
            return math.inf
        # Ages change at midnight. The fleet follows within the hour, a few assets at a time.
        daily_s = day_start_s(state.as_of_s) + DAY_S + zlib.crc32(self.history.asset.encode()) % HOUR_S
        start_to_count_s = (each.first_s for each in state.ahead if each.overtaken_s is None)
        gauges_until_s = (state.summary and state.summary.figures.gauges_until_s) or math.inf
        return min(daily_s, gauges_until_s, state.review_at_s, state.feed_review_at_s, *start_to_count_s)

    def evaluate(self, as_of_s: float, profile: Profile | None = None) -> Evaluation:
        """Changes nothing."""
        return evaluate(self.counted, EvaluationContext(profile or self.profile, as_of_s, self.state.peers))

    def findings_of(self, evaluation: Evaluation, as_of_s: float) -> list[Finding]:
        """As its alerts take them."""
        return self._rules.as_they_stand(evaluation.findings, as_of_s)[0]

    def begin(self, mode: Mode) -> None:
        """Starts a batch, which is live or a replay."""
        if self.state.replaying != (replaying := mode is Mode.REPLAY):
            self._rules.changes.alerts += self._gate.switch(replaying)
            self._rules.changes.state_changed |= self.state.summary is not None

    def expect_in_order(
        self, registrations: Sequence[EventRecord], thinned_s: tuple[float, float] | None = None
    ) -> None:
        """The events will come in time order, these among them. Within `thinned_s`, no feed is judged."""
        self.history.expect(registrations)
        self.in_order, self._rules.thinned_s = True, thinned_s

    def take(self, event: Event, now_s: float, continues: bool = False) -> None:
        """Raises `Refused` before anything has changed. Any other error leaves the asset unusable.

        If the next event `continues` this one, the rules wait for it.
        """
        time_s = event.time_s
        if self._rules.needs_upgrade:
            self._rules.upgrade(now_s)
        if self._unfinished and (self._unfinished.identity != event.identity or "withdrawn" in event.fields):
            self._finish_reading(now_s)
        is_ahead = time_s > now_s and time_s > self._views.latest_timely_s(now_s)
        # An outage's time is when it starts. In a rebuild, the readings of the weeks before it follow it.
        if not is_ahead and event.kind != "outage":
            self._time.pass_before(time_s, now_s)
        if event.kind == "asset" and self.in_order and self._is_known(event):
            self.take_unjudged(event)
            return
        late = None if self.in_order or (is_ahead and event.kind != "asset") else self._late_events(now_s)
        if late and not late.is_in_order(event):
            fold, must_evaluate = self._fold_out_of_order(event, late, now_s, is_ahead, continues)
        else:
            fold, must_evaluate = self._views.fold(event, is_ahead, continues)
        if fold is FoldResult.NOTHING:
            return
        self._rules.changes.events.append(event)
        if fold is FoldResult.NOTED:
            self._rules.changes.repeats += 1
        elif must_evaluate is None:
            self._rules.changes.state_changed = self._rules.changes.assessment_changed = True
        elif (continues and not is_ahead) or self._unfinished:
            self._unfinished = event
        else:
            self._follow(event, now_s, is_ahead, must_evaluate)

    def take_run(self, events: Sequence[Event], start: int, now_s: float) -> int:
        """Takes at once as many events from `start` on as need no evaluation, and says how many that was."""
        if self.state.ahead or self._unfinished or self._rules.needs_upgrade or events[start].time_s > now_s:
            return 0
        late = None if self.in_order else self._late_events(now_s)
        taker = RunTaker(
            self._views, self._time, self._gate, self._rules.changes, self.state, late, self.profile
        )
        taken = taker.take(events, start, now_s)
        self._gauges_lag |= bool(taken)
        return taken

    def take_unjudged(self, event: Event) -> None:
        """Takes an event without evaluating the rules."""
        if self._views.fold_late(event) is not FoldResult.NOTHING:
            self._rules.changes.events.append(event)

    def judge_at(self, time_s: float, now_s: float) -> None:
        """Evaluates the rules once for the events that were taken without."""
        self._rules.run(self._rules.check_at(time_s, now_s))

    def show_as_of(self, time_s: float, peers: Peers | None) -> None:
        """Works out the figures, and leaves the alerts as they are."""
        self.state.peers = kept_by(self.history, peers or {})
        self._set_summary(self.evaluate(time_s), time_s)

    def adopt(
        self, replay: "Asset | None", is_trusted: Callable[[float], bool] | None, now_s: float
    ) -> Changes:
        """Takes over the past that a replay has worked out. With no replay, it gives up waiting for one.

        A replay that lacked something only adds the alerts that it raised at times that are trusted.
        """
        state = self.state
        self._advance_to(now_s)
        if replay:
            past, check = replay.state, self._rules.check_at(state.as_of_s, now_s)
            alerts = ReplayedAlerts(state.alerts, state.past_alerts(), past.alerts, past.past_alerts(), check)
            state.set_past_alerts(alerts.adding(is_trusted) if is_trusted else alerts.replacing())
            self._rules.changes.alerts += alerts.published
            self._rules.changes.history_changed = self.history.keep_readings_of(replay.history)
            self._advance_to(now_s)
        state.late, self._rules.changes.assessment_changed = None, True
        return self._hand_over()

    def update_figures(self, now_s: float) -> None:
        """Brings the figures up to now and, unless history is loading, releases the alerts."""
        if self._unfinished:
            self._finish_reading(now_s)
        if self.state.late and self.state.late.unjudged:
            if self.state.held_until_s is None:
                # A live event has ended the hold.
                self._advance_to(now_s)
            elif self._rules.changes.state_changed:
                self._rules.last, as_of_s = None, max(now_s, self.counted.newest_s() or now_s)
                self._set_summary(self.evaluate(as_of_s), as_of_s)
        if self._rules.last is None:
            return
        if self.state.held_until_s is None and day_start_s(self._rules.last[0].at_s) < day_start_s(now_s):
            self._advance_to(now_s)
        else:
            self._update_summary(now_s)

    def settle(self, now_s: float) -> Changes:
        """Ends a batch."""
        state = self.state
        if self._rules.last or self._unfinished or state.late:
            self.update_figures(now_s)
        if self._gauges_lag and self._views.gauges_moved() and state.summary:
            as_of_s = max(now_s, state.as_of_s, self.counted.newest_s() or now_s)
            self._set_summary(self.evaluate(as_of_s), as_of_s)
            self._rules.changes.state_changed = True
        self._gauges_lag = False
        if state.replaying and state.summary and state.held_until_s is None:
            # Only a tick can tell that the replay is over, so ask for one at once.
            self._gate.hold_until_next_tick(now_s)
            self._rules.changes.state_changed = True
        return self._hand_over()

    def take_site_ambient(self, ambient: SiteAmbient | None) -> None:
        """Call it before a tick, or before the first event."""
        self._rules.changes.history_changed |= self._views.take_site_ambient(ambient)

    def tick(self, now_s: float, peers: Peers | None = None) -> Changes:
        """Lets time pass with no event. An asset that watches its site is given its `peers` anew."""
        if peers is not None:
            self.state.peers = kept_by(self.history, peers)
        self._rules.changes.state_changed = True
        if not self._gate.is_holding(now_s):
            with remembering():
                self._advance_to(now_s)
                self._time.look_ahead()
        self._gate.end_replay_unless_held()
        return self._hand_over()

    def finish_loading(self, now_s: float, peers: Peers | None = None) -> Changes:
        """A tick that does not wait for a hold to run out, as the caller knows that no more history comes."""
        self._gate.end_hold()
        return self.tick(now_s, peers)

    def _hand_over(self) -> Changes:
        changes, self._rules.changes = self._rules.changes, Changes()
        if self._views.deadline_moved:
            changes.state_changed, self._views.deadline_moved = True, False
        if self._gate.told_before:
            changes.told_before, self._gate.told_before = self._gate.told_before, NO_IDS
        if self._late:
            self._late.gather_backlog(changes)
        return changes

    def _late_events(self, now_s: float) -> LateEvents:
        self._late = self._late or LateEvents(self.history, self.counted, self.state, self.profile, now_s)
        return self._late

    def _is_known(self, registration: Event) -> bool:
        """Whether all that it states already counts."""
        known = self.history.registration
        return bool(self.history.events) and all(
            known.get(name) == value for name, value in registration.fields.items()
        )

    def _fold_out_of_order(
        self, event: Event, late: LateEvents, now_s: float, is_ahead: bool, continues: bool
    ) -> tuple[FoldResult, bool | None]:
        """As `HistoryViews.fold`. None means that the rules wait until the load of old history has paused."""
        late.before_fold()
        if not late.is_old_history(event, now_s):
            fold, must_evaluate = self._views.fold(event, is_ahead, continues)
            self._rules.changes.state_changed |= late.after_fold(event, fold, now_s)
            return fold, must_evaluate
        fold = self._views.fold_late(event)
        if late.after_fold(event, fold, now_s):
            self._rules.changes.state_changed = True
            self._gate.note_event(event.time_s, now_s)
        return fold, None

    def _finish_reading(self, now_s: float) -> None:
        assert self._unfinished
        event, self._unfinished = self._unfinished, None
        self._follow(event, now_s, False, self._views.finish_reading())

    def _follow(self, event: Event, now_s: float, is_ahead: bool, must_evaluate: bool) -> None:
        state = self.state
        # A deadline that falls on this very reading is met by it, as it would be with no prefilter.
        if (
            must_evaluate
            or event.time_s == state.review_at_s
            or (state.alerts.active and state.alerts.feed_down)
        ):
            self._evaluate_rules_for(event, now_s, is_ahead)
            return
        self._gauges_lag = True
        if state.held_until_s is not None:
            self._gate.note_event(event.time_s, now_s)

    def _advance_to(self, now_s: float) -> None:
        self._gate.end_hold()
        if self._rules.needs_upgrade:
            self._rules.upgrade(now_s)
        if self._unfinished:
            self._finish_reading(now_s)
        self._rules.changes.assessment_changed |= self._views.update_ahead(now_s, find_new=False)
        at_s = max(now_s, self.counted.newest_s() or now_s)
        check = self._rules.check_at(at_s, now_s)
        if (late := self.state.late) and late.unjudged:
            self._time.pass_until(at_s, now_s)
            self._rules.run(replace(check, caused_s=late.last_s, manual=late.manual, historic=True))
            late.unjudged = late.manual = False
        else:
            self._time.pass_and_run(check)
        self._update_summary(now_s)

    def _evaluate_rules_for(self, event: Event, now_s: float, is_ahead: bool) -> None:
        """For an event that has just been added to the history."""
        state, time_s, removal = self.state, event.time_s, removal_reason(event)
        is_reading = not (is_ahead or removal or event.kind in PLAN_KINDS)
        timely = event if is_reading else None
        self._rules.changes.assessment_changed |= self._views.update_ahead(
            now_s, find_new=True, timely=timely
        )
        is_command = event.kind in OPERATOR_KINDS
        times_s = [] if is_ahead or event.kind == "outage" else [min(time_s, now_s)]
        if (newest_s := self.counted.newest_s()) is not None:
            times_s.append(newest_s)
        if is_command and state.judged_s > -math.inf:
            # A command is no evidence, so it must not take the rules back to when old evidence was fresh.
            times_s.append(state.judged_s)
        if is_ahead or (removal and not is_command):
            # Alerts may have fired since the newest event: at a tick, or because of an event now removed.
            times_s += [active.fired_s for active in state.alerts.active.values()]
        at_s = max(times_s, default=min(time_s, now_s))
        check = self._rules.check_at(at_s, now_s)
        if is_ahead:
            check = replace(check, caused_s=now_s, stated_s=time_s, historic=False)
        if is_command:
            # In a replay, the alert that the command names may be one that only a tick raises.
            self._rules.run(check)
            apply_command(
                event, self.history, state, self.profile.alerting, self._views.latest_timely_s(now_s)
            )
        else:
            self._rules.changes.assessment_changed = True
            self._rules.emptied = bool(removal) and not self.history.events
            check = replace(
                check,
                caused_s=now_s if is_ahead else min(time_s, at_s),
                manual=bool(removal) or (event.source == "manual" and not is_ahead),
                retired=check.retired or self.deleted,
                removal=removal,
            )
        self._rules.run_for(event, check)
        if self.deleted:
            self._gate.end_hold()
            state.packed_alerts, state.late, self._late = b"", None, None
        elif event.kind != "outage":
            self._gate.note_event(now_s if is_ahead else at_s, now_s)

    def _update_summary(self, now_s: float) -> None:
        assert self._rules.last
        state, (check, evaluation, findings), self._rules.last = self.state, self._rules.last, None
        state.alerts.note_present(findings, check)
        if day_start_s(at_s := check.at_s) < day_start_s(now_s):
            evaluation = self.evaluate(now_s)
        else:
            evaluation = completed(evaluation, self.counted, self.profile)
        self._rules.changes.alerts += self._gate.release_unless_held()
        self._set_summary(evaluation, max(at_s, now_s))

    def _set_summary(self, evaluation: Evaluation, as_of_s: float) -> None:
        state = self.state
        summary = summary_of(
            self.history, evaluation, self.counted.in_service, state.alerts, self.profile, as_of_s
        )
        self._rules.changes.assessment_changed |= summary != state.summary
        state.summary, state.as_of_s = summary, as_of_s
