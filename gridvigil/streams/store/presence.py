"""The keys that running workers keep renewing: which Redis this is, and which Kafka it is fed from.

They expire soon after the workers stop. So a copy of the database is not taken for the original, and a
Kafka cluster that has been lost does not keep its successor out.
"""

import os
from typing import NamedTuple

from gridvigil.streams.kafka.group.membership import StoreIdentity
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

LAPSE_S = 10
_CONTEST_S = 3
_REFUSAL_REMEMBERED_S = 600

_ANNOUNCE = """#!lua flags=allow-oom
local id = redis.call('GET', KEYS[1]) or ARGV[1]
redis.call('SET', KEYS[1], id, 'EX', ARGV[2])
if ARGV[3] ~= '' then redis.call('SET', KEYS[3], 1, 'EX', ARGV[3]) end
local used = redis.call('HGET', KEYS[2], 'topic') and 1 or 0
return {id, used, redis.call('EXISTS', KEYS[3]), redis.call('EXISTS', KEYS[4])}
"""
_CLAIM = """#!lua flags=allow-oom
local id, hosts = unpack(redis.call('HMGET', KEYS[1], 'id', 'hosts'))
if id and id ~= ARGV[1] and id ~= ARGV[2] then
  redis.call('SET', KEYS[2], 1, 'EX', ARGV[5])
  return hosts
end
redis.call('HSET', KEYS[1], 'id', ARGV[1], 'hosts', ARGV[3])
redis.call('EXPIRE', KEYS[1], ARGV[4])
return redis.call('EXISTS', KEYS[2])
"""


class Claim(NamedTuple):
    # The brokers of the workers that have the store, if they are not ours.
    rival_hosts: str | None
    # Whether workers that name another source want it too.
    contested: bool


def announce(client: Redis, refused: bool) -> tuple[StoreIdentity, bool]:
    """The store's identity for the consumer group, and whether any Kafka cluster's workers claim it."""
    names = keys.STORE_ID, keys.META, keys.REFUSED_LATELY, keys.SOURCE
    with redis_errors():
        store_id, used, refused_lately, claimed = client.eval(
            _ANNOUNCE, 4, *names, os.urandom(8).hex(), LAPSE_S, _REFUSAL_REMEMBERED_S if refused else ""
        )
    return StoreIdentity(store_id.decode(), bool(used), bool(refused_lately)), bool(claimed)


def claim(client: Redis, source: str, held: str | None, hosts: str) -> Claim:
    """`held` is the source under which this worker has the store now, which it may exchange."""
    with redis_errors():
        outcome = client.eval(
            _CLAIM, 2, keys.SOURCE, keys.SOURCE_CONTESTED, source, held or "", hosts, LAPSE_S, _CONTEST_S
        )
    return Claim(outcome.decode(), True) if isinstance(outcome, bytes) else Claim(None, bool(outcome))
