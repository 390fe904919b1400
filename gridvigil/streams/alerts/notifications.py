"""Which of an asset's changes notify a person, and which of them do so together."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import msgspec
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.active import ActiveAlert, RuleCheck
from gridvigil.streams.alerts.alert import Alert, digest
from gridvigil.streams.alerts.finding import RANK, Finding, Severity


class PendingChange(msgspec.Struct):
    """A change that has not been released. Fields are stored by name."""

    alert: Alert
    # Caused by loaded history.
    historic: bool
    # Shared by the changes of one evaluation, which are one notification.
    group: int = msgspec.field(default=0, name="moment")


def alert_to_join(
    others: Iterable[ActiveAlert], finding: Finding, severity: Severity, check: RuleCheck, alerting: Alerting
) -> str | None:
    """The id of an earlier alert, as severe and from the same evidence, whose notification covers this."""
    for other in others:
        covers = (
            finding.origin
            and other.origin == finding.origin
            and other.alert.joins is None
            and (other.notified or check.historic)
            and RANK[other.level] >= RANK[severity]
            and other.fired_s < check.at_s
        )
        is_recent = check.at_s - other.fired_s <= alerting.notifying.grouping_days * DAY_S
        is_unanswered = not (other.alert.acknowledged or other.alert.shelved)
        if covers and ((finding.joins_origin and other.holds) or (is_recent and is_unanswered)):
            return other.alert.id
    return None


def with_notifications(
    changes: Iterable[PendingChange], active_alerts: Iterable[ActiveAlert], muted: bool
) -> list[Alert]:
    """Marks which changes notify, and notes that on the active alerts.

    A change from loaded history notifies only if it is its alert's newest, and the rule still holds.
    """
    by_id = {active.alert.id: active for active in active_alerts}
    released: list[Alert] = []
    notifying: set[str | None] = set()
    for _, together in groupby(changes, key=lambda pending: pending.group):
        alerts = []
        for pending in together:
            alert, active = pending.alert, by_id.get(pending.alert.id)
            covered = alert.joins in notifying
            if alert.state == "firing" and pending.historic:
                alert = replace(alert, notify=bool(active and active.holds) and not covered)
            if active:
                active.notified = active.notified or alert.notify or covered or not pending.historic
                active.alert = replace(active.alert, notify=alert.notify)
            if alert.notify:
                notifying.add(alert.id)
            alerts.append(replace(alert, notify=False) if muted else alert)
        released += as_one_notification(alerts)
    return released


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
