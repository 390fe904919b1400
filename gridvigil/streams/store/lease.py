"""A turn that one worker holds for as long as it needs, and that passes on soon after the worker dies."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gridvigil.streams.store import keys
from gridvigil.streams.store.server.connection import Redis, StoreUnavailable, redis_errors

_LASTS_S = 10.0
# Not the client's own lock, which a full Redis refuses: delivering is what makes room.
_TAKE = """#!lua flags=allow-oom
if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return 1
"""
_GIVE_UP = """#!lua flags=allow-oom
if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end
"""


class Lease:
    def __init__(self, client: Redis, name: str, lasts_s: float = _LASTS_S) -> None:
        self._client, self._key, self._lasts_s = client, keys.LEASE + name, lasts_s
        self._holder = os.urandom(8).hex()

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """Gives whether it is ours."""
        if not self._take():
            yield False
            return
        over = threading.Event()
        renewing = threading.Thread(target=self._renew, args=[over], name="lease", daemon=True)
        renewing.start()
        try:
            yield True
        finally:
            over.set()
            renewing.join()
            with redis_errors():
                self._client.eval(_GIVE_UP, 1, self._key, self._holder)

    def _take(self) -> bool:
        with redis_errors():
            return bool(self._client.eval(_TAKE, 1, self._key, self._holder, round(self._lasts_s * 1000)))

    def _renew(self, over: threading.Event) -> None:
        while not over.wait(self._lasts_s / 10):
            with suppress(StoreUnavailable):
                self._take()
