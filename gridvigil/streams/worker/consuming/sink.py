"""Takes Kafka's fetches into the store. Redis holds the true offsets. The consumer group's follow them."""

import logging
import math
import time
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.consumer.sink import PartitionExtent
from gridvigil.streams.kafka.offsets.position import (
    KafkaRecord,
    LogPosition,
    PartitionCheckpoint,
    advance_positions,
)
from gridvigil.streams.kafka.topics import describe_events_topic
from gridvigil.streams.processing.modes import Mode
from gridvigil.streams.store.commit import KAFKA, Commit, StaleOffsets
from gridvigil.streams.store.offsets import (
    ASK_THE_GROUP,
    adopt_topic,
    check_topic_name,
    keep_quiet_until,
    quiet_positions,
    store_position,
    stored_offsets,
    stored_positions,
)
from gridvigil.streams.store.server.connection import Redis, StoreUnavailable, check_store
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.committer import BatchCommitter
from gridvigil.streams.worker.consuming.deployment import Deployment
from gridvigil.streams.worker.consuming.group_offsets import GroupOffsetGate
from gridvigil.streams.worker.consuming.progress import ConsumerProgress
from gridvigil.system import clock

_log = logging.getLogger(__name__)
T = TypeVar("T")

# A commit holds each changed asset in memory several times over.
_MOST_ASSETS = 1700
_AFTER_A_LOSS = (
    "The state keeps what it had taken, but a rebuild would lack it: take a backup. "
    "Events that were lost before they were taken cannot be counted: send recent ones again."
)


class StoreSink:
    def __init__(
        self,
        client: Redis,
        committer: BatchCommitter,
        kafka: KafkaSettings,
        deployment: Deployment | None = None,
    ) -> None:
        self._client, self._committer, self._assignment = client, committer, committer.assignment
        self._kafka, self._topic = kafka, kafka.events_topic
        self._deployment = deployment or Deployment(client, kafka)
        self._health, self._progress = committer.health, ConsumerProgress(committer, kafka.events_topic)
        # For each owned partition, what Redis held when we last read or wrote it.
        self._checkpoints: dict[int, PartitionCheckpoint] = {}
        self._committed: dict[int, LogPosition] = {}
        self._rewinds: dict[int, int | None] = {}
        self._checked_s = 0.0
        self.revoked()

    def assigned(self, partitions: Mapping[int, LogPosition | None]) -> dict[int, int | None]:
        self.revoked()
        self._committed = {partition: position for partition, position in partitions.items() if position}
        self._checkpoints = dict.fromkeys(partitions, PartitionCheckpoint())
        self._retry_until_available(self._read_offsets)
        self._assignment.partitions = frozenset(partitions)
        self._health.report("partitions", None)
        return self._offsets()

    def revoked(self) -> None:
        self._assignment.partitions = frozenset()
        self._health.starting("partitions", "no partitions have been assigned yet")
        self._checkpoints, self._rewinds, self._gate = {}, {}, GroupOffsetGate()
        self._progress.revoked()

    def take(self, fetches: Mapping[int, Sequence[KafkaRecord]]) -> None:
        if self._rewinds:
            return  # These were fetched before the rewind.
        replayed, fresh = {}, {}
        for partition, records in fetches.items():
            quiet = self._checkpoints[partition].quiet
            split = bisect_left(records, quiet.offset, key=lambda record: record.offset)
            replayed[partition], fresh[partition] = records[:split], records[split:]
        try:
            self._commit(replayed, Mode.REPLAY)
            self._commit(fresh, Mode.LIVE)
        except StaleOffsets:
            self._start_over()

    def checkpoints(self) -> dict[int, PartitionCheckpoint]:
        return dict(self._checkpoints)

    def correct(self, partition: int, found: PartitionCheckpoint) -> None:
        before = self._checkpoints[partition]
        if self._rewinds or found == before:
            return
        where = f"{self._topic} partition {partition}"
        cut_short = found.offset < before.offset
        if cut_short and self._retry_until_available(self._adopt_topic):
            self._start_over(expected=True)
            return
        changed = cut_short or found.quiet.offset < before.quiet.offset
        if not self._replace(partition, found, {"events_topic_truncations": int(changed)}):
            return
        if cut_short:
            _log.critical(
                "EVENTS LOST: %s no longer holds the event that was taken at offset %d. It was cut short or "
                "made anew, and is being read again from offset %d. %s",
                *(where, before.offset - 1, found.offset, _AFTER_A_LOSS),
            )
        elif changed:
            _log.critical(
                "EVENTS LOST: %s no longer holds the event at offset %d, where workers had come to. "
                "It was cut short or made anew. Events from offset %d on page as usual, perhaps again.",
                *(where, before.quiet.offset - 1, found.offset),
            )
        if changed:
            self._committed[partition] = found.quiet
            self._rewind()

    def rewinds(self) -> dict[int, int | None]:
        # With no new events, nothing else would notice that Redis has gone back.
        if self._checkpoints and time.monotonic() > self._checked_s + 1:
            self._checked_s = time.monotonic()
            stored = self._retry_until_available(lambda: stored_offsets(self._client))
            if any(stored.get(partition) != offset for partition, offset in self._offsets().items()):
                self._start_over()
        rewinds, self._rewinds = self._rewinds, {}
        return rewinds

    def durable(self) -> dict[int, LogPosition]:
        taken = {p: checkpoint.taken[0] for p, checkpoint in self._checkpoints.items() if checkpoint.offset}
        try:
            passed = self._gate.passed(
                taken, store_position(self._client, KAFKA), self._health.stopping.is_set()
            )
        except StoreUnavailable:
            return {}
        # Never lower the group's offsets during a replay. They mark which alerts people have already had.
        ahead = {p: at for p, at in passed.items() if at.offset >= self._checkpoints[p].quiet.offset}
        self._committed |= ahead
        return ahead

    def progress(self, extents: Mapping[int, PartitionExtent]) -> None:
        if extents.keys() == self._checkpoints.keys():
            self._progress.note(extents, rewinding=bool(self._rewinds))

    def connected(self, problem: str | None) -> None:
        self._health.report("kafka", problem)

    def lost(self, partition: int, wanted: int, earliest: int) -> None:
        if self._rewinds:
            return
        if wanted >= earliest:
            self.correct(partition, PartitionCheckpoint((LogPosition(earliest),)))
            return
        _log.critical(
            "EVENTS LOST: retention dropped offsets %d to %d of %s partition %d, which the state does not "
            "hold. Send those events again, and set retention.ms=-1 on the topic.",
            *(wanted, earliest - 1, self._topic, partition),
        )
        found = self._checkpoints[partition]._replace(taken=(LogPosition(earliest),))
        self._replace(partition, found, {"events_lost": earliest - wanted})

    def _offsets(self) -> dict[int, int | None]:
        return {partition: self._offset(partition) for partition in self._checkpoints}

    def _offset(self, partition: int) -> int | None:
        """None if Redis has none."""
        checkpoint = self._checkpoints[partition]
        return checkpoint.offset if checkpoint.taken else None

    def _replace(self, partition: int, checkpoint: PartitionCheckpoint, counts: Mapping[str, int]) -> bool:
        def write() -> None:
            self._deployment.require_store()
            commit = Commit(())
            commit.move_offset(partition, self._offset(partition), checkpoint.offset)
            commit.keep_fingerprints(partition, checkpoint.taken)
            commit.keep_quiet_until(partition, checkpoint.quiet)
            commit.count(counts)
            commit.run(self._client)

        try:
            self._retry_until_available(write)
        except StaleOffsets:
            self._start_over()
            return False
        self._checkpoints[partition] = checkpoint._replace(taken=checkpoint.taken or (LogPosition(0),))
        return True

    def _commit(self, fetches: Mapping[int, Sequence[KafkaRecord]], mode: Mode) -> None:
        batch, parser, oldest_ms = Batch(clock.now_s(), mode), self._committer.parser, math.inf
        for partition, records in fetches.items():
            for record in records:
                batch.read(
                    parser,
                    record.value,
                    (None, None, self._topic, partition, record.offset),
                    record.timestamp,
                )
                full = len(batch.events) >= _MOST_ASSETS
                if full or record is records[-1]:
                    batch.offsets[partition] = self._offset(partition), record.offset + 1
                    taken = self._checkpoints[partition].taken
                    batch.positions[partition] = advance_positions(taken, LogPosition.after(record))
                    oldest_ms = min(oldest_ms, records[0].timestamp)
                if full:
                    self._write(batch, oldest_ms)
                    batch, oldest_ms = Batch(clock.now_s(), mode), math.inf
        if batch.offsets:
            self._write(batch, oldest_ms)

    def _write(self, batch: Batch, oldest_ms: float) -> None:
        def write() -> None:
            self._deployment.require_store()
            self._committer.commit(batch, oldest_ms / 1000)

        # If a commit whose reply was lost did go through, trying it again finds the offsets moved.
        self._retry_until_available(write)
        for partition, taken in batch.positions.items():
            self._checkpoints[partition] = self._checkpoints[partition]._replace(taken=taken)

    def _start_over(self, expected: bool = False) -> None:
        if not expected:
            _log.warning(
                "The offsets in Redis are not the ones this worker last saw. Resuming from those in Redis."
            )
        self._progress.reset()
        self._committer.engine.clear_cache()
        self._retry_until_available(self._read_offsets)
        self._rewind()

    def _rewind(self) -> None:
        self._progress.reset()
        self._gate, self._rewinds = GroupOffsetGate(), self._offsets()

    def _read_offsets(self) -> None:
        self._adopt_topic()
        stored, quiet = stored_positions(self._client), quiet_positions(self._client)
        for partition in self._checkpoints:
            # Use the group's offset once. A later one may be another deployment's, and must mute nothing.
            emptied = partition not in stored and partition not in quiet
            if emptied or quiet.get(partition) == LogPosition(ASK_THE_GROUP):
                committed = quiet[partition] = self._committed.get(partition, LogPosition(0))
                if committed.offset > PartitionCheckpoint(stored.get(partition, ())).offset:
                    _log.warning(
                        "Replaying partition %d, quietly up to offset %d.", partition, committed.offset
                    )
                keep_quiet_until(self._client, partition, *committed)
        self._checkpoints = {
            p: PartitionCheckpoint(stored.get(p, ()), quiet.get(p, LogPosition(0))) for p in self._checkpoints
        }

    def _adopt_topic(self) -> bool:
        """True if the topic has been made anew."""
        check_store(self._client)
        check_topic_name(self._client, self._topic)
        topic = describe_events_topic(self._kafka)
        self._deployment.claim_store(topic.id)
        self._assignment.partition_count = topic.partitions
        if made_anew := adopt_topic(self._client, self._topic, topic.id):
            _log.critical(
                "EVENTS LOST: %s is not the topic that the offsets came from. Reading all of it. %s",
                *(self._topic, _AFTER_A_LOSS),
            )
            # With no fingerprint, nothing shows which of the two topics an offset is of.
            self._committed = {
                p: committed for p, committed in self._committed.items() if committed.fingerprint
            }
        return made_anew

    def _retry_until_available(self, action: Callable[[], T]) -> T:
        """Waits for Redis or Kafka for as long as it takes. Nothing is skipped."""
        while True:
            try:
                with self._health.watching("commit"):
                    return action()
            except KafkaUnavailable as error:
                self._health.report("commit", str(error))
            if self._health.stopping.wait(0.5):
                raise Stopping


class Stopping(Exception):
    """The service stopped while the sink was waiting for Redis."""
