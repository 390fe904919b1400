"""A plain webhook: one POST for each notification."""

from collections.abc import Sequence
from typing import Any

from gridvigil.streams.alerts.alert import Alert, alerts_from
from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.delivery.link import Link, Undelivered
from gridvigil.streams.delivery.markup import plain_text
from gridvigil.streams.delivery.notification import notified
from gridvigil.streams.store.outbox import Entry

_TRIES_IF_REFUSED = 3
# About an hour. A 500 is usually the receiver's trouble, but can be its way of refusing one message.
_TRIES_IF_BROKEN = 120


def notification_of(released: Sequence[Alert]) -> dict[str, Any] | None:
    """The body for one asset's changes, or None if none of them should reach a person."""
    if not (alerts := notified(released)):
        return None
    foremost = sorted(alerts, key=lambda alert: (alert.state != "firing", -RANK[alert.severity]))
    lines = (f"{(a.severity if a.state == 'firing' else a.state).upper()}: {a.message}" for a in foremost)
    return {
        "id": next(alert.notification or alert.id for alert in alerts if alert.notify),
        "asset": foremost[0].asset,
        "site": foremost[0].site,
        "state": foremost[0].state,
        "severity": foremost[0].severity,
        "time": foremost[0].time,
        "text": plain_text("\n".join(lines)),
        "alerts": alerts,
    }


class Webhook:
    # One at a time, so that a failure repeats nothing that was taken.
    batch = 1

    def __init__(self, link: Link) -> None:
        self._link = link

    def deliver(self, entries: Sequence[Entry]) -> int:
        (entry,) = entries
        if body := notification_of(alerts_from(entry.value)):
            self._link.send("POST", body=body, headers={"Idempotency-Key": body["id"]})
        return 1 if body else 0

    def gives_up(self, failure: Undelivered, times: int) -> bool:
        if failure.refused:
            return times >= _TRIES_IF_REFUSED
        return failure.status == 500 and times >= _TRIES_IF_BROKEN

    def upkeep_due(self) -> bool:
        return False

    def upkeep(self) -> None:
        pass
