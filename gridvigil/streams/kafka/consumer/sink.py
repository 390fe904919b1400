"""The interface to whatever processes the records, and the thread on which it is called."""

import asyncio
import queue
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from typing import Any, NamedTuple, Protocol, TypeVar

from gridvigil.streams.kafka.offsets.position import KafkaRecord, LogPosition, PartitionCheckpoint

T = TypeVar("T")


class PartitionExtent(NamedTuple):
    """How far a partition has been read, and how far it goes."""

    position: int
    # Where the oldest open transaction begins, or else the high watermark. Nothing beyond can be read yet.
    stable_offset: int
    high_watermark: int

    @property
    def lag(self) -> int:
        return max(self.high_watermark - self.position, 0)


class Sink(Protocol):
    """Methods are called one at a time on one thread, and may block. If one raises, so does `consume`.

    An offset is always that of the next record wanted, and None is the beginning.
    """

    def assigned(self, partitions: Mapping[int, LogPosition | None]) -> dict[int, int | None]:
        """Given the partitions now owned, with Kafka's committed offsets, say where to resume each."""

    def revoked(self) -> None:
        """No partition is owned until `assigned` is next called."""

    def take(self, fetches: Mapping[int, Sequence[KafkaRecord]]) -> None:
        """Process one poll: in each partition, the committed records that follow the last ones taken."""

    def checkpoints(self) -> dict[int, PartitionCheckpoint]:
        """The positions that each log must still match. They are checked after every fetch."""

    def correct(self, partition: int, found: PartitionCheckpoint) -> None:
        """The log matches only `found`. To resume from its offset, the sink must also ask for a rewind."""

    def rewinds(self) -> dict[int, int | None]:
        """Partitions to read again from an offset. Called after each `take`, and while idle."""

    def durable(self) -> dict[int, LogPosition]:
        """Offsets to commit to the consumer group, so that lag tools work. Called about once a second."""

    def progress(self, extents: Mapping[int, PartitionExtent]) -> None:
        """How far behind each owned partition is. Called about once a second."""

    def connected(self, problem: str | None) -> None:
        """Called when the connection's state changes, with the reason that Kafka is unusable, or None."""

    def lost(self, partition: int, wanted: int, earliest: int) -> None:
        """Offset `wanted` is not in the log, and reading goes on from `earliest`.

        If `wanted` is lower, retention dropped records that were never read. If it is higher, it is past the
        end: the topic was truncated or recreated.
        """


class SinkThread:
    """Runs calls in order. Unlike an executor's thread, a blocked one does not keep the process alive."""

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = queue.SimpleQueue()
        self.failure: asyncio.Future[BaseException] = asyncio.get_running_loop().create_future()
        threading.Thread(target=self._serve, name="kafka-sink", daemon=True).start()

    def call(self, function: Callable[..., T], *arguments: object) -> asyncio.Future[T]:
        """After a call has raised, `failure` holds the error, and neither it nor a later call returns."""
        result: Future[T] = Future()
        self._calls.put((result, lambda: function(*arguments)))
        return asyncio.wrap_future(result)

    def close(self) -> None:
        self._calls.put(None)

    def _serve(self) -> None:
        while call := self._calls.get():
            result, function = call
            if not result.set_running_or_notify_cancel():
                continue
            try:
                result.set_result(function())
            except BaseException as error:
                if not (loop := self.failure.get_loop()).is_closed():
                    loop.call_soon_threadsafe(self.failure.set_result, error)
                return
