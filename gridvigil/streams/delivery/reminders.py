"""Reminds a receiver of the critical alerts that nobody has acknowledged, shelved or closed."""

import math
from collections.abc import Iterator

import msgspec
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.alert import Alert, digest
from gridvigil.streams.codec import to_json
from gridvigil.streams.processing.modes import Mode, mode_of
from gridvigil.streams.store.firing import AlertFilter
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

# After this many, a reminder comes once a day.
_MOST_AT_THE_INTERVAL = 12
_LOOKS_IN_AN_INTERVAL, _LONGEST_BETWEEN_LOOKS_S = 10, 15.0
_UNANSWERED = AlertFilter(severity="critical", attention="unacknowledged")
# One script, so a reminder is queued once or not at all. ARGV: an asset, its count, its reminder.
_SAVE = """#!lua flags=allow-oom
if ARGV[2] == '' then return redis.call('HDEL', KEYS[1], ARGV[1]) end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
if ARGV[3] == '' then return end
redis.call('XADD', KEYS[2], '*', 'topic', 'alerts', 'key', ARGV[1], 'value', ARGV[3])
"""


class _Reminded(msgspec.Struct, frozen=True):
    """Of one asset. Fields are stored by name."""

    alerts: list[str]
    count: int
    due_s: float


class Reminders:
    """One reminder covers all of an asset's alerts. It goes through the outbox, as any notification does."""

    def __init__(self, client: Redis, fleet: RedisFleet, receiver: str, interval_s: float) -> None:
        self._client, self._fleet, self._interval_s = client, fleet, interval_s
        self._keys = keys.REMINDERS + receiver, keys.OUTBOX + receiver
        self._next_look_s = -math.inf

    @property
    def is_due(self) -> bool:
        return self._fleet.as_of_s >= self._next_look_s

    def queue(self) -> None:
        """The caller holds the receiver's lease."""
        now_s = self._fleet.as_of_s
        self._next_look_s = now_s + min(self._interval_s / _LOOKS_IN_AN_INTERVAL, _LONGEST_BETWEEN_LOOKS_S)
        with redis_errors():
            rows = self._client.hgetall(self._keys[0])
        stored = {asset.decode(): msgspec.json.decode(row, type=_Reminded) for asset, row in rows.items()}
        for asset, alerts in self._unanswered():
            ids, before = sorted(each.id for each in alerts), stored.pop(asset, None)
            if before is None or not set(ids) <= set(before.alerts):
                # It has just notified, so the wait begins again.
                self._save(asset, _Reminded(ids, 0, now_s + self._interval_s))
            elif now_s >= before.due_s:
                count, key = before.count + 1, digest("reminder", repr(before.due_s), *ids)
                wait_s = self._interval_s if count < _MOST_AT_THE_INTERVAL else max(self._interval_s, DAY_S)
                reminder = [replace(each, notify=True, notification=key, reminder=count) for each in alerts]
                self._save(asset, _Reminded(ids, count, now_s + wait_s), reminder)
        for asset in stored:
            self._save(asset, None)

    def _unanswered(self) -> Iterator[tuple[str, list[Alert]]]:
        names = sorted({each.asset for each in self._fleet.alerts(0, None, _UNANSWERED)[0]})
        for state in self._fleet.states_named(names):
            alerts = [each.shown() for each in state.alerts.active.values() if _awaits_answer(each)]
            if alerts and mode_of(state) is Mode.LIVE:
                yield alerts[0].asset, alerts

    def _save(self, asset: str, reminded: _Reminded | None, reminder: list[Alert] | None = None) -> None:
        values = (to_json(each) if each else b"" for each in (reminded, reminder))
        with redis_errors():
            self._client.eval(_SAVE, 2, *self._keys, asset, *values)


def _awaits_answer(active: ActiveAlert) -> bool:
    """An alert that joined another is answered with it."""
    alert = active.alert
    is_news = active.notified and (alert.notify or not alert.joins) and not active.has_left_receivers
    return active.level == "critical" and active.holds and is_news and not alert.is_answered
