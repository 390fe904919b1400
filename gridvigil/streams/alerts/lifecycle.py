"""Runs one asset's findings through the table of transitions, and records the changes of its alerts."""

import math
from collections.abc import Container, Sequence

import msgspec
from msgspec.structs import replace

from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.active import ActiveAlert, RuleCheck
from gridvigil.streams.alerts.alert import Alert, Change, digest
from gridvigil.streams.alerts.attention import Attention, OperatorCommand
from gridvigil.streams.alerts.cases import StandingCase
from gridvigil.streams.alerts.finding import DERIVED_RULES, RANK, Finding, NextStep
from gridvigil.streams.alerts.joining import Joining, is_withheld, withheld_until
from gridvigil.streams.alerts.marks import take_command, update_marks
from gridvigil.streams.alerts.notifications import PendingChange, alert_to_join, with_notifications
from gridvigil.streams.alerts.present import PresentFinding
from gridvigil.streams.alerts.transitions import TRANSITIONS, Status, Trigger
from gridvigil.streams.alerts.words import NO_LONGER_HOLDS, RETIRED
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.fields.quantities import iso, seconds

FEED_RULE, CLOCK_RULE = "feed_silent", "feed_clock"


class AlertLifecycle(msgspec.Struct):
    """Changes gather in `pending` until `release` decides which of them notify. Fields are stored by name."""

    # By `finding_key`.
    active: dict[str, ActiveAlert] = {}
    pending: list[PendingChange] = []
    change_counts: dict[str, int] = msgspec.field(default_factory=dict, name="changes")
    # By origin.
    cases: dict[str, StandingCase] = {}
    # The newest time at which the rules made a change.
    changed_s: float = -math.inf

    @property
    def feed_down(self) -> bool:
        return any(active.alert.rule == FEED_RULE for active in self.active.values())

    def observe(self, findings: Sequence[Finding], check: RuleCheck, alerting: Alerting) -> set[str]:
        """Takes all the findings of one evaluation. Returns the ids of the changes that they made."""
        found = {finding_key(each): each for each in findings}
        holding = {key: each for key, each in found.items() if each.severity or each.holds}
        feed_down = any(finding.rule == FEED_RULE for finding in findings)
        first = len(self.pending)
        self._follow_cases(check)
        # The most severe go first, so that their changes lead the notification.
        for key, finding in sorted(holding.items(), key=lambda item: -RANK[item[1].severity]):
            if (active := self.active.get(key)) and check.at_s >= active.fired_s:
                active.forget_gone_causes(finding, check, alerting)
                if level := active.lower_level(finding, check, alerting):
                    active.level, active.lower_since_s = level, None
            if trigger := self._trigger_of(active, finding, check, alerting):
                self._transition(key, trigger, finding, check, alerting)
            if active := self.active.get(key):
                active.withheld = is_withheld(finding, check)
                active.withheld_until = withheld_until(finding, check) if active.withheld else None
        for key, active in list(self.active.items()):
            active.withheld |= not check.in_service
            # What was true before an alert fired cannot clear it.
            if key not in holding and (check.at_s >= active.fired_s or check.retired):
                # A silent feed shows no recovery, so the off-delay starts again when the feed is back.
                over = active.run_off_delay(check, feed_down and active.alert.rule != FEED_RULE, alerting)
                self._transition(key, Trigger.STAYED_CLEAR if over else Trigger.CLEAR, None, check, alerting)
            if key in self.active and (ended := update_marks(active, check.at_s)):
                self._transition(key, Trigger.SHELVE_ENDED, holding.get(key), check, alerting, ended)
        for origin, case in self.cases.items():
            warnings = (
                each for each in findings if each.origin == origin and RANK[each.severity] > RANK["info"]
            )
            case.note_peaks(dict(sorted(size for each in warnings for size in each.sizes)), alerting)
        for pending in self.pending[first:]:
            pending.group, self.changed_s = first, max(self.changed_s, check.at_s)
        return {pending.alert.id for pending in self.pending[first:]}

    def raise_as_joined(
        self, finding: Finding, lead: ActiveAlert, check: RuleCheck, alerting: Alerting
    ) -> None:
        """For a finding whose evidence `lead` has already reported under another rule."""
        check = replace(check, historic=False)
        self._fire(finding_key(finding), finding, "raised", check, alerting, lead)

    def note_present(self, findings: Sequence[Finding], check: RuleCheck) -> None:
        """Keeps the newest findings' words and values. Words are slow, so this is done once for a batch."""
        for finding in findings:
            if (active := self.active.get(finding_key(finding))) and (finding.severity or finding.holds):
                active.present = PresentFinding.of(finding, check.asset, check.in_service, check.monitored)

    def review_at_s(self, after_s: float, alerting: Alerting) -> float:
        """When an off-delay or a shelve next runs out, or a planned command begins."""
        times_s = [math.inf]
        for active in self.active.values():
            for since_s in (active.clear_since_s, active.lower_since_s):
                if since_s is not None:
                    times_s.append(since_s + active.off_delay_s(alerting))
            times_s += active.ensure_attention().deadlines_s(active.alert)
        return min(time_s for time_s in times_s if time_s > after_s)

    def apply_command(
        self, event: Event, alerting: Alerting, past_ids: Container[str], planned: bool
    ) -> list[Alert]:
        """Applies an operator's command to what its sender could have seen. Gives entries for the history.

        `past_ids` are the asset's known changes. The next `observe` ends a shelve that no longer stands.
        """
        entries = (
            take_command(active, OperatorCommand.of(event, active.level, alerting, planned))
            for active in self.active.values()
            if active.ensure_attention().is_meant_by(event, active.alert, past_ids)
        )
        return list(filter(None, entries))

    def withdraw_command(self, command: Event) -> None:
        """It takes effect at the next `observe`."""
        for active in self.active.values():
            active.ensure_attention().remove(command.kind, iso(command.time_s))

    def release(self, muted: bool) -> list[Alert]:
        """The pending changes, each marked with whether it notifies. If `muted`, none does."""
        pending, self.pending = self.pending, []
        released = with_notifications(pending, self.active.values(), muted)
        for active in self.active.values() if self.cases else ():
            case = self.cases.get(active.origin)
            if case and not case.notified and active.alert.notify and active.level != "info":
                # Of a loaded history, people hear only how it stands now.
                case.notified, case.level = True, active.level
        return released

    def _follow_cases(self, check: RuleCheck) -> None:
        for active in self.active.values() if self.cases else ():
            if (case := self.cases.get(active.origin)) and active.level != "info":
                case.held_s = max(case.held_s, check.at_s)
                if active.alert.id == case.alert_id:
                    case.add(active)

    def _trigger_of(
        self, active: ActiveAlert | None, finding: Finding, check: RuleCheck, alerting: Alerting
    ) -> Trigger | None:
        """For a rule that is tripped or inside its deadband. The deadband alone raises nothing."""
        if active is None:
            return Trigger.MORE_SEVERE if finding.severity else None
        if RANK[finding.severity] > RANK[active.level]:
            return Trigger.MORE_SEVERE
        if active.note_new_causes(finding, check, alerting):
            return Trigger.NEW_CAUSE
        if active.withheld and not is_withheld(finding, check) and RANK[finding.severity] > RANK["info"]:
            return Trigger.NO_LONGER_WITHHELD
        if active.told_level and RANK[finding.severity] > RANK[active.told_level]:
            return Trigger.NO_LONGER_WITHHELD
        if RANK[active.level] < RANK[active.alert.severity]:
            return Trigger.LESS_SEVERE
        # A change that is still pending may yet notify.
        notified = active.notified or any(pending.alert.id == active.alert.id for pending in self.pending)
        return (
            Trigger.HOLDS
            if notified and not active.ensure_attention().notify_on_return
            else Trigger.HOLDS_UNNOTIFIED
        )

    def _transition(
        self,
        key: str,
        trigger: Trigger,
        finding: Finding | None,
        check: RuleCheck,
        alerting: Alerting,
        why_back: str | None = None,
    ) -> None:
        active = self.active.get(key)
        status, change = TRANSITIONS[active.status if active else Status.NORMAL, trigger]
        if status is Status.NORMAL:
            self.resolve(key, check)
        elif status is Status.CLEARING:
            self.active[key].holds = False
            if change:
                self._end_shelve_while_clear(key, change, check)
        elif change == "lowered":
            assert finding
            self._lower(key, finding, check)
        elif change:
            # With no finding, the rules were evaluated as of a time before the alert fired.
            finding = finding or _as_last_reported(self.active[key])
            self._fire(key, finding, change, check, alerting, why_back=why_back)
        else:
            self.active[key].holds, self.active[key].clear_since_s = True, None

    def _fire(
        self,
        key: str,
        finding: Finding,
        change: Change,
        check: RuleCheck,
        alerting: Alerting,
        joined: ActiveAlert | None = None,
        why_back: str | None = None,
    ) -> None:
        before = self.active.get(key)
        present = PresentFinding.of(finding, check.asset, check.in_service, check.monitored)
        finding = replace(finding, message=lambda: present.why)
        if before and change in ("new_cause", "escalated"):
            times, lead = alerting.notifying.grown_times, change == "new_cause"
            finding = finding.with_news(check.asset, before.causes, before.sizes, times, lead)
        level = before.level if before else None
        severity = max(finding.severity or finding.holds, level, key=RANK.__getitem__)
        assert severity
        time = _time_of_change(before.alert, check) if before else iso(check.caused_s)
        if before and change == "unshelved":
            # The end of a shelve is not news, so commands given before it still apply.
            attention, acknowledged = before.ensure_attention(), before.alert.acknowledged
            alert_id, fired_s = attention.next_unshelving_id(), max(check.at_s, before.fired_s)
        else:
            alert_id, fired_s, acknowledged = self._next_id(key, check), check.at_s, None
            news_s = min(max(check.at_s, check.caused_s), check.now_s)
            attention = Attention(
                alert_id, max(news_s, before.ensure_attention().news_s) if before else news_s
            )
        may_join = change in ("raised", "escalated") or (change == "recurred" and finding.joins_origin)
        if may_join and not joined:
            others = (active for other_key, active in self.active.items() if other_key != key)
            joined = alert_to_join(others, finding, severity, check, alerting)
        withheld, case = is_withheld(finding, check), self.cases.get(finding.origin)
        joining = Joining.of(finding, change, severity, joined, self.active, case, check, alerting)
        alert = Alert(
            id=alert_id,
            episode=before.alert.episode if before else alert_id,
            asset=check.asset,
            site=check.site,
            subject=finding.subject,
            rule=finding.rule,
            severity=severity,
            state="firing",
            change=change,
            time=time,
            since=before.alert.since if before else time,
            message=f"{finding.message()} {present.what}".rstrip(),
            value=finding.value,
            threshold=finding.threshold,
            notify=not (joining.joins or withheld),
            joins=joining.joins,
            acknowledged=acknowledged,
            measured=None if finding.evidence_s is None else iso(finding.evidence_s),
            back_because=why_back or (before.why_back(change) if before and not withheld else None),
        )
        # A late event dates its alert back, but must not make the work late already.
        level_since_s = max(seconds(time), check.at_s)
        active = self.active[key] = ActiveAlert(
            alert,
            fired_s,
            severity,
            origin=finding.origin or (before.origin if before else ""),
            causes=(before.causes if before else {}) | dict.fromkeys(sorted(finding.causes | finding.covers)),
            notified=joining.in_case or not (check.historic or withheld) or bool(before and before.notified),
            sizes=(before.sizes if before else {}) | dict(finding.sizes),
            attention=attention,
            present=present,
            reported=present.message_id,
            level_since_s=before.level_since_s if before and level == severity else level_since_s,
            withheld=withheld,
            joined_closed=joining.closed,
            in_case=joining.in_case,
        )
        joining.record(active, finding, self.cases, alerting)
        self.pending.append(PendingChange(alert, check.historic))

    def _lower(self, key: str, finding: Finding, check: RuleCheck) -> None:
        active = self.active[key]
        active.present = PresentFinding.of(finding, check.asset, check.in_service, check.monitored)
        active.holds, active.clear_since_s = True, None
        self.note_lowered(active, check)
        active.level_since_s = seconds(active.alert.time)

    def note_lowered(self, active: ActiveAlert, check: RuleCheck) -> None:
        """A fall is no news. It notifies only in place of a change from history that has yet to."""
        before = active.alert
        owed = any(each.historic and each.alert.id == before.id for each in self.pending)
        lead_id = before.joins if owed and before.rule in DERIVED_RULES else None
        active.alert = replace(
            active.shown(),
            id=active.ensure_attention().lowering_id(active.level),
            site=check.site,
            change="lowered",
            time=_time_of_change(before, check),
            notify=False,
            joins=lead_id or before.id,
            back_because=None,
        )
        active.reported = active.present.message_id if active.present else ""
        self.pending.append(PendingChange(active.alert, owed))

    def _end_shelve_while_clear(self, key: str, change: Change, check: RuleCheck) -> None:
        alert, attention = self.active[key].shown(), self.active[key].ensure_attention()
        attention.notify_on_return = True
        ended = replace(
            alert,
            id=attention.next_unshelving_id(),
            change=change,
            time=_time_of_change(alert, check),
            message=f"{check.asset}: the shelve of the {alert.rule} alert on {alert.subject} has ended. "
            "The rule is clear for now, and notifies if it trips again.",
            notify=False,
            joins=None,
        )
        self.pending.append(PendingChange(ended, check.historic))

    def resolve(self, key: str, check: RuleCheck) -> None:
        active = self.active.pop(key)
        alert = active.alert
        why = check.removal or (RETIRED if check.retired else NO_LONGER_HOLDS)
        resolved = replace(
            alert,
            id=self._next_id(key, check),
            site=check.site,
            state="resolved",
            change="resolved",
            time=_time_of_change(alert, check),
            message=f"{check.asset}: the {alert.rule} alert on {alert.subject} is resolved, as {why}.",
            notify=active.notified,
            joins=None,
            back_because=None,
        )
        self.pending.append(PendingChange(resolved, check.historic))

    def _next_id(self, key: str, check: RuleCheck) -> str:
        # The count tells apart changes at one time, as when a sample is corrected twice.
        count = self.change_counts[key] = self.change_counts.get(key, 0) + 1
        return digest(check.asset, key, str(count), iso(check.stated_s or check.caused_s))


def finding_key(finding: Finding) -> str:
    return f"{finding.rule}/{finding.subject}"


def _as_last_reported(active: ActiveAlert) -> Finding:
    alert, present = active.shown(), active.present
    why, what = (present.why, present.what) if present else (alert.message, "")
    return Finding(
        alert.rule,
        alert.subject,
        active.level,
        lambda: why,
        alert.value,
        alert.threshold,
        next_step=NextStep(what, before_return=what),
    )


def _time_of_change(previous: Alert, check: RuleCheck) -> str:
    """A late event cannot date a change before the one that it follows."""
    return iso(max(check.caused_s, seconds(previous.time)))
