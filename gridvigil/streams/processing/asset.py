"""One asset, as events and the passing of time change it. It is the only owner of the asset's state."""

import math
import zlib
from dataclasses import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.streams.alerts.active import RuleCheck
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.lifecycle import AlertLifecycle, finding_key
from gridvigil.streams.alerts.staleness import with_ages
from gridvigil.streams.assets.clocks import clock_findings, worse_of
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext
from gridvigil.streams.assets.feeds import feed_findings
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.kinds import ALERT_COMMAND_KINDS, PLAN_KINDS
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import FoldResult
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.processing.commands import apply_command, apply_early_commands
from gridvigil.streams.processing.figures import evaluate, summary_of
from gridvigil.streams.processing.modes import AlertGate, Mode, is_old
from gridvigil.streams.processing.removals import removal_reason
from gridvigil.streams.processing.state import AssetState, Peers
from gridvigil.streams.processing.upgrade import is_format_1, upgrade_alerts
from gridvigil.streams.processing.views import HistoryViews


class Asset:
    """Call `begin`, `take` for each event, and `settle`; or call `tick`. The last two return what changed.

    Rules are evaluated in event time, so that history replays as it happened. Figures are as of now.
    """

    __slots__ = (
        "_changes",
        "_emptied",
        "_evaluated",
        "_gate",
        "_needs_upgrade",
        "_views",
        "history",
        "profile",
        "state",
    )

    def __init__(self, history: History, state: AssetState, profile: Profile) -> None:
        self.history, self.state, self.profile = history, state, profile
        self._views, self._gate = HistoryViews(history, state, profile), AlertGate(state, profile.alerting)
        self._changes = Changes()
        # The newest evaluation and all its findings, until the summary has been brought up to date with it.
        self._evaluated: tuple[RuleCheck, Evaluation, list[Finding]] | None = None
        self._emptied = False
        self._needs_upgrade = is_format_1(state.alerts)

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
        return self._emptied and not self.history.events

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
        return min(daily_s, state.review_at_s, state.feed_review_at_s, *start_to_count_s)

    def evaluate(self, as_of_s: float, profile: Profile | None = None) -> Evaluation:
        """Changes nothing."""
        return self._evaluate(self.counted, as_of_s, profile)

    def begin(self, mode: Mode) -> None:
        """Starts a batch, which is live or a replay."""
        if self.state.replaying != (replaying := mode is Mode.REPLAY):
            self._changes.alerts += self._gate.switch(replaying)
            self._changes.state_changed |= self.state.summary is not None

    def take(self, event: Event, now_s: float) -> None:
        """Raises `Refused` before anything has changed. Any other error leaves the asset unusable."""
        state, time_s = self.state, event.time_s
        if self._needs_upgrade:
            self._upgrade(now_s)
        is_ahead = time_s > now_s and time_s > self._views.latest_timely_s(now_s)
        if not is_ahead and (time_s > state.review_at_s or time_s > state.feed_review_at_s):
            self._pass_deadlines(min(time_s, now_s), now_s)
        fold, must_evaluate = self._views.fold(event, is_ahead)
        if fold is FoldResult.NOTHING:
            return
        self._changes.events.append(event)
        if fold is FoldResult.NOTED:
            self._changes.repeats += 1
        # A deadline that falls on this very reading is met by it, as it would be with no prefilter.
        elif must_evaluate or time_s == state.review_at_s or (state.alerts.active and state.alerts.feed_down):
            self._evaluate_rules_for(event, now_s, is_ahead)
        elif state.held_until_s is not None:
            self._gate.note_event(time_s, now_s)

    def register_first(self, registration: Event) -> None:
        """Takes a registration that is newer than the readings to come, without evaluating the rules."""
        if self.history.fold(registration) is not FoldResult.NOTHING:
            self._changes.events.append(registration)

    def update_figures(self, now_s: float) -> None:
        """Brings the figures up to now and, unless history is loading, releases the alerts."""
        if self._evaluated is None:
            return
        if self.state.held_until_s is None and day_start_s(self._evaluated[0].at_s) < day_start_s(now_s):
            self._advance_to(now_s)
        else:
            self._update_summary(now_s)

    def settle(self, now_s: float) -> Changes:
        """Ends a batch."""
        state = self.state
        if self._evaluated:
            self.update_figures(now_s)
        if state.replaying and state.summary and state.held_until_s is None:
            # Only a tick can tell that the replay is over, so ask for one at once.
            self._gate.hold_until_next_tick(now_s)
            self._changes.state_changed = True
        changes, self._changes = self._changes, Changes()
        return changes

    def tick(self, now_s: float, peers: Peers | None = None) -> Changes:
        """Lets time pass with no event. An asset that watches its site is given its `peers` anew."""
        if peers is not None:
            self.state.peers = peers
        self._changes.state_changed = True
        if not self._gate.is_holding(now_s):
            self._advance_to(now_s)
        self._gate.end_replay_unless_held()
        changes, self._changes = self._changes, Changes()
        return changes

    def finish_loading(self, now_s: float, peers: Peers | None = None) -> Changes:
        """A tick that does not wait for a hold to run out, as the caller knows that no more history comes."""
        self._gate.end_hold()
        return self.tick(now_s, peers)

    def _advance_to(self, now_s: float) -> None:
        self._gate.end_hold()
        if self._needs_upgrade:
            self._upgrade(now_s)
        self._changes.assessment_changed |= self._views.update_ahead(now_s, find_new=False)
        at_s = max(now_s, self.counted.newest_s() or now_s)
        self._pass_deadlines(at_s, now_s)
        self._evaluate_rules(self._check_at(at_s, now_s))
        self._update_summary(now_s)

    def _pass_deadlines(self, until_s: float, now_s: float) -> None:
        """Evaluates the rules at each deadline that has passed, in order."""
        state = self.state
        while (due_s := min(state.review_at_s, state.feed_review_at_s)) < until_s:
            if state.ahead:
                self._changes.assessment_changed |= self._views.update_ahead(now_s, find_new=False)
            elif due_s < state.review_at_s and not state.alerts.feed_down:
                # Usually readings have come since this deadline was set, and it only has to move on.
                findings, next_s = feed_findings(self.history, EvaluationContext(self.profile, due_s))
                if not findings:
                    state.feed_review_at_s = _if_after(due_s, next_s)
                    continue
            self._evaluate_rules(self._check_at(due_s, now_s))

    def _evaluate_rules_for(self, event: Event, now_s: float, is_ahead: bool) -> None:
        """For an event that has just been added to the history."""
        state, time_s, removal = self.state, event.time_s, removal_reason(event)
        is_reading = not (is_ahead or removal or event.kind in PLAN_KINDS)
        timely = event if is_reading else None
        self._changes.assessment_changed |= self._views.update_ahead(now_s, find_new=True, timely=timely)
        is_command = event.kind in ALERT_COMMAND_KINDS
        times_s = [] if is_ahead else [min(time_s, now_s)]
        if (newest_s := self.counted.newest_s()) is not None:
            times_s.append(newest_s)
        if is_ahead or (removal and not is_command):
            # Alerts may have fired since the newest event: at a tick, or because of an event now removed.
            times_s += [active.fired_s for active in state.alerts.active.values()]
        at_s = max(times_s, default=now_s)
        check = self._check_at(at_s, now_s)
        if is_ahead:
            check = replace(check, caused_s=now_s, stated_s=time_s, historic=False)
        if is_command:
            # In a replay, the alert that the command names may be one that only a tick raises.
            self._evaluate_rules(check)
            apply_command(
                event, self.history, state, self.profile.alerting, self._views.latest_timely_s(now_s)
            )
        else:
            self._changes.assessment_changed = True
            self._emptied = bool(removal) and not self.history.events
            check = replace(
                check,
                caused_s=now_s if is_ahead else min(time_s, at_s),
                manual=bool(removal) or (event.source == "manual" and not is_ahead),
                retired=check.retired or self.deleted,
                removal=removal,
            )
        self._evaluate_rules(check)
        if self.deleted:
            self._gate.end_hold()
            state.packed_alerts = b""
        else:
            self._gate.note_event(now_s if is_ahead else at_s, now_s)

    def _evaluate_rules(self, check: RuleCheck) -> None:
        state, alerting, at_s = self.state, self.profile.alerting, check.at_s
        evaluation = self.evaluate(at_s)
        findings, feed_review_at_s = list(evaluation.findings), None
        if not check.retired:
            feeds, feed_review_at_s = feed_findings(
                self.counted, EvaluationContext(self.profile, at_s), state.ahead
            )
            findings = (self._with_events_ahead(findings, at_s) if state.ahead else findings) + feeds
        findings, stale_at_s = with_ages(findings, at_s, alerting.staleness)
        if self._evaluated and state.alerts.active:
            # A rule that clears keeps its last words, wherever the batch ends.
            before, _, earlier = self._evaluated
            holding = {finding_key(each) for each in findings if each.severity or each.holds}
            state.alerts.note_present([each for each in earlier if finding_key(each) not in holding], before)
        if ids := state.alerts.observe(findings, check, alerting):
            apply_early_commands(ids, self.history, state, alerting, self._views.latest_timely_s(check.now_s))
        alerts_review_at_s = state.alerts.review_at_s(at_s, alerting)
        state.review_at_s = min(_if_after(at_s, evaluation.review_at_s), alerts_review_at_s, stale_at_s)
        state.feed_review_at_s = _if_after(at_s, feed_review_at_s)
        self._evaluated, self._changes.state_changed = (check, evaluation, findings), True

    def _with_events_ahead(self, findings: list[Finding], at_s: float) -> list[Finding]:
        """A feed with a wrong clock may be showing a real fault, so its events may raise alerts."""
        ahead = self.state.ahead
        left_out = [each for each in ahead if not each.may_raise_alerts]
        if len(left_out) < len(ahead):
            history = self._views.without(left_out)
            with_ahead = self._evaluate(history, max(at_s, history.newest_s() or at_s))
            findings = worse_of(findings, with_ahead.findings)
        return findings + clock_findings(self.history, ahead)

    def _update_summary(self, now_s: float) -> None:
        assert self._evaluated
        state, (check, evaluation, findings), self._evaluated = self.state, self._evaluated, None
        state.alerts.note_present(findings, check)
        if day_start_s(at_s := check.at_s) < day_start_s(now_s):
            evaluation = self.evaluate(now_s)
        self._changes.alerts += self._gate.release_unless_held()
        summary = summary_of(self.history, evaluation, self.counted.in_service, state.alerts, self.profile)
        self._changes.assessment_changed |= summary != state.summary
        state.summary, state.as_of_s = summary, max(at_s, now_s)

    def _check_at(self, at_s: float, now_s: float) -> RuleCheck:
        history = self.history
        return RuleCheck(
            history.asset,
            history.registration.get("site"),
            at_s,
            at_s,
            manual=False,
            monitored=bool(history.feeds()),
            historic=is_old(at_s, now_s, self.profile.alerting),
            retired=bool(history.registration.get("retired")) or self.deleted,
            now_s=now_s,
            in_service=self.counted.in_service,
        )

    def _evaluate(self, history: History, as_of_s: float, profile: Profile | None = None) -> Evaluation:
        return evaluate(history, EvaluationContext(profile or self.profile, as_of_s, self.state.peers))

    def _upgrade(self, now_s: float) -> None:
        self._needs_upgrade, self._changes.state_changed = False, True
        state, history = self.state, self.history
        check = self._check_at(max(state.as_of_s, history.newest_s() or -math.inf), now_s)
        upgrade_alerts(
            state.alerts, history, check, lambda *at: self._evaluate(*at).findings, self.profile.alerting
        )


def _if_after(time_s: float, deadline_s: float | None) -> float:
    return deadline_s if deadline_s is not None and deadline_s > time_s else math.inf
