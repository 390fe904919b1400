"""Which of an asset's changes notify a person, and which of them do so together."""

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

import msgspec
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.active import ActiveAlert, RuleCheck
from gridvigil.streams.alerts.alert import Alert, digest
from gridvigil.streams.alerts.finding import DERIVED_RULES, RANK, Finding, Severity


class PendingChange(msgspec.Struct):
    """A change that has not been released. Fields are stored by name."""

    alert: Alert
    # Caused by loaded history.
    historic: bool
    # Shared by the changes of one evaluation, which are one notification.
    group: int = msgspec.field(default=0, name="moment")


def alert_to_join(
    others: Iterable[ActiveAlert], finding: Finding, severity: Severity, check: RuleCheck, alerting: Alerting
) -> ActiveAlert | None:
    """An alert that is as severe and from the same evidence, whose notification covers this one."""
    for other in others:
        if not finding.origin or other.origin != finding.origin or RANK[other.level] < RANK[severity]:
            continue
        if finding.joins_origin and other.holds and other.alert.rule not in DERIVED_RULES:
            return other
        is_lead = other.alert.joins is None and (other.notified or check.historic)
        is_recent = 0 < check.at_s - other.fired_s <= alerting.notifying.grouping_days * DAY_S
        if is_lead and is_recent and not other.alert.is_answered:
            return other
    return None


def with_notifications(
    changes: Sequence[PendingChange], active_alerts: Collection[ActiveAlert], muted: bool
) -> list[Alert]:
    """Marks which changes notify, and notes that on the active alerts.

    A change from loaded history notifies only if it is its alert's newest, and still calls for action.
    """
    by_id = {active.alert.id: active for active in active_alerts}
    by_episode = {active.alert.episode: active for active in active_alerts}
    alert_of = {each.alert.id: by_episode.get(each.alert.episode) for each in changes}
    released: list[Alert] = []
    for _, together in groupby(changes, key=lambda pending: pending.group):
        alerts = []
        for pending in together:
            alert, active = pending.alert, by_id.get(pending.alert.id)
            if alert.state == "firing" and pending.historic:
                due = active is not None and _calls_for_action(active)
                covered = active is not None and _is_covered(active, alert_of.get(alert.joins or ""))
                alert = replace(alert, notify=due and not covered)
                if active and due and not active.in_case:
                    active.notified, active.joined_closed = True, False
            if active:
                active.alert = replace(active.alert, notify=alert.notify)
            alerts.append(replace(alert, notify=False) if muted else alert)
        released += as_one_notification(alerts)
    return released


def _calls_for_action(active: ActiveAlert) -> bool:
    return active.holds and not active.withheld and active.level != "info"


def _is_covered(active: ActiveAlert, joined: ActiveAlert | None) -> bool:
    """Whether the alert that it joined speaks for it, by that change or a later one."""
    if active.in_case:
        return True
    if joined is None or joined is active:
        return False
    is_lead = joined.alert.joins is None or joined.alert.change == "lowered"
    # Two gas rules may have joined each other in a standing case, and then the rise speaks for both.
    speaks_for_it = is_lead or active.alert.rule in DERIVED_RULES or joined.alert.rule == "gas_rate"
    return speaks_for_it and _calls_for_action(joined) and RANK[joined.level] >= RANK[active.level]


def as_one_notification(changes: Sequence[Alert]) -> list[Alert]:
    """Gives the changes of one evaluation a notification id, made from the ids of the firing ones.

    Which changes from history notify depends on where the load paused. So that the id does not, only
    their highest severity enters it.
    """
    notifying = [alert for alert in changes if alert.notify]
    rank = max((RANK[alert.severity] for alert in notifying if alert.state == "firing"), default=0)
    news = [alert for alert in changes if alert.state == "firing"] if rank else notifying
    notification = digest(str(rank), *sorted(alert.id for alert in news))
    return [replace(alert, notification=notification) if alert.notify else alert for alert in changes]


def by_notification(released: Sequence[Alert]) -> list[list[Alert]]:
    """The changes in order, in runs that each hold at most one notification."""
    runs: list[list[Alert]] = [[]]
    current = None
    for alert in released:
        if alert.notification and current not in (None, alert.notification):
            before, joined = runs[-1], list[Alert]()
            while not before[-1].notification and before[-1].time == alert.time:
                joined.insert(0, before.pop())
            runs.append(joined)
        current = alert.notification or current
        runs[-1].append(alert)
    return runs
