"""The messages that commits have left for a destination. Each stays until the destination has taken it."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

# It may run when Redis is full, as draining the outbox is what makes room.
_REMOVE = "#!lua flags=allow-oom\nredis.call('XDEL', KEYS[1], unpack(ARGV))"


class Entry(NamedTuple):
    topic: str
    key: bytes
    value: bytes


class Outbox:
    def __init__(self, client: Redis, destination: str) -> None:
        self.destination = destination
        self._client, self._key = client, keys.OUTBOX + destination

    def drain(self, deliver: Callable[[Sequence[Entry]], None], most: int = 500) -> int:
        """Hands the oldest entries to `deliver`, and removes them if it returns. Gives their number.

        The caller holds the destination's `Lease`.
        """
        if entries := self.oldest(most):
            deliver(list(entries.values()))
            with redis_errors():
                self._client.eval(_REMOVE, 1, self._key, *entries)
        return len(entries)

    def oldest(self, most: int) -> dict[bytes, Entry]:
        """By their ids. They stay in the outbox."""
        with redis_errors():
            rows = self._client.xrange(self._key, count=most) if most else []
        return {entry_id: Entry(row[b"topic"].decode(), row[b"key"], row[b"value"]) for entry_id, row in rows}

    def depth(self) -> tuple[int, float]:
        """How many entries wait, and the age of the oldest in seconds."""
        pipeline = self._client.pipeline(transaction=False).xlen(self._key).xrange(self._key, count=1)
        with redis_errors():
            length, oldest = pipeline.execute()
        return length, max(time.time() - int(oldest[0][0].split(b"-")[0]) / 1000, 0.0) if oldest else 0.0
