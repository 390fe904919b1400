"""Which assets need a tick or a replay, and whose assessments are yet to be published."""

from collections.abc import Sequence

from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

_ALL_DUE = """#!lua
if redis.call('HGET', KEYS[1], ARGV[1]) == ARGV[2] or redis.call('EXISTS', KEYS[3]) == 1 then return end
redis.call('ZUNIONSTORE', KEYS[2], 1, KEYS[2], 'WEIGHTS', 0)
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
"""
# An asset that changed again while it was being published stays. One that another worker published
# meanwhile comes back, as ours may be the older assessment and yet the last on the topic.
_PUBLISHED = """#!lua flags=allow-oom
for i = 1, #ARGV, 2 do
  if redis.call('HGET', KEYS[1], ARGV[i]) == ARGV[i + 1] then
    redis.call('HDEL', KEYS[1], ARGV[i])
  else
    redis.call('HSETNX', KEYS[1], ARGV[i], ARGV[i + 1])
  end
end
"""


class Schedule:
    def __init__(self, client: Redis) -> None:
        self._client = client
        self._all_due, self._published = client.register_script(_ALL_DUE), client.register_script(_PUBLISHED)

    def shards(self) -> list[int]:
        with redis_errors():
            return sorted(map(int, self._client.smembers(keys.SHARDS)))

    def use_profile(self, shards: Sequence[int], label: str) -> None:
        """Makes all of a shard's assets due, if they were assessed with another profile."""
        with redis_errors():
            labels = self._client.hmget(keys.PROFILES, shards) if shards else []
            for shard, stored in zip(shards, labels, strict=True):
                if stored != label.encode():
                    self._all_due([keys.PROFILES, f"{keys.DUE}{shard}", keys.CLOSED], [shard, label])

    def due(self, shards: Sequence[int], until_s: float, most: int) -> list[str]:
        """The longest overdue first. Ticks asked for by a new profile or a peer score 0, and go last."""
        pipeline = self._client.pipeline(transaction=False)
        for first, last in (("(0", until_s), ("-inf", 0)):
            for shard in shards:
                pipeline.zrangebyscore(f"{keys.DUE}{shard}", first, last, start=0, num=most, withscores=True)
        with redis_errors():
            rows = [row for rows in pipeline.execute() for row in rows]
        rows.sort(key=lambda row: (row[1] <= 0, row[1]))
        return [name.decode() for name, _ in rows[:most]]

    def next_replay(self, shards: Sequence[int]) -> tuple[str, int] | None:
        """The asset that has waited longest, and its shard."""
        pipeline = self._client.pipeline(transaction=False)
        for shard in shards:
            pipeline.zrange(f"{keys.REPLAYS}{shard}", 0, 0, withscores=True)
        with redis_errors():
            firsts = zip(shards, pipeline.execute(), strict=True)
        waiting = [(since_s, name.decode(), shard) for shard, rows in firsts for name, since_s in rows]
        return min(waiting)[1:] if waiting else None

    def put_replay_last(self, name: str, shard: int, now_s: float) -> None:
        """So that an asset whose replay keeps going out of date does not hold up the others'."""
        with redis_errors():
            self._client.zadd(f"{keys.REPLAYS}{shard}", {name: now_s}, xx=True)

    def postpone(self, name: str, shard: int, until_s: float) -> None:
        with redis_errors():
            self._client.zadd(f"{keys.DUE}{shard}", {name: until_s})

    def unpublished(self, shards: Sequence[int]) -> dict[int, int]:
        pipeline = self._client.pipeline(transaction=False)
        for shard in shards:
            pipeline.hlen(f"{keys.UNPUBLISHED}{shard}")
        with redis_errors():
            return dict(zip(shards, pipeline.execute(), strict=True))

    def some_unpublished(self, shard: int, most: int) -> dict[str, bytes]:
        with redis_errors():
            flat = self._client.hrandfield(f"{keys.UNPUBLISHED}{shard}", most, withvalues=True)
        return {name.decode(): version for name, version in zip(flat[::2], flat[1::2], strict=True)}

    def published(self, shard: int, versions: dict[str, bytes]) -> None:
        with redis_errors():
            self._published(
                [f"{keys.UNPUBLISHED}{shard}"], [part for item in versions.items() for part in item]
            )
