"""One asset's alerts, after ISA-18.2: raising, escalating, off-delay, acknowledging and shelving."""

import math
from collections.abc import Container, Sequence
from itertools import groupby

import msgspec
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.active import ActiveAlert, RuleCheck, has_grown, let_go
from gridvigil.streams.alerts.alert import Alert, Change, digest
from gridvigil.streams.alerts.attention import Attention, Command
from gridvigil.streams.alerts.finding import RANK, Finding, Severity
from gridvigil.streams.alerts.notifications import as_one_notification
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.quantities import iso, seconds

FEED_RULE = "feed_silent"


class Pending(msgspec.Struct):
    alert: Alert
    historic: bool
    # Shared by the changes of one moment, which are one notification.
    moment: int = 0


class AlertLifecycle(msgspec.Struct):
    """Changes gather in `pending` until `release` decides which of them notify."""

    active: dict[str, ActiveAlert] = {}
    pending: list[Pending] = []
    changes: dict[str, int] = {}

    @property
    def feed_down(self) -> bool:
        return any(active.alert.rule == FEED_RULE for active in self.active.values())

    def observe(self, findings: Sequence[Finding], moment: RuleCheck, timing: Alerting) -> None:
        found = {finding_key(finding): finding for finding in findings}
        blind = any(finding.rule == FEED_RULE for finding in findings)
        earlier = len(self.pending)
        for key, finding in sorted(found.items(), key=lambda item: -RANK[item[1].severity]):
            if change := self._transition(self.active.get(key), finding, moment, timing):
                self._fire(key, finding, change, moment, timing)
        for key, active in list(self.active.items()):
            holding = each if (each := found.get(key)) and (each.severity or each.holds) else None
            # What was true before an alert fired cannot clear it.
            if holding is None and (moment.at_s >= active.fired_s or moment.retired):
                self._clear(key, active, moment, blind, timing)
            if key in self.active:
                self._attend(key, active, holding, moment, timing)
        for pending in self.pending[earlier:]:
            pending.moment = earlier

    def review_at_s(self, after_s: float, timing: Alerting) -> float:
        """When an off-delay or a shelve next runs out, or a planned command begins."""
        times_s = [math.inf]
        for active in self.active.values():
            if active.clear_since_s is not None:
                times_s.append(
                    active.clear_since_s + timing.off_delay.seconds(active.alert.rule, active.level)
                )
            times_s += active.attended().deadlines_s(active.alert.shelved)
        return min(time_s for time_s in times_s if time_s > after_s)

    def apply_command(
        self, event: Event, timing: Alerting, past_ids: Container[str] = (), planned: bool = False
    ) -> list[Alert]:
        """Applies an operator's command to what its sender could have seen. Gives entries for the history.

        `past_ids` are the asset's known changes. The next `observe` ends a shelve that no longer stands.
        """
        command, entries = Command.of(event, timing, planned), []
        for key, active in self.active.items():
            if not _is_meant(active, event, past_ids):
                continue
            shown, action = active.shown(), command.action
            active.attended().add(command)
            acknowledged, shelved = active.attended().in_force()
            if shelved or not shown.shelved:
                active.alert = replace(active.alert, acknowledged=acknowledged, shelved=shelved)
            if event.kind == "acknowledge":
                shown = replace(shown, change="acknowledged", acknowledged=action)
            elif event.kind == "shelve" or shown.shelved:
                until = action.until or action.time
                shown = replace(shown, change="shelved", shelved=replace(action, until=until))
            else:
                continue
            entry_id = digest(event.asset, key, shown.change, action.time)
            entries.append(replace(shown, id=entry_id, time=action.time, notify=False))
        return entries

    def withdraw(self, command: Event) -> None:
        """It takes effect at the next `observe`."""
        for active in self.active.values():
            active.attended().remove(command.kind, iso(command.time_s))

    def release(self, muted: bool) -> list[Alert]:
        """The pending changes, each marked with whether it notifies. `muted`: people were told before."""
        current = {active.alert.id: active for active in self.active.values()}
        released: list[Alert] = []
        notifying: set[str | None] = set()
        for _, together in groupby(self.pending, key=lambda pending: pending.moment):
            alerts = []
            for pending in together:
                alert, active = pending.alert, current.get(pending.alert.id)
                covered = alert.joins in notifying
                if alert.state == "firing" and pending.historic:
                    alert = replace(alert, notify=bool(active and active.holds) and not covered)
                if active:
                    active.told = active.told or alert.notify or covered or not pending.historic
                    active.alert = replace(active.alert, notify=alert.notify)
                if alert.notify:
                    notifying.add(alert.id)
                alerts.append(replace(alert, notify=False) if muted else alert)
            released += as_one_notification(alerts)
        self.pending = []
        return released

    def _attend(
        self, key: str, active: ActiveAlert, holding: Finding | None, moment: RuleCheck, timing: Alerting
    ) -> None:
        attention, alert = active.attended(), active.alert
        attention.as_of_s = max(attention.as_of_s, moment.at_s)
        if not (attention.commands or alert.acknowledged or alert.shelved):
            return
        acknowledged, shelved = attention.in_force()
        active.alert = replace(alert, acknowledged=acknowledged, shelved=shelved)
        if shelved or not alert.shelved:
            return
        if active.holds:
            # With no finding, the rules were evaluated as of a time before the alert fired.
            as_told = Finding(
                alert.rule, alert.subject, active.level, lambda: alert.message, alert.value, alert.threshold
            )
            self._fire(key, holding or as_told, "unshelved", moment, timing)
            return
        attention.notify_on_return = True
        ended = replace(
            active.shown(),
            id=_next_unshelving_id(attention),
            change="unshelved",
            time=iso(max(moment.caused_s, seconds(alert.time))),
            message=f"{moment.asset}: the shelve of the {alert.rule} alert on {alert.subject} has ended. "
            "The rule is clear for now, and notifies if it trips again.",
            notify=False,
            joins=None,
        )
        self.pending.append(Pending(ended, moment.historic))

    def _transition(
        self, active: ActiveAlert | None, finding: Finding, moment: RuleCheck, timing: Alerting
    ) -> Change | None:
        if active is None:
            return "raised" if finding.severity else None
        if not (holds := finding.holds or finding.severity):
            return None
        holds = max(holds, finding.severity or holds, key=RANK.__getitem__)
        delay_s = timing.off_delay.seconds(finding.rule, active.level) if moment.monitored else 0.0
        if moment.at_s >= active.fired_s:
            let_go(active, holds, finding.causes | finding.covers | finding.lingering, moment, delay_s)
        was_clear, active.holds, active.clear_since_s = not active.holds, True, None
        if RANK[finding.severity] > RANK[active.level]:
            return "escalated"
        active.causes |= dict.fromkeys(sorted(finding.covers))
        active.sizes = finding.followed_sizes(active.sizes)
        if finding.severity and (
            finding.causes - active.causes.keys() or has_grown(active, finding, moment, timing)
        ):
            return "new_cause"
        unreleased = any(pending.alert.id == active.alert.id for pending in self.pending)
        untold = not active.told and not unreleased
        return "recurred" if was_clear and (untold or active.attended().notify_on_return) else None

    def _fire(self, key: str, finding: Finding, change: Change, moment: RuleCheck, timing: Alerting) -> None:
        before = self.active.get(key)
        if before and change in ("new_cause", "escalated"):
            times, lead = timing.notifying.grown_times, change == "new_cause"
            finding = finding.with_news(moment.asset, before.causes, before.sizes, times, lead)
        severity = finding.severity or finding.holds
        assert severity
        if before and RANK[before.level] > RANK[severity]:
            severity = before.level
        time = iso(max(moment.caused_s, seconds(before.alert.time)) if before else moment.caused_s)
        if before and change == "unshelved":
            attention = before.attended()
            alert_id = _next_unshelving_id(attention)
        else:
            alert_id = self._next_id(key, moment)
            news_s = min(max(moment.at_s, moment.caused_s), moment.now_s)
            attention = Attention(alert_id, max(news_s, before.attended().news_s) if before else news_s)
        leader = (
            self._leader(key, finding, severity, moment, timing)
            if change in ("raised", "escalated")
            else None
        )
        message = finding.message()
        alert = Alert(
            id=alert_id,
            episode=before.alert.episode if before else alert_id,
            asset=moment.asset,
            site=moment.site,
            subject=finding.subject,
            rule=finding.rule,
            severity=severity,
            state="firing",
            change=change,
            time=time,
            since=before.alert.since if before else time,
            message=message if message.startswith(moment.asset) else f"{moment.asset}: {message}",
            value=finding.value,
            threshold=finding.threshold,
            notify=leader is None,
            joins=leader,
            acknowledged=before.alert.acknowledged if before and change == "unshelved" else None,
        )
        causes = (before.causes if before else {}) | dict.fromkeys(sorted(finding.causes | finding.covers))
        told = not moment.historic or bool(before and before.told)
        sizes = (before.sizes if before else {}) | dict(finding.sizes)
        origin = finding.origin or (before.origin if before else "")
        fired_s = max(moment.at_s, before.fired_s) if before and change == "unshelved" else moment.at_s
        self.active[key] = ActiveAlert(
            alert, fired_s, severity, origin, causes, told=told, sizes=sizes, attention=attention
        )
        self.pending.append(Pending(alert, moment.historic))

    def _leader(
        self, key: str, finding: Finding, severity: Severity, moment: RuleCheck, timing: Alerting
    ) -> str | None:
        """The recent alert, as severe and from the same evidence, whose notification covers this one."""
        for other_key, other in self.active.items():
            if (
                other_key != key
                and finding.origin
                and other.origin == finding.origin
                and other.alert.joins is None
                and (other.told or moment.historic)
                and RANK[other.level] >= RANK[severity]
                and other.fired_s < moment.at_s
                and (
                    (finding.echoes and other.holds)
                    or (
                        not (other.alert.acknowledged or other.alert.shelved)
                        and moment.at_s - other.fired_s <= timing.notifying.grouping_days * DAY_S
                    )
                )
            ):
                return other.alert.id
        return None

    def _clear(self, key: str, active: ActiveAlert, moment: RuleCheck, blind: bool, timing: Alerting) -> None:
        alert, active.holds = active.alert, False
        at_once = moment.retired or (moment.manual and active.clear_since_s is None)
        if moment.monitored and not at_once:
            if blind and alert.rule != FEED_RULE:
                # No news from a dead feed is not good news: the off-delay starts again when it is back.
                active.clear_since_s = None
                return
            if active.clear_since_s is None:
                active.clear_since_s = moment.at_s
            if moment.at_s < active.clear_since_s + timing.off_delay.seconds(alert.rule, active.level):
                return
        del self.active[key]
        time = iso(max(moment.caused_s, seconds(alert.time)))
        why = moment.because or ("the asset was retired" if moment.retired else "it no longer holds")
        resolved = replace(
            alert,
            id=self._next_id(key, moment),
            site=moment.site,
            state="resolved",
            change="resolved",
            time=time,
            message=f"{moment.asset}: the {alert.rule} alert on {alert.subject} is resolved, as {why}.",
            notify=active.told,
            joins=None,
        )
        self.pending.append(Pending(resolved, moment.historic))

    def _next_id(self, key: str, moment: RuleCheck) -> str:
        # The count tells apart changes at one time, as when a sample is corrected twice.
        self.changes[key] = self.changes.get(key, 0) + 1
        return digest(moment.asset, key, str(self.changes[key]), iso(moment.stated_s or moment.caused_s))


def finding_key(finding: Finding) -> str:
    return f"{finding.rule}/{finding.subject}"


def _is_meant(active: ActiveAlert, command: Event, past_ids: Container[str]) -> bool:
    fields, alert, attention = command.fields, active.alert, active.attended()
    if fields.get("rule", alert.rule) != alert.rule or fields.get("subject", alert.subject) != alert.subject:
        return False
    if seen := fields.get("alert"):
        unshelvings = (_unshelving_id(attention, n + 1) for n in range(attention.shelves_ended))
        if seen == attention.news_id or seen in unshelvings:
            return True
        # An id that is not known may be of this same change: a merge, or a replay of a tick, gives new ids.
        if seen in past_ids or "rule" not in fields:
            return False
    return attention.news_s <= command.time_s


def _next_unshelving_id(attention: Attention) -> str:
    """Counted apart from the rule's other changes, so that their ids do not depend on any command."""
    attention.shelves_ended += 1
    return _unshelving_id(attention, attention.shelves_ended)


def _unshelving_id(attention: Attention, number: int) -> str:
    return digest(attention.news_id, "unshelved", str(number))
