"""The right to deliver one outbox. One worker has it at a time, so that entries go out in order."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, StoreUnavailable, redis_errors

# A full Redis refuses redis-py's own lock, and delivering the outbox is what makes room.
_ACQUIRE = """#!lua flags=allow-oom
if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return 1
"""
_RELEASE = """#!lua flags=allow-oom
if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end
"""


class Lease:
    """It expires `lasts_s` after it was taken or, if it is `renewed`, that long after its holder dies."""

    def __init__(self, client: Redis, name: str, lasts_s: float = 10.0, renewed: bool = True) -> None:
        self._client, self._key, self._lasts_s, self._renewed = client, keys.LEASE + name, lasts_s, renewed
        self._holder = os.urandom(8).hex()

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """Does not wait. Gives whether the lease is ours."""
        if not self._acquire():
            yield False
            return
        over = threading.Event()
        renewing = threading.Thread(target=self._renew, args=[over], name="lease", daemon=True)
        if self._renewed:
            renewing.start()
        try:
            yield True
        finally:
            over.set()
            if self._renewed:
                renewing.join()
            with redis_errors():
                self._client.eval(_RELEASE, 1, self._key, self._holder)

    def _acquire(self) -> bool:
        with redis_errors():
            return bool(self._client.eval(_ACQUIRE, 1, self._key, self._holder, round(self._lasts_s * 1000)))

    def _renew(self, over: threading.Event) -> None:
        while not over.wait(self._lasts_s / 10):
            with suppress(StoreUnavailable):
                self._acquire()
