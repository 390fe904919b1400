"""What Alertmanager should hold for one asset.

It pages for each new set of labels, and reports recovery when one goes away. So it gets one alert for each
notification, not for each rule: an incident, whose labels are fixed, and which lasts while any rule
that it covers fires.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import msgspec

from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.delivery.notification import notified
from gridvigil.streams.events.quantities import iso, seconds

SOURCE = "gridvigil"
# An alert expires this long after it was last sent, so a shorter outage does not look like recovery.
HOLD_S = 3600.0
# For an alert that was over before it could be sent: longer than Alertmanager's usual wait for a group.
BRIEF_S = 120.0
# An end that is still ahead by Alertmanager's clock would be ignored.
_CLOCK_SKEW_S = 10.0
# These follow from other evidence, whose own rule says more of what to do.
_DERIVED = ("eol", "pof", "risk")


class Incident(msgspec.Struct):
    labels: dict[str, str]
    starts_s: float
    # By episode: the change that this incident told of, and the episodes that have since resolved.
    alerts: dict[str, Alert] = {}
    resolved: set[str] = set()
    sent: bool = False
    # Taken over from Alertmanager, and so only presumed to have told of its alerts.
    adopted: bool = False
    # Why it should page nobody, if so.
    silence: str | None = None

    @property
    def id(self) -> str:
        return self.labels["alert_id"]

    @property
    def firing(self) -> list[Alert]:
        return [alert for episode, alert in self.alerts.items() if episode not in self.resolved]

    def postable(self, now_s: float) -> dict[str, Any]:
        shown = sorted(
            self.firing or self.alerts.values(),
            key=lambda alert: (-RANK[alert.severity], alert.id != self.id),
        )
        if self.firing:
            ends_s = now_s + HOLD_S
        else:
            ends_s = max(self.starts_s, now_s - _CLOCK_SKEW_S) if self.sent else now_s + BRIEF_S
        annotations = {
            "summary": shown[0].message,
            "description": "\n".join(alert.message for alert in shown),
            "value": shown[0].value,
            "threshold": shown[0].threshold,
            "firing": msgspec.json.encode([_key(alert) for alert in self.firing]).decode(),
        }
        return {
            "labels": self.labels,
            "annotations": {name: str(value) for name, value in annotations.items() if value is not None},
            "startsAt": iso(self.starts_s),
            "endsAt": iso(ends_s),
        }


class Incidents:
    """One asset's, oldest first. Taking a change twice does no more than taking it once."""

    def __init__(self, incidents: Iterable[Incident], now_s: float) -> None:
        self.all, self._now_s = list(incidents), now_s

    def take(self, released: Sequence[Alert]) -> None:
        """One entry of the outbox."""
        news = {alert.episode: alert for alert in notified(released) if alert.state == "firing"}.values()
        if not any(incident.id == alert.id for incident in self.all for alert in news):
            told = {alert.id for each in self.all if not each.adopted for alert in each.alerts.values()}
            if any(alert.notify and alert.id not in told for alert in news):
                self.open([alert for alert in news if alert.id not in told])
        self.join([alert for alert in released if alert.state == "firing"])

    def open(self, alerts: Sequence[Alert]) -> None:
        lead = min(alerts, key=lambda a: (-RANK[a.severity], a.joins is not None, a.rule in _DERIVED, a.rule))
        labels = {
            "alertname": lead.rule,
            "source": SOURCE,
            "asset": lead.asset,
            "site": lead.site,
            "rule": lead.rule,
            "subject": lead.subject,
            "severity": lead.severity,
            "alert_id": lead.id,
        }
        self.all.append(
            Incident(
                {name: value for name, value in labels.items() if value},
                min(seconds(lead.time), self._now_s),
                {alert.episode: alert for alert in alerts},
            )
        )

    def join(self, alerts: Sequence[Alert]) -> None:
        for alert in self.uncovered(alerts):
            for incident in self.all:
                if alert.joins in (incident.id, *(other.id for other in incident.alerts.values())):
                    incident.alerts[alert.episode] = alert

    def adopt(self, held: Iterable[dict[str, Any]], alerts: Sequence[Alert]) -> None:
        """Takes over what Alertmanager holds from before the store was rebuilt, so its labels stay."""
        ours, adopted = {incident.id for incident in self.all}, []
        for gettable in sorted(held, key=lambda each: seconds(each["startsAt"])):
            keys = msgspec.json.decode(gettable["annotations"].get("firing", "[]"))
            covered = {alert.episode: alert for alert in alerts if _key(alert) in keys}
            if covered and gettable["labels"]["alert_id"] not in ours:
                adopted.append(
                    Incident(
                        gettable["labels"], seconds(gettable["startsAt"]), covered, sent=True, adopted=True
                    )
                )
        self.all[:0] = adopted

    def uncovered(self, alerts: Iterable[Alert]) -> list[Alert]:
        covered = {alert.id for incident in self.all for alert in incident.alerts.values()}
        return [alert for alert in alerts if alert.id not in covered]

    def settle(self, active: Sequence[ActiveAlert]) -> None:
        """Brings each incident in line with the asset's alerts as they now stand."""
        current = {each.alert.episode: each for each in active}
        teller = {alert.id: incident for incident in self.all for alert in incident.alerts.values()}
        for incident in self.all:
            incident.resolved = incident.alerts.keys() - current.keys()
            firing = [current[alert.episode] for alert in incident.firing]
            standing = [each for each in firing if not any(_joined_after(each, lead) for lead in firing)]
            reasons = [
                _attended(each, teller.get(each.alert.id, incident) is not incident) for each in standing
            ]
            incident.silence = (
                " ".join(sorted(set(filter(None, reasons)))) if reasons and all(reasons) else None
            )


def _joined_after(joined: ActiveAlert, lead: ActiveAlert) -> bool:
    """A rule that joins an alert after someone has answered it brings no news, and lifts no silence."""
    answer = lead.alert.shelved or lead.alert.acknowledged
    return bool(answer and joined.alert.joins == lead.alert.id and seconds(answer.time) <= joined.fired_s)


def _attended(active: ActiveAlert, superseded: bool) -> str | None:
    current = active.alert
    if superseded:
        return "A later notification has taken over."
    if action := current.shelved or current.acknowledged:
        what = f"Shelved until {action.until}" if current.shelved else "Acknowledged"
        return f"{what} by {action.by}" + (f": {action.reason}" if action.reason else ".")
    return "Its shelve has ended, but the rule is clear." if active.attended().notify_on_return else None


def _key(alert: Alert) -> str:
    return f"{alert.rule}/{alert.subject}"
