"""Evaluates an asset's rules when time alone changed them, so that a replay needs no daily ticks."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.streams.alerts.active import RuleCheck
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.lifecycle import CLOCK_RULE, FEED_RULE, finding_key
from gridvigil.streams.alerts.urgency import OVERDUE_RULE
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.feeds import feed_findings
from gridvigil.streams.history.history import History
from gridvigil.streams.processing.peers import alerts_rest_on
from gridvigil.streams.processing.rules import AssetRules, if_after
from gridvigil.streams.processing.state import AssetState
from gridvigil.streams.processing.views import HistoryViews

_FEED_RULES = FEED_RULE, CLOCK_RULE
# Most of a monitor's readings need no evaluation, so one that clears this many days saves one for each.
_LOOK_AHEAD_S = 60 * DAY_S
_SOON_S = 7 * DAY_S


class PassingTime:
    """Deadlines are known ahead. The day when ageing changed a rule is searched for afterwards."""

    __slots__ = ("_history", "_profile", "_rules", "_state", "_views")

    def __init__(
        self, history: History, views: HistoryViews, rules: AssetRules, state: AssetState, profile: Profile
    ) -> None:
        self._history, self._views, self._rules = history, views, rules
        self._state, self._profile = state, profile

    def pass_before(self, time_s: float, now_s: float) -> None:
        """Meets the deadlines before an event."""
        state = self._state
        if time_s > state.review_at_s or time_s > state.feed_review_at_s or time_s >= state.ageing_due_s:
            self.pass_until(min(time_s, now_s), now_s)

    def quiet_until_s(self) -> float:
        """Before this time, only a feed's silence can change a rule."""
        return min(self._state.review_at_s, self._state.ageing_due_s if self._is_ageing_alone() else math.inf)

    def pass_until(self, until_s: float, now_s: float) -> None:
        """Evaluates the rules, in order, at each deadline and on each day when ageing changed one."""
        self._pass_deadlines(until_s, now_s)
        while self._pass_ageing(until_s, now_s):
            self._pass_deadlines(until_s, now_s)

    def pass_and_run(self, check: RuleCheck) -> None:
        """`pass_until` and then the check, with one evaluation if ageing has changed nothing."""
        self._pass_deadlines(check.at_s, check.now_s)
        while not self._run_unless_aged(check):
            self._pass_deadlines(check.at_s, check.now_s)

    def look_ahead(self) -> None:
        """For a tick, so that a monitor's backlog after an outage needs no evaluation at each midnight."""
        state = self._state
        tomorrow_s = day_start_s(state.judged_s) + DAY_S
        if (
            self._views.counted.feeds()
            and self._is_ageing_alone()
            and state.ageing_due_s <= tomorrow_s + _SOON_S
        ):
            day_s = day_start_s(min(tomorrow_s + _LOOK_AHEAD_S, state.review_at_s - 1))
            if day_s >= max(tomorrow_s, state.ageing_due_s) and not self._is_changed_on(day_s):
                state.ageing_due_s = day_s + DAY_S

    def _pass_deadlines(self, until_s: float, now_s: float) -> None:
        state = self._state
        while (due_s := min(state.review_at_s, state.feed_review_at_s)) < until_s:
            if state.ahead:
                self._rules.changes.assessment_changed |= self._views.update_ahead(now_s, find_new=False)
            elif due_s < state.review_at_s and not state.alerts.feed_down:
                # Usually readings have come since this deadline was set, and it only has to move on.
                findings, next_s = feed_findings(self._history, EvaluationContext(self._profile, due_s))
                if not findings:
                    state.feed_review_at_s = if_after(due_s, next_s)
                    continue
            self._run_unless_aged(self._rules.check_at(due_s, now_s))

    def _run_unless_aged(self, check: RuleCheck) -> bool:
        """If ageing changed a rule on an earlier day, it runs that day's check instead, and says False."""
        evaluation = self._rules.evaluate(self._views.counted, check.at_s)
        # The usual deadline is a sample falling overdue, which needs no search for an earlier day.
        findings = [each for each in evaluation.findings if not _falls_overdue(each, check.at_s)]
        if self._is_changed_by(findings, check.at_s):
            self._state.ageing_due_s = -math.inf
            if self._pass_ageing(check.at_s, check.now_s):
                return False
        self._rules.run(check, evaluation)
        return True

    def _pass_ageing(self, until_s: float, now_s: float) -> bool:
        """Evaluates the rules on the first day when ageing changed one, unless a deadline comes first."""
        state, counted = self._state, self._views.counted
        if not self._is_ageing_alone():
            return False
        known_s = max(state.judged_s, counted.newest_s() or -math.inf)
        first_s = self._state.ageing_due_s = max(self._state.ageing_due_s, day_start_s(known_s) + DAY_S)
        last_s = day_start_s(min(until_s, state.review_at_s - 1, state.feed_review_at_s - 1))
        if first_s > last_s:
            return False
        ahead_s = day_start_s(min(last_s + _LOOK_AHEAD_S, state.review_at_s - 1))
        for day_s in (ahead_s, last_s) if counted.feeds() and ahead_s > last_s else (last_s,):
            if not self._is_changed_on(day_s):
                self._state.ageing_due_s = day_s + DAY_S
                return False
        days = bisect_left(range(int(first_s), int(last_s), int(DAY_S)), True, key=self._is_changed_on)
        self._rules.run(self._rules.check_at(first_s + days * DAY_S, now_s))
        return True

    def _is_ageing_alone(self) -> bool:
        """Whether nothing but time has moved the figures since the rules were last evaluated."""
        state = self._state
        return not (
            state.judged_s == -math.inf
            # Peers are known only as they are now.
            or (state.peers and alerts_rest_on(self._history, state.peers))
            or any(each.may_raise_alerts for each in state.ahead)
            or (state.late and state.late.unjudged)
            or (state.summary and state.summary.profile != self._profile.label)
        )

    def _is_changed_on(self, day_s: float) -> bool:
        return self._is_changed_by(self._rules.evaluate(self._views.counted, day_s).findings, day_s)

    def _is_changed_by(self, findings: Sequence[Finding], time_s: float) -> bool:
        """Whether a rule has tripped, risen, fallen or cleared."""
        # A second earlier, as evidence goes stale, and an outage ends, at a deadline of its own.
        findings = self._rules.as_they_stand(findings, time_s - 1)[0]
        found = {finding_key(each): each for each in findings}
        active = self._state.alerts.active
        return any(each.severity and key not in active for key, each in found.items()) or any(
            each.is_changed_by(found.get(key))
            for key, each in active.items()
            if each.fired_s <= time_s and each.alert.rule not in _FEED_RULES
        )


def _falls_overdue(finding: Finding, time_s: float) -> bool:
    return finding.rule == OVERDUE_RULE and finding.next_step.due_s == time_s - DAY_S
