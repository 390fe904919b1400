"""Requests about the events topic for which aiokafka's consumer has no method."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import Any, TypeVar

from aiokafka import AIOKafkaConsumer, TopicPartition, errors
from aiokafka.consumer.fetcher import READ_COMMITTED, READ_UNCOMMITTED, PartitionRecords
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.metadata import MetadataRequest
from aiokafka.protocol.offset import OffsetRequest
from aiokafka.record.memory_records import MemoryRecords

from gridvigil.streams.kafka.offsets.position import LogPosition, PartitionCheckpoint, parse_positions

T = TypeVar("T")
# A separate connection to each broker. On the consumer's own, a request would wait behind an idle fetch.
_CONNECTION = "probe"
_EARLIEST, _LATEST = -2, -1
_RETRY_S = 0.1
_GAP_FETCH_BYTES = 256 << 10
_LARGE_BATCH_BYTES = 2 << 20


class LogProbe:
    """Each method retries for as long as a change of leader takes, so the caller must set a timeout."""

    def __init__(self, consumer: AIOKafkaConsumer, topic: str) -> None:
        self._consumer, self._client, self._topic = consumer, consumer._client, topic

    async def verify(self, partition: int, checkpoint: PartitionCheckpoint) -> PartitionCheckpoint:
        """The part of the checkpoint that the log still matches, with any missing fingerprint filled in."""
        taken = await self._surviving(partition, checkpoint.taken, same_log=True)
        if checkpoint.taken and not taken:
            taken = (LogPosition(await self.earliest(partition)),)
        found = checkpoint._replace(taken=taken)
        if checkpoint.quiet.offset <= found.offset:
            return found
        quiet = await self._surviving(
            partition, [checkpoint.quiet], same_log=found.offset == checkpoint.offset
        )
        return found._replace(quiet=quiet[0] if quiet else LogPosition(0))

    async def has_committed_records(
        self, partition: int, start: int, end: int, reply_timeout_s: float
    ) -> bool:
        """Whether a range that was skipped as markers and aborted records now holds a committed record."""
        while start < end:
            async with asyncio.timeout(reply_timeout_s):
                fetched = await self._fetch(partition, start, READ_COMMITTED, _GAP_FETCH_BYTES)
            if fetched is None:
                return False  # The offset is out of range, which the consumer will notice itself.
            batches, aborted = fetched
            key = TopicPartition(self._topic, partition)
            records = PartitionRecords(key, batches, aborted, start, None, None, False, READ_COMMITTED)
            if (record := next(records, None)) is not None:
                return bool(record.offset < end)
            if records.next_fetch_offset == start:
                return True  # A transaction has opened there.
            start = records.next_fetch_offset
        return False

    async def earliest(self, partition: int) -> int:
        return (await self._offsets([partition], _EARLIEST, READ_UNCOMMITTED))[partition]

    async def stable_offsets(self, partitions: Iterable[int]) -> dict[int, int]:
        """Where the oldest open transaction begins, or else the end."""
        return await self._offsets(list(partitions), _LATEST, READ_COMMITTED)

    async def high_watermarks(self, partitions: Iterable[int]) -> dict[int, int]:
        return await self._offsets(list(partitions), _LATEST, READ_UNCOMMITTED)

    async def group_positions(self, partitions: Sequence[int]) -> dict[int, LogPosition | None]:
        keys = [TopicPartition(self._topic, number) for number in partitions]
        found = await self._consumer._coordinator.fetch_committed_offsets(keys)
        positions = {key.partition: parse_positions(at.offset, at.metadata)[0] for key, at in found.items()}
        return {number: positions.get(number) for number in partitions}

    async def cluster_id(self) -> str:
        async def ask() -> Any:
            return await self._client.send(
                self._client.get_random_node(), MetadataRequest([], False), group=_CONNECTION
            )

        return getattr(await self._retried(ask), "cluster_id", None) or ""

    async def _surviving(
        self, partition: int, positions: Sequence[LogPosition], same_log: bool
    ) -> tuple[LogPosition, ...]:
        """The positions that the log still has. If it is known to have changed, fingerprints must match."""
        without_fingerprint: list[LogPosition] = []
        for index, position in enumerate(positions):
            found = await self._fingerprint(partition, position.offset - 1) if position.offset else ""
            if position.fingerprint and (found == position.fingerprint or (same_log and found == "")):
                return *without_fingerprint, *positions[index:]
            if same_log and found is not None and not position.fingerprint:
                without_fingerprint.append(LogPosition(position.offset, found))
            else:
                without_fingerprint, same_log = [], False
        return tuple(without_fingerprint)

    async def _fingerprint(self, partition: int, offset: int) -> str | None:
        """Empty if retention or compaction has dropped the record. None if the log ends before it."""
        # Kafka sends one whole batch however little is asked for. Another kind of broker may not.
        max_bytes = 1
        while True:
            if (fetched := await self._fetch(partition, offset, READ_UNCOMMITTED, max_bytes)) is None:
                return "" if offset < await self.earliest(partition) else None
            if fetched[0].has_next():
                record = next((each for each in fetched[0].next_batch() if each.offset == offset), None)
                return "" if record is None else LogPosition.after(record).fingerprint
            # The log ends just here, or a new leader does not yet show its last records.
            if await self._fetch(partition, offset + 1, READ_UNCOMMITTED, 1) is None:
                return None
            max_bytes = _LARGE_BATCH_BYTES
            await asyncio.sleep(_RETRY_S)

    async def _fetch(
        self, partition: int, offset: int, isolation: int, max_bytes: int
    ) -> tuple[MemoryRecords, Any] | None:
        """The batches from an offset, and their aborted transactions. None if it is out of range."""

        async def ask() -> tuple[MemoryRecords, Any] | None:
            wanted = [(self._topic, [(partition, offset, max_bytes)])]
            request = FetchRequest(0, 0, max_bytes, isolation, wanted)
            reply = await self._client.send(self._leader(partition), request, group=_CONNECTION)
            ((_, ((_, code, *fields),)),) = reply.topics
            if code == errors.OffsetOutOfRangeError.errno:
                return None
            self._raise_for(code, partition)
            return MemoryRecords(fields[-1] or b""), fields[-3 if reply.API_VERSION >= 11 else -2]

        return await self._retried(ask)

    async def _offsets(self, partitions: Sequence[int], which: int, isolation: int) -> dict[int, int]:
        async def ask() -> dict[int, int]:
            by_leader, offsets = defaultdict(list), {}
            for partition in partitions:
                by_leader[self._leader(partition)].append((partition, which))
            for leader, wanted in by_leader.items():
                request = OffsetRequest(-1, isolation, [(self._topic, wanted)])
                reply = await self._client.send(leader, request, group=_CONNECTION)
                for partition, code, *_, offset in reply.topics[0][1]:
                    self._raise_for(code, partition)
                    offsets[partition] = offset
            return offsets

        return await self._retried(ask)

    async def _retried(self, ask: Callable[[], Awaitable[T]]) -> T:
        while True:
            try:
                return await ask()
            except errors.KafkaError as error:
                if not (error.retriable or isinstance(error, errors.UnknownTopicOrPartitionError)):
                    raise
            self._client.force_metadata_update()
            await asyncio.sleep(_RETRY_S)

    def _leader(self, partition: int) -> int:
        leader = self._client.cluster.leader_for_partition(TopicPartition(self._topic, partition))
        if leader is None or leader < 0:
            raise errors.LeaderNotAvailableError(partition)
        return int(leader)

    def _raise_for(self, code: int, partition: int) -> None:
        if code:
            raise errors.for_code(code)(f"{self._topic} partition {partition}")
