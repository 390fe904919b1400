# mypy: disable-error-code="misc, untyped-decorator"
"""Faust, made to carry a whole poll as one message. Every use of its private parts is in this module.

Left as it is, Faust spends a hundred microseconds on each record, acknowledges one whose agent raised,
seeks to Kafka's offsets after a rebalance and drops records after a seek backwards. So the reader chooses
the offsets, and Faust subscribes, runs the fetch loop and routes each poll to the agent.
"""

import asyncio
import inspect
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from typing import Any

import faust
from faust.tables.manager import TableManager
from faust.transport.drivers import aiokafka as driver
from faust.types import TP
from faust.types.tuples import ConsumerMessage

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.consumer.reader import GroupReader

_LEAVE_TIMEOUT_S = 2


class _ConsumerOnAppLoop(driver.AIOKafkaConsumerThread):
    """Replaces Faust's consumer thread, which blocks the app's loop if it stops while the broker is down."""

    async def start(self) -> None:
        self._consumer = self.app.reader.client

    async def stop(self) -> None:
        """`WorkerApp.close` stops the client, within a time limit."""

    async def call_thread(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        result = function(*arguments, **options)
        return await result if inspect.isawaitable(result) else result

    async def on_partitions_revoked(self, revoked: set[TP]) -> None:
        await self.app.reader.on_revoked()

    async def on_partitions_assigned(self, assigned: set[TP], generation_id: int = 0) -> None:
        await self.app.topics.on_partitions_assigned(assigned)
        self.app.reader.on_assigned(tp.partition for tp in assigned)
        self.app.on_rebalance_end()


class _WholePollConsumer(driver.Consumer):
    def _new_consumer_thread(self) -> _ConsumerOnAppLoop:
        return _ConsumerOnAppLoop(self, loop=self.loop, thread_loop=self.loop, beacon=self.beacon)

    async def getmany(self, timeout: float) -> AsyncIterator[tuple[TP, ConsumerMessage]]:
        try:
            poll = await self.app.reader.poll()
        except Exception as error:
            self.app.failure.set_result(error)
            await asyncio.Future()  # Until the app is closed.
        if poll is not None:
            tp = TP(self.app.events_topic, next(iter(poll.fetches)))
            # Faust drops a message below its own read offset. Giving every message offset 0 prevents that.
            message = ConsumerMessage(
                *(tp.topic, tp.partition, 0, 0.0, 0, None, None, poll, None, 0, 0, tp),
                generation_id=self.app.consumer_generation_id,
            )
            yield tp, message

    async def verify_all_partitions_active(self) -> None:
        """The reader reports stalls. Faust's check fails when there is no assignment."""


class _RawSchema(faust.Schema):
    def loads_value(self, app: Any, message: Any, **options: Any) -> Any:
        return message.value


class _NoTables(TableManager):
    async def wait_until_tables_registered(self) -> None:
        """The sink keeps the state, so there is no table to wait for."""


class _ConsumeOnly(faust.App.BootStrategy):
    def server(self) -> list[Any]:
        return [self.app.consumer, self.app.agents, self.app.topics, self.app._fetcher]


class WorkerApp(faust.App):
    """An app with no producer, tables, web server or data directory. `failure` holds its fatal error."""

    BootStrategy = _ConsumeOnly

    def __init__(self, settings: KafkaSettings, reader: GroupReader) -> None:
        loop = asyncio.get_running_loop()
        self.reader = reader
        self.events_topic = settings.events_topic
        self.failure: asyncio.Future[BaseException] = loop.create_future()
        super().__init__(
            settings.group_id,
            loop=loop,
            broker=[f"kafka://{server}" for server in settings.servers],
            env_prefix="GRIDVIGIL_FAUST_",  # Or BROKER_URL and the like would override these.
            web_enabled=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            stream_wait_empty=False,
            TableManager=_NoTables,
        )
        self.transport.Consumer = _WholePollConsumer

    def polls(self) -> Any:
        """The events topic, as a stream of `Poll`."""
        return self.topic(self.events_topic, schema=_RawSchema(key_serializer="raw"), acks=False)

    async def on_first_start(self) -> None:
        await self.reader.client.start()

    async def on_started(self) -> None:
        self.flow_control.resume()

    async def on_stop(self) -> None:
        """There is nothing to flush or to wait for."""

    async def crash(self, reason: BaseException) -> None:
        if not self.failure.done():
            self.failure.set_result(reason)

    async def close(self) -> None:
        self.rebalancing = False  # Or Faust's fetcher takes being cancelled for a crash.
        # Faust waits for its tasks, and these two can be waiting for the sink or the broker.
        for service in (self._fetcher, *self.agents.values()):
            for task in list(service._futures):
                task.cancel()
        await self.stop()
        client = self.reader.client
        leaving = asyncio.ensure_future(client.stop())
        await asyncio.wait([leaving], timeout=_LEAVE_TIMEOUT_S)
        if leaving.done() and not leaving.cancelled() and leaving.exception() is None:
            return
        # aiokafka waits for a join to end, which with a silent broker is a whole request timeout.
        leaving.cancel()
        for name in ("_coordination_task", "_heartbeat_task", "_commit_refresh_task"):
            if task := getattr(client._coordinator, name, None):
                task.cancel()
        for part in (client._fetcher, client._client):
            with suppress(Exception, asyncio.CancelledError):
                await asyncio.wait_for(part.close(), 1)
