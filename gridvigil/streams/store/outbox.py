"""What a commit promised to a destination. An entry leaves only once the destination has taken it."""

import os
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gridvigil.streams.store import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

# One worker delivers at a time, to keep the order. The lease of a dead one runs out.
_LEASE_MS = 5000
# Both may run when Redis is full, as draining the outbox is what makes room.
_TAKE = """#!lua flags=allow-oom
if redis.call('XLEN', KEYS[1]) == 0 then return {} end
if (redis.call('GET', KEYS[2]) or ARGV[1]) ~= ARGV[1] then return {} end
redis.call('SET', KEYS[2], ARGV[1], 'PX', ARGV[2])
return redis.call('XRANGE', KEYS[1], '-', '+', 'COUNT', ARGV[3])
"""
_DONE = """#!lua flags=allow-oom
if #ARGV > 1 then redis.call('XDEL', KEYS[1], unpack(ARGV, 2)) end
if redis.call('GET', KEYS[2]) == ARGV[1] then redis.call('DEL', KEYS[2]) end
"""


class Entry(NamedTuple):
    topic: str
    key: bytes
    value: bytes


class Outbox:
    def __init__(self, client: Redis, destination: str) -> None:
        self.destination = destination
        self._client = client
        self._keys = [keys.OUTBOX + destination, keys.LEASE + destination]
        self._holder = os.urandom(8).hex()
        self._take, self._done = client.register_script(_TAKE), client.register_script(_DONE)

    def drain(self, deliver: Callable[[Sequence[Entry]], None], most: int = 500) -> int:
        """Hands the oldest entries to `deliver`, and removes them if it returns. Gives their number."""
        with redis_errors():
            rows = self._take(self._keys, [self._holder, _LEASE_MS, most])
        if not rows:
            return 0
        delivered = []
        try:
            deliver([Entry(fields[1].decode(), fields[3], fields[5]) for _, fields in rows])
            delivered = [entry_id for entry_id, _ in rows]
        finally:
            with redis_errors():
                self._done(self._keys, [self._holder, *delivered])
        return len(rows)

    def depth(self) -> tuple[int, float]:
        """How many entries wait, and the age of the oldest in seconds."""
        with redis_errors():
            length, oldest = (
                self._client.pipeline(transaction=False)
                .xlen(self._keys[0])
                .xrange(self._keys[0], count=1)
                .execute()
            )
        return length, max(time.time() - int(oldest[0][0].split(b"-")[0]) / 1000, 0.0) if oldest else 0.0
