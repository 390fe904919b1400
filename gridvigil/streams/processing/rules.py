"""Evaluates one asset's rules, and keeps track of when time alone may next change them."""

import math
from collections.abc import Sequence

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.streams.alerts.active import RuleCheck
from gridvigil.streams.alerts.alert import NEWS
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.lifecycle import finding_key
from gridvigil.streams.alerts.notifications import PendingChange
from gridvigil.streams.alerts.staleness import with_ages
from gridvigil.streams.assets.clocks import clock_findings, worse_of
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext, Figures
from gridvigil.streams.assets.feeds import feed_findings
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.history import History
from gridvigil.streams.history.recall import keep_newest
from gridvigil.streams.history.work import outages_at
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.processing.commands import apply_early_commands
from gridvigil.streams.processing.figures import evaluate
from gridvigil.streams.processing.modes import is_old
from gridvigil.streams.processing.planned_work import held_back, marked_as_work
from gridvigil.streams.processing.scores import Scores
from gridvigil.streams.processing.state import AssetState
from gridvigil.streams.processing.upgrade import is_format_1, upgrade_alerts
from gridvigil.streams.processing.views import HistoryViews


class AssetRules:
    """Only `Asset` and its `PassingTime` call it."""

    __slots__ = (
        "_history",
        "_profile",
        "_state",
        "_views",
        "changes",
        "emptied",
        "last",
        "needs_upgrade",
        "thinned_s",
    )

    def __init__(self, history: History, views: HistoryViews, state: AssetState, profile: Profile) -> None:
        self._history, self._views, self._state, self._profile = history, views, state, profile
        self.changes = Changes()
        # The newest evaluation and all its findings, until the summary has been brought up to date with it.
        self.last: tuple[RuleCheck, Evaluation, list[Finding]] | None = None
        # The last event that was evaluated took every other away.
        self.emptied = False
        self.needs_upgrade = is_format_1(state.alerts)
        if state.summary and state.summary.profile != profile.label:
            state.ageing_due_s = -math.inf
        # In a replay, the span in which readings are lost to thinning, and so no feed can be judged.
        self.thinned_s: tuple[float, float] | None = None

    @property
    def deleted(self) -> bool:
        return self.emptied and not self._history.events

    def run_for(self, event: Event, check: RuleCheck) -> None:
        before = len(self._state.alerts.pending)
        self._keep_readings(event, self.run(check), self._state.alerts.pending[before:])

    def run(self, check: RuleCheck, evaluation: Evaluation | None = None) -> Figures:
        state, alerting, at_s = self._state, self._profile.alerting, check.at_s
        if evaluation is None:
            evaluation = self.evaluate(self._views.counted, at_s)
            figures = evaluation.figures
            # With no figure and no finding, there is nothing to age.
            may_age = evaluation.findings or figures.badness is not None or figures.risk is not None
            state.ageing_due_s = day_start_s(at_s) + DAY_S if may_age else math.inf
        findings, feed_review_at_s = list(evaluation.findings), None
        if not check.retired:
            feeds, feed_review_at_s = feed_findings(
                self._views.counted, EvaluationContext(self._profile, at_s), state.ahead
            )
            if self.thinned_s and self.thinned_s[0] <= at_s <= self.thinned_s[1]:
                feeds = []
            findings = (self._with_events_ahead(findings, at_s) if state.ahead else findings) + feeds
        findings, next_s = self.as_they_stand(findings, at_s)
        if self.last and state.alerts.active:
            # A rule that clears keeps its last words, wherever the batch ends.
            before, _, earlier = self.last
            holding = {finding_key(each) for each in findings if each.severity or each.holds}
            state.alerts.note_present([each for each in earlier if finding_key(each) not in holding], before)
        if ids := state.alerts.observe(findings, check, alerting):
            apply_early_commands(
                ids, self._history, state, alerting, self._views.latest_timely_s(check.now_s)
            )
        alerts_review_at_s = state.alerts.review_at_s(at_s, alerting)
        state.review_at_s = min(if_after(at_s, evaluation.review_at_s), alerts_review_at_s, next_s)
        state.feed_review_at_s, state.judged_s = if_after(at_s, feed_review_at_s), at_s
        self.last, self.changes.state_changed = (check, evaluation, findings), True
        return evaluation.figures

    def as_they_stand(self, findings: Sequence[Finding], at_s: float) -> tuple[list[Finding], float]:
        """Allows for planned work and for the age of the evidence. Also says when either next changes."""
        counted, edge_s = self._views.counted, math.inf
        if counted.records("outage"):
            outages, edge_s = outages_at(counted, at_s)
            if outages:
                findings = marked_as_work(
                    findings, outages, counted, lambda history: self.evaluate(history, at_s).findings
                )
        aged, stale_at_s = with_ages(
            held_back(findings, self._state.alerts.active), at_s, self._profile.alerting.staleness
        )
        return aged, min(edge_s, stale_at_s)

    def _with_events_ahead(self, findings: list[Finding], at_s: float) -> list[Finding]:
        """A feed with a wrong clock may be showing a real fault, so its events may raise alerts."""
        ahead = self._state.ahead
        left_out = [each for each in ahead if not each.may_raise_alerts]
        if len(left_out) < len(ahead):
            history = self._views.without(left_out)
            with_ahead = self.evaluate(history, max(at_s, history.newest_s() or at_s))
            findings = worse_of(findings, with_ahead.findings)
        return findings + clock_findings(self._history, ahead)

    def _keep_readings(self, event: Event, figures: Figures, changes: list[PendingChange]) -> None:
        """Saves the readings behind an alert or a change of score from thinning."""
        state, scores = self._state, Scores.of(figures)
        if has_moved := state.scores is None or scores.differs_from(
            state.scores, self._profile.alerting.material
        ):
            state.scores = scores
        alerted = any(each.alert.change in NEWS for each in changes)
        series = self._history.series.get((event.kind, event.component, event.source))
        if (has_moved or alerted) and series and event.source == "online":
            keep_newest(series, for_alert=alerted)
            self.changes.history_changed = True

    def check_at(self, at_s: float, now_s: float) -> RuleCheck:
        history = self._history
        return RuleCheck(
            history.asset,
            history.registration.get("site"),
            at_s,
            at_s,
            manual=False,
            monitored=bool(history.feeds()),
            historic=is_old(at_s, now_s, self._profile.alerting),
            retired=bool(history.registration.get("retired")) or self.deleted,
            now_s=now_s,
            in_service=self._views.counted.in_service,
        )

    def evaluate(self, history: History, as_of_s: float) -> Evaluation:
        return evaluate(history, EvaluationContext(self._profile, as_of_s, self._state.peers, for_rules=True))

    def upgrade(self, now_s: float) -> None:
        self.needs_upgrade, self.changes.state_changed = False, True
        state, history = self._state, self._history
        check = self.check_at(max(state.as_of_s, history.newest_s() or -math.inf), now_s)
        upgrade_alerts(
            state.alerts, history, check, lambda *at: self.evaluate(*at).findings, self._profile.alerting
        )


def if_after(time_s: float, deadline_s: float | None) -> float:
    return deadline_s if deadline_s is not None and deadline_s > time_s else math.inf
