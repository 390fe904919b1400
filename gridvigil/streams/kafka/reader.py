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
from gridvigil.streams.kafka.consumer import group_consumer
from gridvigil.streams.kafka.group.assignor import DeploymentAssignor
from gridvigil.streams.kafka.group.membership import Membership
from gridvigil.streams.kafka.offsets.position import Bookmark, KafkaRecord, Position, text_of
from gridvigil.streams.kafka.offsets.probe import LogProbe
from gridvigil.streams.kafka.sink import PartitionExtent, Sink, SinkThread

MAX_POLL_RECORDS = 8000
_IDLE_POLL_MS = 500
_REPLY_TIMEOUT_S = 5
_HANDOVER_S = 2
_LONGEST_REBALANCE_S = 20


@dataclass
class Poll:
    """All that one poll fetched. It is void once its assignment has ended."""

    fetches: Mapping[int, Sequence[KafkaRecord]]
    next_offsets: dict[int, int]
    assignment: int
    settled: asyncio.Event = field(default_factory=asyncio.Event)


class Reader:
    """One poll is in hand at a time: a blocked sink holds that and the client's one prefetch, no more."""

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
        self._assignment = 0
        self._owned: list[int] | None = None
        self._unowned_since = time.monotonic()
        self._next: dict[int, int] | None = None
        """Where the sink has got to. None until it has been told of this assignment."""
        self._bookmarks: dict[int, Bookmark] = {}
        self._doubted: set[int] = set()
        """Partitions to check with the next poll, even if it has none of their records."""
        self._committed: dict[int, Position] = {}
        self._in_hand: Poll | None = None
        self._fetch_problem: str | None = None
        self._failures = 0

    async def on_revoked(self) -> None:
        told = self._owned is not None
        self._assignment += 1
        self._owned, self._next, self._committed = None, None, {}
        self._unowned_since = time.monotonic()
        if self._in_hand:
            self._in_hand.settled.set()
        if told:
            # Let a batch finish, but never hold up the group for a sink that is blocked.
            await asyncio.wait([self._thread.call(self._sink.revoked)], timeout=_HANDOVER_S)

    def on_assigned(self, partitions: Iterable[int]) -> None:
        self._assignment += 1
        self._owned = sorted(partitions)
        for partition in map(self._partition, self._owned):
            self.client.seek(partition, 0)  # Keeps the client from choosing a position itself.
            self.client.pause(partition)

    async def poll(self) -> Poll | None:
        """Wait for the last poll to be taken, and fetch the next. None when there is nothing yet."""
        if self._in_hand:
            await self._in_hand.settled.wait()
            self._in_hand = None
        assignment = self._assignment
        try:
            try:
                self._in_hand = await self._fetch(assignment)
            except errors.OffsetOutOfRangeError as error:
                await self._recover_range(assignment, [key.partition for key in error.args[0]])
            self._fetch_problem, self._failures = None, 0
        except (errors.KafkaError, TimeoutError) as error:
            if assignment == self._assignment:
                self._fetch_problem = self._settings.explain(error)
                self._failures += 1
                if self._failures >= 10:  # Some errors end the client's own tasks for good.
                    raise
                # A poll that fails midway has moved past records that it never returned.
                self._seek(self._next or {})
                await asyncio.sleep(0.5)
        return self._in_hand

    async def _fetch(self, assignment: int) -> Poll | None:
        if self._owned is not None and self._next is None and self._admitted:
            await self._resume(assignment, self._owned)
            return None
        # Polling with no partitions too is what lets the client rejoin after a long block.
        fetched = await self.client.getmany(timeout_ms=_IDLE_POLL_MS, max_records=MAX_POLL_RECORDS // 2)
        if sum(map(len, fetched.values())) == MAX_POLL_RECORDS // 2:
            # The rest of the last partition's fetch is about the same assets, and each is written once.
            last = next(reversed(fetched))
            rest = await self.client.getmany(last, max_records=MAX_POLL_RECORDS // 2)
            fetched[last] += rest.get(last, ())
        if assignment != self._assignment or self._next is None:
            return None
        # Positions, unlike the records' offsets, pass transaction markers and aborted records.
        positions = {number: await self.client.position(self._partition(number)) for number in self._next}
        poll = Poll({key.partition: records for key, records in fetched.items()}, positions, assignment)
        doubted, self._doubted = self._doubted, set()
        if not await self._confirm(assignment, poll.fetches.keys() | doubted):
            return None
        if fetched:
            return poll
        await self.deliver(poll)
        return None

    async def _confirm(self, assignment: int, numbers: Iterable[int]) -> bool:
        """Whether these partitions are still the logs that the sink left off in. If not, seeks afresh.

        It comes after the fetch: a log that has the last record taken now, had it when the next were read.
        """
        # Each is a question to a broker, so they are asked together.
        checks = {number: asyncio.ensure_future(self._check(number)) for number in numbers}
        try:
            outcomes = dict(zip(checks, await asyncio.gather(*checks.values()), strict=True))
        finally:
            for check in checks.values():
                check.cancel()
        if assignment != self._assignment or self._next is None:
            return False
        if not (changed := {number: found for number, found in outcomes.items() if found is not None}):
            return True

        def correct() -> None:
            for number, found in changed.items():
                self._sink.correct(number, found)

        await self._thread.call(correct)
        if assignment == self._assignment:
            # Other partitions' records of this poll are fetched again.
            self._seek(self._next | {number: found.offset for number, found in changed.items()})
            await self.deliver(Poll({}, self._next, assignment))
        return False

    async def _check(self, number: int, thorough: bool = True) -> Bookmark | None:
        """What the log has in place of the sink's bookmark. None if reading can go on as it is."""
        bookmark, position = self._bookmarks.get(number), (self._next or {}).get(number)
        if bookmark is None or position is None:
            return None
        async with asyncio.timeout(self._reply_timeout_s):
            found = await self._probe.confirmed(number, bookmark)
        end = position if thorough else min(position, bookmark.offset + 1)
        if found != bookmark or await self._probe.has_events(
            number, found.offset, end, self._reply_timeout_s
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
        wanted, bookmarks = await self._thread.call(
            lambda: (self._sink.assigned(committed), self._sink.bookmarks())
        )
        if assignment == self._assignment:
            self._next, self._bookmarks = dict.fromkeys(owned, 0), bookmarks
            self._seek({number: wanted.get(number) for number in owned})
            self.client.resume(*map(self._partition, owned))

    async def deliver(self, poll: Poll) -> None:
        """Hand a poll to the sink, and move to where it wants to go on."""

        def take() -> tuple[dict[int, int | None], dict[int, Bookmark]]:
            if poll.fetches:
                self._sink.take(poll.fetches)
            return self._sink.rewinds(), self._sink.bookmarks()

        if poll.assignment == self._assignment:
            rewinds, bookmarks = await self._thread.call(take)
            if poll.assignment == self._assignment:
                self._next, self._bookmarks = poll.next_offsets, bookmarks
                self._seek(rewinds)
        poll.settled.set()

    def _seek(self, offsets: Mapping[int, int | None]) -> None:
        for number, offset in offsets.items():
            if self._next is not None and number in self._next:
                self._next[number] = offset or 0
                self.client.seek(self._partition(number), offset or 0)

    async def _recover_range(self, assignment: int, numbers: list[int]) -> None:
        if not await self._confirm(assignment, numbers):
            return
        wanted = dict(self._next or {})
        for number in wanted.keys() & numbers:
            async with asyncio.timeout(self._reply_timeout_s):
                earliest = await self._probe.earliest(number)
                end = (await self._probe.high_watermarks([number]))[number]
            if wanted[number] > end and number in self._bookmarks:
                wanted[number] = self._bookmarks[number].offset  # Only markers have gone.
            elif assignment == self._assignment and not earliest <= wanted[number] <= end:
                await self._thread.call(self._sink.lost, number, wanted[number], earliest)
                wanted[number] = earliest
        if assignment == self._assignment:
            self._seek(wanted)
            await self.deliver(Poll({}, wanted, assignment))

    async def keep_watch(self) -> None:
        """All that no poll sets off. The parts run apart, as a blocked sink holds up only the first."""
        parts = [self._keep_reporting(), self._keep_checking(), self._keep_membership()]
        tasks = [asyncio.ensure_future(part) for part in parts]
        try:
            await asyncio.gather(*tasks)
        finally:
            for task in tasks:
                task.cancel()

    async def _keep_checking(self) -> None:
        """One partition a second. A log that is refilled to just our offset gives no record to check by."""
        for turn in itertools.count():
            await asyncio.sleep(1)
            if numbers := sorted(self._next or ()):
                number = numbers[turn % len(numbers)]
                with suppress(errors.KafkaError, TimeoutError):  # Measuring the lag reports that.
                    if await self._check(number, thorough=False) is not None:
                        self._doubted.add(number)

    async def _keep_membership(self) -> None:
        while self._membership and self._assignor:
            if self._owned is not None and self._membership.should_rejoin():
                self._assignor.rejoin()
            with suppress(errors.KafkaError, TimeoutError):
                async with asyncio.timeout(self._reply_timeout_s):
                    self._membership.note_cluster(await self._probe.cluster_id())
            await asyncio.sleep(1)

    async def _keep_reporting(self) -> None:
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
                    or self._next is not None
                    or (self._owned is not None and not self._admitted)
                ):
                    self._report(self._fetch_problem)
                elif (
                    self._owned is None and time.monotonic() - self._unowned_since > self._longest_rebalance_s
                ):
                    self._report(f"Waiting to join Kafka's consumer group {self._settings.group_id}.")
            await asyncio.sleep(1 if self._next is not None else 0.2)

    async def _measure_lag(self) -> None:
        assignment = self._assignment
        # A worker with no partition still asks, to learn whether the brokers and the topic are there.
        numbers = self._owned or [0]
        try:
            async with asyncio.timeout(self._reply_timeout_s):
                stable = await self._probe.stable_offsets(numbers)
                ends = await self._probe.high_watermarks(numbers)
        except TimeoutError:
            raise TimeoutError(f"no answer about the topic {self._settings.events_topic}") from None
        if assignment == self._assignment and self._next is not None:
            extents = {
                number: PartitionExtent(at, stable[number], ends[number]) for number, at in self._next.items()
            }
            await self._thread.call(self._sink.progress, extents)

    async def commit(self) -> None:
        if self._next is None:
            return
        assignment = self._assignment
        durable = await self._thread.call(self._sink.durable)
        if assignment != self._assignment:
            return
        moved = {n: at for n, at in durable.items() if n in self._next and self._committed.get(n) != at}
        if moved:
            with suppress(errors.CommitFailedError):  # A rebalance: the next owner commits instead.
                # With fingerprints, so that they mute nothing on another log.
                offsets = {
                    self._partition(n): OffsetAndMetadata(at.offset, text_of([at])) for n, at in moved.items()
                }
                async with asyncio.timeout(self._reply_timeout_s):
                    await self.client.commit(offsets)
                self._committed |= moved

    def _partition(self, number: int) -> TopicPartition:
        return TopicPartition(self._settings.events_topic, number)
