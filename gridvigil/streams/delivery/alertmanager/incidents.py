"""What Alertmanager should hold for one asset.

Alertmanager pages for each new set of labels, and reports recovery when one goes away. So we send it one
alert for each notification, not for each rule. We call that an incident: its labels are fixed, and it lasts
while any rule that it covers is firing.
"""

from collections.abc import Iterable, Sequence

import msgspec

from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import DERIVED_RULES, RANK
from gridvigil.streams.delivery.alertmanager.messages import GettableAlert, PostableAlert
from gridvigil.streams.delivery.notification import notified
from gridvigil.streams.events.fields.quantities import iso, seconds

SOURCE = "gridvigil"
# An alert expires this long after it was last sent, so a shorter outage does not look like recovery.
_EXPIRY_S = 3600.0
# The expiry of an alert that resolved before it was sent. It is longer than Alertmanager's usual group_wait,
# so that someone is still notified.
_BRIEF_EXPIRY_S = 120.0
# A resolved alert's end is backdated by this much. Alertmanager ignores an end that lies in its future.
_CLOCK_SKEW_S = 10.0


class Incident(msgspec.Struct):
    labels: dict[str, str]
    starts_s: float
    # By episode: the alert that this incident notified people of. `resolved` has the episodes now over.
    alerts: dict[str, Alert] = {}
    resolved: set[str] = set()
    sent: bool = False
    # The incident was found in Alertmanager after a rebuild, so its alerts are only presumed notified.
    adopted: bool = False
    # The comment of the incident's silence, or None if it should not be silenced.
    silence: str | None = None

    @property
    def id(self) -> str:
        return self.labels["alert_id"]

    @property
    def firing(self) -> list[Alert]:
        return [alert for episode, alert in self.alerts.items() if episode not in self.resolved]

    def postable(self, now_s: float) -> PostableAlert:
        shown = sorted(
            self.firing or self.alerts.values(),
            key=lambda alert: (-RANK[alert.severity], alert.id != self.id),
        )
        if self.firing:
            ends_s = now_s + _EXPIRY_S
        else:
            ends_s = max(self.starts_s, now_s - _CLOCK_SKEW_S) if self.sent else now_s + _BRIEF_EXPIRY_S
        annotations = {
            "summary": shown[0].message,
            "description": "\n".join(alert.message for alert in shown),
            "value": shown[0].value,
            "threshold": shown[0].threshold,
            "firing": msgspec.json.encode([_rule_key(alert) for alert in self.firing]).decode(),
        }
        return PostableAlert(
            self.labels,
            {name: str(value) for name, value in annotations.items() if value is not None},
            starts_at=iso(self.starts_s),
            ends_at=iso(ends_s),
        )


class AssetIncidents:
    """One asset's incidents, oldest first. Applying a change twice is the same as applying it once."""

    def __init__(self, incidents: Iterable[Incident], now_s: float) -> None:
        self.all, self._now_s = list(incidents), now_s

    def apply(self, released: Sequence[Alert]) -> None:
        """Applies the changes in one entry of the outbox."""
        if released and released[0].reminder:
            if all(incident.id != released[0].notification for incident in self.all):
                self.open(released)
            return
        firing = {alert.episode: alert for alert in notified(released) if alert.state == "firing"}.values()
        if not any(incident.id == alert.id for incident in self.all for alert in firing):
            known_ids = {alert.id for each in self.all if not each.adopted for alert in each.alerts.values()}
            if any(alert.notify and alert.id not in known_ids for alert in firing):
                self.open([alert for alert in firing if alert.id not in known_ids])
        self.join([alert for alert in released if alert.state == "firing"])

    def open(self, alerts: Sequence[Alert]) -> None:
        lead = min(
            alerts, key=lambda a: (-RANK[a.severity], a.joins is not None, a.rule in DERIVED_RULES, a.rule)
        )
        labels = {
            "alertname": lead.rule,
            "source": SOURCE,
            "asset": lead.asset,
            "site": lead.site,
            "rule": lead.rule,
            "subject": lead.subject,
            "severity": lead.severity,
            "alert_id": lead.notification if lead.reminder else lead.id,
            "reminder": str(lead.reminder or ""),
        }
        self.all.append(
            Incident(
                {name: value for name, value in labels.items() if value},
                self._now_s if lead.reminder else min(seconds(lead.time), self._now_s),
                {alert.episode: alert for alert in alerts},
            )
        )

    def join(self, alerts: Sequence[Alert]) -> None:
        for alert in self.uncovered(alerts):
            for incident in self.all:
                if alert.joins in (incident.id, *(other.id for other in incident.alerts.values())):
                    incident.alerts[alert.episode] = alert

    def join_by_origin(self, active: Sequence[ActiveAlert]) -> None:
        """For an alert of loaded history that joined a change which a later one has replaced."""
        incident_of = {alert.id: incident for incident in self.all for alert in incident.alerts.values()}
        for each in active:
            if each.alert.id in incident_of or not (each.alert.joins and each.origin):
                continue
            for lead in active:
                is_as_severe = lead.origin == each.origin and RANK[lead.level] >= RANK[each.level]
                if is_as_severe and lead.alert.id in incident_of:
                    incident_of[lead.alert.id].alerts[each.alert.episode] = each.shown()
                    break

    def adopt(self, held: Iterable[GettableAlert], alerts: Sequence[Alert]) -> None:
        """Takes over the alerts that Alertmanager holds from before a rebuild, to keep their labels."""
        known_ids, adopted = {incident.id for incident in self.all}, []
        for gettable in sorted(held, key=lambda each: seconds(each.starts_at)):
            keys = msgspec.json.decode(gettable.annotations.get("firing", "[]"))
            covered = {alert.episode: alert for alert in alerts if _rule_key(alert) in keys}
            if covered and gettable.labels["alert_id"] not in known_ids:
                adopted.append(
                    Incident(gettable.labels, seconds(gettable.starts_at), covered, sent=True, adopted=True)
                )
        self.all[:0] = adopted

    def uncovered(self, alerts: Iterable[Alert]) -> list[Alert]:
        covered = {alert.id for incident in self.all for alert in incident.alerts.values()}
        return [alert for alert in alerts if alert.id not in covered]

    def reconcile(self, active: Sequence[ActiveAlert]) -> None:
        """Brings each incident in line with the asset's alerts as they now stand."""
        current = {each.alert.episode: each for each in active if not each.has_left_receivers}
        incident_of = {alert.id: incident for incident in self.all for alert in incident.alerts.values()}
        for incident in self.all:
            incident.resolved = incident.alerts.keys() - current.keys()
            firing = [current[alert.episode] for alert in incident.firing]
            for each in firing:
                if incident.alerts[each.alert.episode].id == each.alert.id:
                    incident.alerts[each.alert.episode] = each.shown()
            deciding = [
                each for each in firing if not any(_joined_after_action(each, lead) for lead in firing)
            ]
            reasons = [
                _silence_reason(each, incident_of.get(each.alert.id, incident) is not incident)
                for each in deciding
            ]
            incident.silence = (
                " ".join(sorted(set(filter(None, reasons)))) if reasons and all(reasons) else None
            )


def _joined_after_action(joined: ActiveAlert, lead: ActiveAlert) -> bool:
    """Whether a rule joined an alert that was already acknowledged or shelved. That lifts no silence."""
    action = lead.alert.shelved or lead.alert.acknowledged
    return bool(action and joined.alert.joins == lead.alert.id and seconds(action.time) <= joined.fired_s)


def _silence_reason(active: ActiveAlert, superseded: bool) -> str | None:
    current = active.alert
    if superseded:
        return "A later notification has taken over."
    if current.closed:
        return f"Closed by {current.closed.by}."
    if action := current.shelved or current.acknowledged:
        what = f"Shelved until {action.until}" if current.shelved else "Acknowledged"
        return f"{what} by {action.by}" + (f": {action.reason}" if action.reason else ".")
    return (
        "Its shelve has ended, but the rule is clear." if active.ensure_attention().notify_on_return else None
    )


def _rule_key(alert: Alert) -> str:
    return f"{alert.rule}/{alert.subject}"
