"""The state of delivery to each receiver. It is kept in Redis, so that all workers back off together."""

import logging
from typing import Any

import msgspec

from gridvigil.streams.alerts.alert import Alert, alerts_from
from gridvigil.streams.store.lease import Lease
from gridvigil.streams.store.outbox import Entry, Outbox
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

_log = logging.getLogger(__name__)

# allow-oom lets a script run when Redis is full. Delivery must go on then, because it frees memory.
_SAVE = "#!lua flags=allow-oom\nredis.call('SADD', KEYS[1], ARGV[1]) redis.call('SET', KEYS[2], ARGV[2])"
_COUNT = "#!lua flags=allow-oom\nredis.call('HINCRBY', KEYS[1], ARGV[1], ARGV[2])"
_SET_ASIDE = """#!lua flags=allow-oom
redis.call('XADD', KEYS[1], '*', 'key', ARGV[1], 'value', ARGV[2], 'reason', ARGV[3])
"""
_DROP = """#!lua flags=allow-oom
local length = redis.call('XLEN', KEYS[1])
redis.call('DEL', KEYS[1])
return length
"""
_RETRY = """#!lua
local rows = redis.call('XRANGE', KEYS[1], '-', '+')
for _, row in ipairs(rows) do
  redis.call('XADD', KEYS[2], '*', 'topic', 'alerts', 'key', row[2][2], 'value', row[2][4])
end
redis.call('DEL', KEYS[1])
return #rows
"""


class DeliveryAttempts(msgspec.Struct, frozen=True):
    """The outcome of the last try, and how many in a row have failed."""

    problem: str | None = None
    failures: int = 0
    # How many of the latest failures had this same problem.
    repeats: int = msgspec.field(default=0, name="alike")
    retry_at_s: float = 0.0

    def repeats_with(self, problem: str) -> int:
        """What `repeats` becomes after one more failure."""
        return self.repeats + 1 if problem == self.problem else 1


class ReceiverStatus(msgspec.Struct, frozen=True):
    """How delivery to one receiver is going."""

    name: str
    # None until the receiver has been tried.
    up: bool | None
    problem: str | None
    # The entries in its outbox, and the age of the oldest.
    waiting: int
    oldest_seconds: float
    delivered: int
    refused: int


class RefusedNotification(msgspec.Struct, frozen=True):
    """A notification that a receiver refused, kept until someone retries or drops it."""

    asset: str
    reason: str
    alerts: list[Alert]


class ReceiverState:
    def __init__(self, client: Redis, name: str) -> None:
        self._client, self.name = client, name
        self.outbox = Outbox(client, name)
        self.lease = Lease(client, f"{name}:turn")
        self._refused_key = keys.SET_ASIDE + name

    def attempts(self) -> DeliveryAttempts | None:
        """None until the receiver has been tried."""
        with redis_errors():
            stored = self._client.get(keys.ATTEMPTS + self.name)
        return msgspec.json.decode(stored, type=DeliveryAttempts) if stored else None

    def save_attempts(self, attempts: DeliveryAttempts) -> None:
        self._run(
            _SAVE, [keys.RECEIVERS, keys.ATTEMPTS + self.name], self.name, msgspec.json.encode(attempts)
        )

    def count_delivered(self, count: int) -> None:
        if count:
            self._run(_COUNT, [keys.DELIVERED], self.name, count)

    def set_aside(self, entry: Entry, reason: str) -> None:
        self._run(_SET_ASIDE, [self._refused_key], entry.key, entry.value, reason)

    def set_aside_and_log(self, entry: Entry, reason: str) -> None:
        self.set_aside(entry, reason)
        _log.error(
            "%s would not take a notification for %r: %s. It is kept at /api/v1/receivers/%s/refused.",
            *(self.name, entry.key.decode(), reason, self.name),
        )

    def refused_notifications(self, limit: int) -> list[RefusedNotification]:
        """The notifications that were set aside, oldest first."""
        with redis_errors():
            rows = self._client.xrange(self._refused_key, count=limit) if limit else []
        return [
            RefusedNotification(row[b"key"].decode(), row[b"reason"].decode(), alerts_from(row[b"value"]))
            for _, row in rows
        ]

    def retry_refused(self) -> int:
        return int(self._run(_RETRY, [self._refused_key, keys.OUTBOX + self.name]))

    def drop_refused(self) -> int:
        return int(self._run(_DROP, [self._refused_key]))

    def delete_all(self) -> int:
        """Deletes all that is stored for the receiver. Returns the number of entries dropped."""
        dropped = self.drop_refused() + int(self._run(_DROP, [keys.OUTBOX + self.name]))
        with redis_errors():
            prefixes = keys.ATTEMPTS, keys.INCIDENTS, keys.REMINDERS, keys.FLOOD
            self._client.delete(*(prefix + self.name for prefix in prefixes))
            self._client.hdel(keys.DELIVERED, self.name)
            self._client.srem(keys.RECEIVERS, self.name)
        return dropped

    def status(self) -> ReceiverStatus:
        attempts, (waiting, oldest_s) = self.attempts(), self.outbox.depth()
        with redis_errors():
            delivered, refused = (
                self._client.hget(keys.DELIVERED, self.name),
                self._client.xlen(self._refused_key),
            )
        return ReceiverStatus(
            name=self.name,
            up=None if attempts is None else attempts.problem is None,
            problem=attempts.problem if attempts else None,
            waiting=waiting,
            oldest_seconds=round(oldest_s, 3),
            delivered=int(delivered or 0),
            refused=refused,
        )

    def _run(self, script: str, names: list[str], *arguments: str | bytes | int) -> Any:
        with redis_errors():
            return self._client.eval(script, len(names), *names, *arguments)


class ReceiverStates:
    """This worker's receivers, and any other receiver that still has undelivered notifications."""

    def __init__(self, client: Redis, names: list[str]) -> None:
        self._client, self.names = client, names

    def named(self, name: str) -> ReceiverState | None:
        return ReceiverState(self._client, name) if name in self._known() else None

    def statuses(self) -> list[ReceiverStatus]:
        statuses = []
        for name in self._known():
            status = ReceiverState(self._client, name).status()
            if name in self.names:
                statuses.append(status)
            elif status.waiting or status.refused:
                statuses.append(
                    msgspec.structs.replace(status, up=False, problem="this worker was not given it")
                )
        return statuses

    def _known(self) -> list[str]:
        with redis_errors():
            return sorted({*self.names, *(name.decode() for name in self._client.smembers(keys.RECEIVERS))})
