"""Keeps workers out of the store while a rebuild or a restore replaces what it holds."""

import os
from itertools import islice

from gridvigil.streams.store.server import keys, rights
from gridvigil.streams.store.server.connection import (
    Redis,
    StoreUnfit,
    check_rights,
    follow_primary,
    redis_errors,
)

_LAPSE_S = 30
_CLOSE = """#!lua flags=allow-oom
if ARGV[3] == '' and redis.call('EXISTS', KEYS[1], KEYS[2], KEYS[3]) > 0 then return 0 end
redis.call('DEL', KEYS[1])
redis.call('HSET', KEYS[1], 'holder', ARGV[1], 'reason', ARGV[2])
return 1
"""
_EXPIRE = """#!lua flags=allow-oom
if redis.call('HGET', KEYS[1], 'holder') ~= ARGV[1] then return 0 end
return redis.call('EXPIRE', KEYS[1], ARGV[2])
"""
_WIPE = """#!lua flags=allow-oom
if redis.call('HGET', KEYS[1], 'holder') ~= ARGV[1] then return 0 end
return redis.call('UNLINK', unpack(ARGV, 2)) + 1
"""


class MaintenanceLock:
    """Only commits made as `holder` pass. A half-replaced store stays locked, even if its holder dies."""

    def __init__(self, client: Redis, command: str, replace: bool) -> None:
        check_rights(client, rights.TO_REPLACE)
        self._client, self._command = client, command
        self.holder = os.urandom(8).hex()
        reason = f"`gridvigil {command}` is replacing the state. If it was cut short, run it with --replace."
        in_use = [keys.CLOSED, keys.VERSIONS, keys.OFFSETS]
        with redis_errors():
            closed = client.eval(_CLOSE, 3, *in_use, self.holder, reason, "yes" if replace else "")
        if not closed:
            raise StoreUnfit("the store already holds state. Pass --replace to wipe it.")

    def wipe(self) -> None:
        """Keeps the outboxes, which have yet to be delivered, and what no event holds."""
        prefixes = keys.CLOSED, keys.OUTBOX, keys.LEASE, keys.RECEIVERS, keys.MAPPINGS, keys.PROFILE_CHANGES
        kept = tuple(key.encode() for key in (*prefixes, keys.AUDIT, keys.JOURNAL, keys.FLOOD))
        with redis_errors():
            found = self._client.scan_iter(keys.PREFIX + "*", count=1000)
            to_delete = (key for key in found if not key.startswith(kept))
            while chunk := list(islice(to_delete, 1000)):
                self._held(self._client.eval(_WIPE, 1, keys.CLOSED, self.holder, *chunk))

    def renew(self) -> None:
        """Call it once the state is sound. From then on the lock expires unless this is called again."""
        self._expire(_LAPSE_S)

    def open(self) -> None:
        self._expire(0)

    def _expire(self, after_s: int) -> None:
        follow_primary(self._client)
        with redis_errors():
            self._held(self._client.eval(_EXPIRE, 1, keys.CLOSED, self.holder, after_s))

    def _held(self, held: int) -> None:
        if not held:
            raise StoreUnfit(f"the {self._command} lost its hold on the store. Run it again with --replace.")
