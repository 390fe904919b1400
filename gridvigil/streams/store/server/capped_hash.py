"""A hash that holds no more than so many fields."""

from gridvigil.streams.store.server.connection import Redis, redis_errors

# One script, so that two workers cannot both take the last place.
_SET = """#!lua
if redis.call('HEXISTS', KEYS[1], ARGV[1]) == 0 and redis.call('HLEN', KEYS[1]) >= tonumber(ARGV[3]) then
  return 0
end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
return 1
"""


def set_if_room(client: Redis, key: str, field: str, value: bytes, most_fields: int) -> bool:
    """False if the field is new, and the hash is full."""
    with redis_errors():
        return bool(client.eval(_SET, 1, key, field, value, most_fields))
