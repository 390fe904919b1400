"""Decides what is read next, so that the sink sees every record from the offset it asked for."""

import asyncio
import itertools
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from aiokafka import TopicPartition, errors
from aiokafka.structs import OffsetAndMetadata

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.consumer.client import group_consumer
from gridvigil.streams.kafka.consumer.sink import PartitionExtent, Sink, SinkThread
from gridvigil.streams.kafka.group.assignor import DeploymentAssignor
from gridvigil.streams.kafka.group.membership import Membership
from gridvigil.streams.kafka.offsets.position import (
    KafkaRecord,
    LogPosition,
    PartitionCheckpoint,
    format_positions,
)
from gridvigil.streams.kafka.offsets.probe import LogProbe

MAX_POLL_RECORDS = 8000
_IDLE_POLL_MS = 500
_REPLY_TIMEOUT_S = 5
_REVOKE_TIMEOUT_S = 2
_LONGEST_REBALANCE_S = 20


@dataclass
class Poll:
    """The records that one poll fetched. They are discarded if their assignment has ended."""

    fetches: Mapping[int, Sequence[KafkaRecord]]
    next_offsets: dict[int, int]
    assignment: int
    handled: asyncio.Event = field(default_factory=asyncio.Event)


class GroupReader:
    """Fetches one poll at a time, so a blocked sink holds only that poll and the client's one prefetch."""

    def __init__(
        self,
        settings: KafkaSettings,
        sink: Sink,
        thread: SinkThread,
        report: Callable[[str | None], None],
        membership: Membership | None = None,
    ) -> None:
        self._settings = settings
        self._sink = sink
        self._thread = thread
        self._report = report
        self.client = group_consumer(settings)
        self._probe = LogProbe(self.client, settings.events_topic)
        self._membership = membership
        self._assignor = membership and DeploymentAssignor(self.client, membership)
        properties = settings.properties
        self._reply_timeout_s = max(_REPLY_TIMEOUT_S, (properties.request_timeout_ms or 0) / 1000)
        self._longest_rebalance_s = max(_LONGEST_REBALANCE_S, 2 * properties.session_timeout_ms / 1000)
        # Goes up at each revocation and assignment, so that work begun under an earlier one is dropped.
        self._assignment = 0
        self._owned: list[int] | None = None
        self._unowned_since = time.monotonic()
        self._next_offsets: dict[int, int] | None = None
        """The next offset that the sink wants in each partition. None until it knows of this assignment."""
        self._checkpoints: dict[int, PartitionCheckpoint] = {}
        self._to_recheck: set[int] = set()
        """Partitions to check with the next poll, even if it has none of their records."""
        self._committed: dict[int, LogPosition] = {}
        self._current_poll: Poll | None = None
        self._fetch_problem: str | None = None
        self._failures = 0

    async def on_revoked(self) -> None:
        was_assigned = self._owned is not None
        self._assignment += 1
        self._owned, self._next_offsets, self._committed = None, None, {}
        self._unowned_since = time.monotonic()
        if self._current_poll:
            self._current_poll.handled.set()
        if was_assigned:
            # Let a batch finish, but never hold up the group for a sink that is blocked.
            await asyncio.wait([self._thread.call(self._sink.revoked)], timeout=_REVOKE_TIMEOUT_S)

    def on_assigned(self, partitions: Iterable[int]) -> None:
        self._assignment += 1
        self._owned = sorted(partitions)
        for key in map(self._topic_partition, self._owned):
            self.client.seek(key, 0)  # Keeps the client from choosing a position itself.
            self.client.pause(key)

    async def poll(self) -> Poll | None:
        """Waits until the sink has handled the last poll, and fetches the next. None if there is nothing."""
        if self._current_poll:
            await self._current_poll.handled.wait()
            self._current_poll = None
        assignment = self._assignment
        try:
            try:
                self._current_poll = await self._fetch(assignment)
            except errors.OffsetOutOfRangeError as error:
                await self._recover_from_out_of_range(assignment, [key.partition for key in error.args[0]])
            self._fetch_problem, self._failures = None, 0
        except (errors.KafkaError, TimeoutError) as error:
            if assignment == self._assignment:
                self._fetch_problem = self._settings.explain(error)
                self._failures += 1
                if self._failures >= 10:  # Some errors end the client's own tasks for good.
                    raise
                # A poll that fails midway has moved past records that it never returned.
                self._seek(self._next_offsets or {})
                await asyncio.sleep(0.5)
        return self._current_poll

    async def _fetch(self, assignment: int) -> Poll | None:
        if self._owned is not None and self._next_offsets is None and self._admitted:
            await self._resume(assignment, self._owned)
            return None
        # Poll even with no partitions, because the client only rejoins after a long block when polled.
        fetched = await self.client.getmany(timeout_ms=_IDLE_POLL_MS, max_records=MAX_POLL_RECORDS // 2)
        if sum(map(len, fetched.values())) == MAX_POLL_RECORDS // 2:
            # Finish the last partition's fetch. It is about the same assets, so each is written only once.
            last = next(reversed(fetched))
            rest = await self.client.getmany(last, max_records=MAX_POLL_RECORDS // 2)
            fetched[last] += rest.get(last, ())
        if assignment != self._assignment or self._next_offsets is None:
            return None
        # Positions, unlike the records' offsets, pass transaction markers and aborted records.
        positions = {
            partition: await self.client.position(self._topic_partition(partition))
            for partition in self._next_offsets
        }
        poll = Poll({key.partition: records for key, records in fetched.items()}, positions, assignment)
        to_recheck, self._to_recheck = self._to_recheck, set()
        if not await self._verify_logs(assignment, poll.fetches.keys() | to_recheck):
            return None
        if fetched:
            return poll
        await self.deliver(poll)
        return None

    async def _verify_logs(self, assignment: int, partitions: Iterable[int]) -> bool:
        """Whether these partitions' logs still match the sink's checkpoints. If not, corrects and seeks.

        Call it after the fetch. If a log still has the last processed record now, it also had it when the new
        records were read.
        """
        # Each check is a request to a broker, so they run concurrently.
        checks = {partition: asyncio.ensure_future(self._verify_log(partition)) for partition in partitions}
        try:
            outcomes = dict(zip(checks, await asyncio.gather(*checks.values()), strict=True))
        finally:
            for check in checks.values():
                check.cancel()
        if assignment != self._assignment or self._next_offsets is None:
            return False
        if not (changed := {partition: found for partition, found in outcomes.items() if found is not None}):
            return True

        def correct() -> None:
            for partition, found in changed.items():
                self._sink.correct(partition, found)

        await self._thread.call(correct)
        if assignment == self._assignment:
            # Other partitions' records of this poll are fetched again.
            self._seek(self._next_offsets | {partition: found.offset for partition, found in changed.items()})
            await self.deliver(Poll({}, self._next_offsets, assignment))
        return False

    async def _verify_log(self, partition: int, thorough: bool = True) -> PartitionCheckpoint | None:
        """The corrected checkpoint, or None if the log matches the sink's and reading can go on."""
        checkpoint, position = self._checkpoints.get(partition), (self._next_offsets or {}).get(partition)
        if checkpoint is None or position is None:
            return None
        async with asyncio.timeout(self._reply_timeout_s):
            found = await self._probe.verify(partition, checkpoint)
        end = position if thorough else min(position, checkpoint.offset + 1)
        if found != checkpoint or await self._probe.has_committed_records(
            partition, found.offset, end, self._reply_timeout_s
        ):
            return found
        return None

    @property
    def _admitted(self) -> bool:
        return self._membership is None or self._membership.admitted

    async def _resume(self, assignment: int, owned: list[int]) -> None:
        async with asyncio.timeout(self._reply_timeout_s):
            committed = await self._probe.group_positions(owned)
            if self._membership:
                self._membership.note_cluster(await self._probe.cluster_id())
        if assignment != self._assignment:
            return
        wanted, checkpoints = await self._thread.call(
            lambda: (self._sink.assigned(committed), self._sink.checkpoints())
        )
        if assignment == self._assignment:
            self._next_offsets, self._checkpoints = dict.fromkeys(owned, 0), checkpoints
            self._seek({partition: wanted.get(partition) for partition in owned})
            self.client.resume(*map(self._topic_partition, owned))

    async def deliver(self, poll: Poll) -> None:
        """Hand a poll to the sink, and move to where it wants to go on."""

        def take() -> tuple[dict[int, int | None], dict[int, PartitionCheckpoint]]:
            if poll.fetches:
                self._sink.take(poll.fetches)
            return self._sink.rewinds(), self._sink.checkpoints()

        if poll.assignment == self._assignment:
            rewinds, checkpoints = await self._thread.call(take)
            if poll.assignment == self._assignment:
                self._next_offsets, self._checkpoints = poll.next_offsets, checkpoints
                self._seek(rewinds)
        poll.handled.set()

    def _seek(self, offsets: Mapping[int, int | None]) -> None:
        for partition, offset in offsets.items():
            if self._next_offsets is not None and partition in self._next_offsets:
                self._next_offsets[partition] = offset or 0
                self.client.seek(self._topic_partition(partition), offset or 0)

    async def _recover_from_out_of_range(self, assignment: int, partitions: list[int]) -> None:
        if not await self._verify_logs(assignment, partitions):
            return
        wanted = dict(self._next_offsets or {})
        for partition in wanted.keys() & partitions:
            async with asyncio.timeout(self._reply_timeout_s):
                earliest = await self._probe.earliest(partition)
                end = (await self._probe.high_watermarks([partition]))[partition]
            if wanted[partition] > end and partition in self._checkpoints:
                wanted[partition] = self._checkpoints[partition].offset  # Only transaction markers were lost.
            elif assignment == self._assignment and not earliest <= wanted[partition] <= end:
                await self._thread.call(self._sink.lost, partition, wanted[partition], earliest)
                wanted[partition] = earliest
        if assignment == self._assignment:
            self._seek(wanted)
            await self.deliver(Poll({}, wanted, assignment))

    async def run_periodic_checks(self) -> None:
        """Runs the work that no poll triggers, as separate tasks, since a blocked sink blocks the first."""
        parts = [self._report_and_commit(), self._verify_logs_in_turn(), self._refresh_membership()]
        tasks = [asyncio.ensure_future(part) for part in parts]
        try:
            await asyncio.gather(*tasks)
        finally:
            for task in tasks:
                task.cancel()

    async def _verify_logs_in_turn(self) -> None:
        """Checks one partition a second. A log refilled to exactly our offset yields no poll to check."""
        for turn in itertools.count():
            await asyncio.sleep(1)
            if partitions := sorted(self._next_offsets or ()):
                partition = partitions[turn % len(partitions)]
                with suppress(errors.KafkaError, TimeoutError):  # Measuring the lag reports that.
                    if await self._verify_log(partition, thorough=False) is not None:
                        self._to_recheck.add(partition)

    async def _refresh_membership(self) -> None:
        while self._membership and self._assignor:
            if self._owned is not None and self._membership.should_rejoin():
                self._assignor.rejoin()
            with suppress(errors.KafkaError, TimeoutError):
                async with asyncio.timeout(self._reply_timeout_s):
                    self._membership.note_cluster(await self._probe.cluster_id())
            await asyncio.sleep(1)

    async def _report_and_commit(self) -> None:
        """Each second, report the lag and the state of the connection, and commit what is durable."""
        while True:
            try:
                await self._measure_lag()
                await self.commit()
            except (errors.KafkaError, TimeoutError) as error:
                self._report(self._fetch_problem or self._settings.explain(error))
            else:
                if (
                    self._fetch_problem
                    or self._next_offsets is not None
                    or (self._owned is not None and not self._admitted)
                ):
                    self._report(self._fetch_problem)
                elif (
                    self._owned is None and time.monotonic() - self._unowned_since > self._longest_rebalance_s
                ):
                    self._report(f"Waiting to join Kafka's consumer group {self._settings.group_id}.")
            await asyncio.sleep(1 if self._next_offsets is not None else 0.2)

    async def _measure_lag(self) -> None:
        assignment = self._assignment
        # A worker with no partition still asks, to learn whether the brokers and the topic are there.
        partitions = self._owned or [0]
        try:
            async with asyncio.timeout(self._reply_timeout_s):
                stable = await self._probe.stable_offsets(partitions)
                ends = await self._probe.high_watermarks(partitions)
        except TimeoutError:
            raise TimeoutError(f"no answer about the topic {self._settings.events_topic}") from None
        if assignment == self._assignment and self._next_offsets is not None:
            extents = {
                partition: PartitionExtent(at, stable[partition], ends[partition])
                for partition, at in self._next_offsets.items()
            }
            await self._thread.call(self._sink.progress, extents)

    async def commit(self) -> None:
        if self._next_offsets is None:
            return
        assignment = self._assignment
        durable = await self._thread.call(self._sink.durable)
        if assignment != self._assignment:
            return
        moved = {
            n: at for n, at in durable.items() if n in self._next_offsets and self._committed.get(n) != at
        }
        if moved:
            with suppress(errors.CommitFailedError):  # A rebalance: the next owner commits instead.
                # The fingerprints keep these offsets from muting alerts if the topic is recreated.
                offsets = {
                    self._topic_partition(n): OffsetAndMetadata(at.offset, format_positions([at]))
                    for n, at in moved.items()
                }
                async with asyncio.timeout(self._reply_timeout_s):
                    await self.client.commit(offsets)
                self._committed |= moved

    def _topic_partition(self, partition: int) -> TopicPartition:
        return TopicPartition(self._settings.events_topic, partition)
