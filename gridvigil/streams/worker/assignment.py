"""Which partitions a worker has, and so which assets it ticks and publishes."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Assignment:
    """An asset's shard is the partition on which it was first seen. That partition's worker owns it."""

    # None is all of them, with no Kafka.
    partitions: frozenset[int] | None = None
    # How many the topic has. State that was restored may come from a topic with more.
    partition_count: int | None = None

    @property
    def exports_fleet_metrics(self) -> bool:
        """True on exactly one worker."""
        return self.partitions is None or 0 in self.partitions

    def own(self, shards: Sequence[int]) -> list[int]:
        owned, count = self.partitions, self.partition_count
        return [shard for shard in shards if owned is None or (shard % count if count else shard) in owned]
