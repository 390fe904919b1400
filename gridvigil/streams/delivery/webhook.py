"""A plain webhook: one POST for each notification or, if it asks, for each summary of a flood."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal

from msgspec import UNSET, Struct, UnsetType
from msgspec.structs import replace

from gridvigil.streams.alerts.alert import Alert, alerts_from, digest
from gridvigil.streams.alerts.finding import RANK, Severity
from gridvigil.streams.delivery.floods import FloodGauge
from gridvigil.streams.delivery.markup import plain_text
from gridvigil.streams.delivery.notification import alarm_in, notified
from gridvigil.streams.delivery.receiver_client import DeliveryError, ReceiverClient
from gridvigil.streams.store.outbox import Entry, Outbox
from gridvigil.system import clock

_TRIES_IF_REFUSED = 3
# About an hour of tries. A 500 usually means that the receiver is broken, but some refuse a message so.
_TRIES_AFTER_500 = 120
# In a flood, notifications wait in the outbox for up to this long, or until there are this many entries.
SUMMARY_EVERY_S, _MOST_IN_A_SUMMARY = 30.0, 200
_LINES_IN_A_SUMMARY = 10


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
    # Only in a reminder: which one it is, from 1.
    reminder: int | UnsetType = UNSET


class WebhookSummary(Struct, frozen=True):
    """The notifications of a flood, posted together. Its headline fields are its most urgent one's."""

    id: str
    state: Literal["firing", "resolved"]
    severity: Severity
    time: str
    text: str
    # Each as it would have been posted alone, in order.
    notifications: list[WebhookBody]


def webhook_body(released: Sequence[Alert]) -> WebhookBody | None:
    """The body for one asset's changes, or None if none of them should reach a person."""
    if not (alerts := notified(released)):
        return None
    by_urgency = sorted(alerts, key=lambda alert: (alert.state != "firing", -RANK[alert.severity]))
    lines = (f"{(a.severity if a.state == 'firing' else a.state).upper()}: {a.message}" for a in by_urgency)
    reminder = alerts[0].reminder
    opening = f"REMINDER {reminder}: nobody has acknowledged this.\n" if reminder else ""
    return WebhookBody(
        id=next(alert.notification or alert.id for alert in alerts if alert.notify),
        asset=by_urgency[0].asset,
        site=by_urgency[0].site,
        state=by_urgency[0].state,
        severity=by_urgency[0].severity,
        time=by_urgency[0].time,
        text=plain_text(opening + "\n".join(lines)),
        alerts=alerts,
        reminder=reminder,
    )


def webhook_summary(bodies: list[WebhookBody]) -> WebhookSummary:
    by_urgency = sorted(bodies, key=lambda body: (body.state != "firing", -RANK[body.severity]))
    counts = Counter(body.severity if body.state == "firing" else body.state for body in by_urgency)
    counted = ", ".join(f"{count} {what}" for what, count in counts.items())
    lines = [
        f"FLOOD: {len(bodies)} notifications ({counted}).",
        *(body.text.splitlines()[bool(body.reminder)] for body in by_urgency[:_LINES_IN_A_SUMMARY]),
    ]
    if (more := len(bodies) - _LINES_IN_A_SUMMARY) > 0:
        lines.append(f"And {more} more, which the console lists.")
    lead, key = by_urgency[0], digest("summary", *(body.id for body in bodies))
    return WebhookSummary(key, lead.state, lead.severity, lead.time, "\n".join(lines), bodies)


class WebhookNotifier:
    def __init__(self, client: ReceiverClient, floods: FloodGauge | None = None) -> None:
        self._client, self._floods = client, floods

    def entries_to_take(self, outbox: Outbox) -> int:
        """Outside a flood it is one, so that a retry never repeats a notification that was accepted."""
        if self._floods is None:
            return 1
        now_s, waiting = clock.now_s(), outbox.oldest(_MOST_IN_A_SUMMARY)
        ids = [each.decode() for each in waiting]
        state = self._floods.state_with(_alarms_in(waiting.values()), now_s)
        if ids and ids[0] in state.alone:
            return 1
        # A retry has the same notifications, and so the same key.
        if not (state.trying and state.trying == ids[: len(state.trying)]):
            is_early = 0 <= now_s - state.summary_s < SUMMARY_EVERY_S
            if state.since_s is not None and is_early and len(ids) < _MOST_IN_A_SUMMARY:
                return 0
            state.trying, state.alone = ids[:1] if state.since_s is None else ids, []
            self._floods.save(state)
        return len(state.trying)

    def deliver(self, entries: Sequence[Entry]) -> int:
        bodies = [body for entry in entries if (body := webhook_body(alerts_from(entry.value)))]
        if bodies:
            posted = webhook_summary(bodies) if bodies[1:] else bodies[0]
            try:
                self._client.send("POST", body=posted, headers={"Idempotency-Key": posted.id})
            except DeliveryError as failure:
                if failure.refused and self._floods and bodies[1:]:
                    state = self._floods.state()
                    self._floods.save(replace(state, trying=[], alone=state.trying))
                raise
        if bodies and self._floods:
            state, now_s = self._floods.state(), clock.now_s()
            if state.since_s is not None:
                state.summary_s = now_s
            self._floods.save(state, _alarms_in(entries), now_s)
        return len(bodies)

    def gives_up(self, failure: DeliveryError, failures_in_a_row: int) -> bool:
        if failure.refused:
            return failures_in_a_row >= _TRIES_IF_REFUSED
        return failure.status == 500 and failures_in_a_row >= _TRIES_AFTER_500

    def sync_due(self) -> bool:
        return False

    def sync(self) -> None:
        pass


def _alarms_in(entries: Iterable[Entry]) -> list[str]:
    return [key for entry in entries if (key := alarm_in(alerts_from(entry.value)))]
