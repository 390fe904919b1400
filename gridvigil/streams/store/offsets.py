"""How far into each partition the state has come, and in which topic."""

from typing import NamedTuple

from gridvigil.streams.kafka.offsets.position import LogPosition, format_positions, parse_positions
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, StoreUnfit, redis_errors

# In place of the offset at which a replay ends: use the consumer group's offset.
ASK_THE_GROUP = -1

_ADOPT = """#!lua flags=allow-oom
local name, id = unpack(redis.call('HMGET', KEYS[1], 'topic', 'topic_id'))
if name and name ~= ARGV[1] then return name end
redis.call('HSET', KEYS[1], 'topic', ARGV[1])
if ARGV[2] == '' then return 0 end
redis.call('HSET', KEYS[1], 'topic_id', ARGV[2])
if not id or id == ARGV[2] then return 0 end
for _, partition in ipairs(redis.call('HKEYS', KEYS[2])) do redis.call('HSET', KEYS[2], partition, 0) end
redis.call('DEL', KEYS[3], KEYS[4], KEYS[5])
redis.call('HINCRBY', KEYS[1], 'events_topic_truncations', 1)
return 1
"""
_WITH_FINGERPRINTS = """#!lua flags=no-writes
return {redis.call('HGETALL', KEYS[1]), redis.call('HGETALL', KEYS[2])}
"""


class StorePosition(NamedTuple):
    """The offsets, and the first and last entries of an outbox. Entries are None when it is empty."""

    offsets: dict[int, int]
    oldest: tuple[int, ...] | None
    newest: tuple[int, ...] | None


def stored_offsets(client: Redis) -> dict[int, int]:
    return _by_partition(client, keys.OFFSETS)


def quiet_offsets(client: Redis) -> dict[int, int]:
    """Events below these were processed once before, and their alerts must not page anyone again."""
    return _by_partition(client, keys.QUIET_UNTIL)


def stored_positions(client: Redis) -> dict[int, tuple[LogPosition, ...]]:
    """The stored offsets, each followed by the earlier positions that are kept with it."""
    return _with_fingerprints(client, keys.OFFSETS, keys.FINGERPRINTS)


def quiet_positions(client: Redis) -> dict[int, LogPosition]:
    found = _with_fingerprints(client, keys.QUIET_UNTIL, keys.QUIET_FINGERPRINTS)
    return {partition: positions[0] for partition, positions in found.items()}


def keep_quiet_until(client: Redis, partition: int, offset: int, fingerprint: str = "") -> None:
    with redis_errors():
        # The fingerprint is written first. It names its offset, so a crash between the two does no harm.
        client.hset(keys.QUIET_FINGERPRINTS, partition, format_positions([LogPosition(offset, fingerprint)]))
        client.hset(keys.QUIET_UNTIL, partition, offset)


def check_topic_name(client: Redis, name: str) -> None:
    with redis_errors():
        _refuse_other(client.hget(keys.META, "topic"), name)


def adopt_topic(client: Redis, name: str, topic_id: str | None) -> bool:
    """Ties the offsets to a topic. True if they were another topic's of that name, and are now zero."""
    names = keys.META, keys.OFFSETS, keys.QUIET_UNTIL, keys.FINGERPRINTS, keys.QUIET_FINGERPRINTS
    with redis_errors():
        outcome = client.eval(_ADOPT, len(names), *names, name, topic_id or "")
    if isinstance(outcome, bytes):
        _refuse_other(outcome, name)
    return bool(outcome)


def store_position(client: Redis, destination: str) -> StorePosition:
    outbox = keys.OUTBOX + destination
    # The offsets come last: an outbox that is empty because Redis went back must not pass for delivered.
    pipeline = client.pipeline(transaction=False).xrevrange(outbox, count=1).xrange(outbox, count=1)
    with redis_errors():
        newest, oldest, offsets = pipeline.hgetall(keys.OFFSETS).execute()
    ids = (tuple(map(int, rows[0][0].split(b"-"))) if rows else None for rows in (oldest, newest))
    return StorePosition(_numbers(offsets), *ids)


def _refuse_other(stored: bytes | None, name: str) -> None:
    if stored and stored.decode() != name:
        raise StoreUnfit(
            f"this Redis database holds the state of the topic {stored.decode()}, not of {name}. "
            "Use another database, or run `gridvigil rebuild --replace`."
        )


def _with_fingerprints(client: Redis, key: str, fingerprints_key: str) -> dict[int, tuple[LogPosition, ...]]:
    with redis_errors():
        both = client.eval(_WITH_FINGERPRINTS, 2, key, fingerprints_key)
    offsets, texts = (dict(zip(flat[::2], flat[1::2], strict=True)) for flat in both)
    return {int(p): parse_positions(int(at), texts.get(p, b"").decode()) for p, at in offsets.items()}


def _by_partition(client: Redis, key: str) -> dict[int, int]:
    with redis_errors():
        return _numbers(client.hgetall(key))


def _numbers(row: dict[bytes, bytes]) -> dict[int, int]:
    return {int(partition): int(offset) for partition, offset in row.items()}
