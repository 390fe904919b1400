"""A plain webhook: one POST for each notification."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from gridvigil.streams.alerts.alert import Alert, alerts_from
from gridvigil.streams.alerts.finding import RANK, Severity
from gridvigil.streams.delivery.markup import plain_text
from gridvigil.streams.delivery.notification import notified
from gridvigil.streams.delivery.receiver_client import DeliveryError, ReceiverClient
from gridvigil.streams.store.outbox import Entry

_TRIES_IF_REFUSED = 3
# About an hour of tries. A 500 usually means that the receiver is broken, but some refuse a message so.
_TRIES_AFTER_500 = 120


class WebhookBody(Struct, frozen=True):
    """One notification, as it is posted to a webhook. Its headline fields are its most urgent alert's."""

    id: str
    asset: str
    site: str | None
    state: Literal["firing", "resolved"]
    severity: Severity
    time: str
    text: str
    alerts: list[Alert]


def webhook_body(released: Sequence[Alert]) -> WebhookBody | None:
    """The body for one asset's changes, or None if none of them should reach a person."""
    if not (alerts := notified(released)):
        return None
    by_urgency = sorted(alerts, key=lambda alert: (alert.state != "firing", -RANK[alert.severity]))
    lines = (f"{(a.severity if a.state == 'firing' else a.state).upper()}: {a.message}" for a in by_urgency)
    return WebhookBody(
        id=next(alert.notification or alert.id for alert in alerts if alert.notify),
        asset=by_urgency[0].asset,
        site=by_urgency[0].site,
        state=by_urgency[0].state,
        severity=by_urgency[0].severity,
        time=by_urgency[0].time,
        text=plain_text("\n".join(lines)),
        alerts=alerts,
    )


class WebhookNotifier:
    # One entry at a time, so that a retry never repeats a notification that was accepted.
    batch_size = 1

    def __init__(self, client: ReceiverClient) -> None:
        self._client = client

    def deliver(self, entries: Sequence[Entry]) -> int:
        (entry,) = entries
        if body := webhook_body(alerts_from(entry.value)):
            self._client.send("POST", body=body, headers={"Idempotency-Key": body.id})
        return 1 if body else 0

    def gives_up(self, failure: DeliveryError, failures_in_a_row: int) -> bool:
        if failure.refused:
            return failures_in_a_row >= _TRIES_IF_REFUSED
        return failure.status == 500 and failures_in_a_row >= _TRIES_AFTER_500

    def sync_due(self) -> bool:
        return False

    def sync(self) -> None:
        pass
