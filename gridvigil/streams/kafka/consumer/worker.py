"""The Faust worker. It feeds the events topic to a sink, and reconnects after any Kafka failure."""

import asyncio
import logging
from collections.abc import AsyncIterable
from contextlib import suppress
from typing import Any

from aiokafka.errors import KafkaError

from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.consumer.faust_app import WorkerApp
from gridvigil.streams.kafka.consumer.reader import GroupReader, Poll
from gridvigil.streams.kafka.consumer.sink import Sink, SinkThread
from gridvigil.streams.kafka.group.membership import Membership
from gridvigil.streams.kafka.offsets.position import KafkaRecord
from gridvigil.streams.kafka.topics import ensure_topics

__all__ = ["KafkaRecord", "Sink", "consume"]

log = logging.getLogger(__name__)

_RETRY_S = 1
_LAST_COMMIT_S = 2


async def consume(
    settings: KafkaSettings, sink: Sink, stop: asyncio.Event, membership: Membership | None = None
) -> None:
    """Run until `stop` is set, then commit and leave the group. Raises what the sink raises.

    After `assigned` or a rewind, `take` sees every committed record from that offset on, in order.
    A sink still blocked a few seconds after `stop` is left behind on its daemon thread.
    With `membership`, the sink is given partitions only if the group admits this worker's deployment.
    """
    thread = SinkThread()
    working = asyncio.create_task(_Worker(settings, sink, thread, membership).run())
    stopping = asyncio.create_task(stop.wait())
    endings: list[asyncio.Future[Any]] = [working, stopping, thread.failure]
    try:
        await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
    finally:
        stopping.cancel()
        working.cancel()
        await asyncio.wait([working])
        thread.close()
    if thread.failure.done():
        raise thread.failure.result()
    if not working.cancelled():
        working.result()


class _Worker:
    def __init__(
        self, settings: KafkaSettings, sink: Sink, thread: SinkThread, membership: Membership | None
    ) -> None:
        self._membership = membership
        self._settings = settings
        self._sink = sink
        self._thread = thread
        self._problem: str | None = None

    async def run(self) -> None:
        self._report(f"Connecting to Kafka at {self._settings.hosts}.")
        # We are stopped by cancellation, which a library may swallow. So also check for it in each round.
        task = asyncio.current_task()
        while task and not task.cancelling():
            problem = await self._thread.call(self._create_topics)
            self._report(problem or await self._serve())
            await asyncio.sleep(_RETRY_S)

    def _create_topics(self) -> str | None:
        try:
            ensure_topics(self._settings, timeout_s=5)
        except KafkaUnavailable as error:
            return str(error)
        return None

    async def _serve(self) -> str:
        """Run one app until it fails, and say why it did."""
        reader = GroupReader(self._settings, self._sink, self._thread, self._report, self._membership)
        app = WorkerApp(self._settings, reader)

        @app.agent(app.polls(), name="events")  # type: ignore[untyped-decorator]
        async def events(polls: AsyncIterable[Poll]) -> None:
            async for poll in polls:
                try:
                    await reader.deliver(poll)
                except Exception as error:  # Faust would restart the agent and go on without this poll.
                    await app.crash(error)

        async def start_and_check() -> None:
            try:
                await app.start()
                await reader.run_periodic_checks()
            except Exception as error:
                await app.crash(error)

        checking = asyncio.create_task(start_and_check())
        try:
            error = await asyncio.shield(app.failure)
        finally:
            checking.cancel()
            if not self._thread.failure.done():
                with suppress(KafkaError, TimeoutError):
                    await asyncio.wait_for(reader.commit(), _LAST_COMMIT_S)
                await reader.on_revoked()
            await app.close()
        if not isinstance(error, KafkaError | OSError):
            log.error("The Kafka worker failed, and will start again.", exc_info=error)
        return self._settings.explain(error)

    def _report(self, problem: str | None) -> None:
        if problem != self._problem:
            self._problem = problem
            self._thread.call(self._sink.connected, problem)
