"""Starts the parts of the service, and stops them in the opposite order."""

import asyncio
import logging
import signal
import socket
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial

from gridvigil.calibration.profile import Profile
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.producer import Producer
from gridvigil.streams.metrics.cache import CacheCollector
from gridvigil.streams.metrics.delivery import DeliveryCollector
from gridvigil.streams.metrics.fleet import DEFAULT_CAP, FleetCollector
from gridvigil.streams.metrics.pipeline import PipelineMetrics
from gridvigil.streams.metrics.readings import ReadingsCollector
from gridvigil.streams.notify.account import Accounts
from gridvigil.streams.notify.channels import courier_for
from gridvigil.streams.notify.receivers import Receiver
from gridvigil.streams.service import interpreter
from gridvigil.streams.service.chores import AssessmentPublisher, Chore, Publisher, Ticker, mend_topics
from gridvigil.streams.service.deployment import Deployment
from gridvigil.streams.service.engine import DEFAULT_CACHE_BYTES, Engine
from gridvigil.streams.service.health import Health
from gridvigil.streams.service.intake import Inlet, Intake, StoreInlet, TopicInlet
from gridvigil.streams.service.share import Share
from gridvigil.streams.service.sink import Stopping, StoreSink
from gridvigil.streams.store.commit import KAFKA
from gridvigil.streams.store.connection import RedisSettings, check, check_room, connect, syncs_every_write
from gridvigil.streams.store.live import Live
from gridvigil.streams.store.mappings import Mappings
from gridvigil.streams.store.outbox import Outbox
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.web.access import Access
from gridvigil.streams.web.app import create_app
from gridvigil.streams.web.replies import Backend
from gridvigil.streams.web.server import serving

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Settings:
    profile: Profile
    redis: RedisSettings
    access: Access
    kafka: KafkaSettings | None = None
    series_cap: int = DEFAULT_CAP
    cache_bytes: int = DEFAULT_CACHE_BYTES
    receivers: Sequence[Receiver] = ()


class Runtime:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.health, self._share, self._metrics = Health(), Share(), PipelineMetrics()
        self._client = connect(settings.redis)
        self._live, self._schedule = Live(self._client, settings.profile), Schedule(self._client)
        self._accounts = Accounts(self._client, [receiver.name for receiver in settings.receivers])
        destinations = ([KAFKA] if settings.kafka else []) + self._accounts.names
        self._outboxes = [Outbox(self._client, destination) for destination in destinations]
        self._engine = Engine(self._client, settings.profile, destinations, settings.cache_bytes)
        self._intake = Intake(self._engine, self._metrics, self.health, self._share)
        self.on_alerts(self._metrics.released)
        self._metrics.registry.register(
            FleetCollector(
                self._live, self._schedule, self._outboxes, self._share, self.health, settings.series_cap
            )
        )
        self._metrics.registry.register(CacheCollector(self._engine.cache))
        self._metrics.registry.register(DeliveryCollector(self._accounts, self._share))
        self._metrics.registry.register(ReadingsCollector(self._live, self._share, settings.series_cap))

    def on_alerts(self, listener: Callable[[Sequence[Alert]], None]) -> None:
        self._engine.listeners.append(listener)

    def run(self, listener: socket.socket) -> None:
        """Until a signal, or `health.stopping`. Afterwards `health.fatal` says if it was a failure."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda *_: self.health.stopping.set())
        with self.health.watching("store check"):
            check(self._client)
        if self.health.fatal:
            return
        kafka, share = self._settings.kafka, self._share
        if not kafka and syncs_every_write(self._client) is False:
            _log.warning(
                "With no Kafka, Redis holds the only copy of an event, and this one may lose what it has "
                "acknowledged. Set appendonly yes and appendfsync always."
            )
        ticker = Ticker(self._engine, self._schedule, share, self._settings.profile.label)
        chores = [
            Chore("store check", self._check_store, self.health, idle_s=1),
            Chore("tick", ticker, self.health, idle_s=0.25, share=share),
            Chore("memory trim", interpreter.return_free_memory, self.health, idle_s=10),
        ]
        deployment = kafka and Deployment(self._client, kafka)
        for receiver in self._settings.receivers:
            courier: Callable[[], bool] = courier_for(receiver, self._client)
            if deployment:
                courier = deployment.delivering(courier)
            chores.append(Chore(f"delivery to {receiver.name}", courier, self.health, idle_s=0.5))
            self.on_alerts(chores[-1].wake)
        with ExitStack() as stack:
            inlet: Inlet = StoreInlet(self._intake)
            if kafka and deployment:
                sink = StoreSink(self._client, self._intake, kafka, deployment)
                # Each has its own producer, so that an alert never queues behind an upload or an assessment.
                events, alerts, assessments = (stack.enter_context(Producer(kafka)) for _ in range(3))
                inlet = TopicInlet(events, kafka.events_topic, self._client)
                publish = deployment.publishing(Publisher(alerts, kafka, self._outboxes[0]))
                outbox = Chore("outbox", publish, self.health, idle_s=0.2)
                publisher = AssessmentPublisher(
                    assessments, kafka.assessments_topic, self._live, self._schedule, share
                )
                chores += (
                    outbox,
                    Chore("group check", deployment.check_group, self.health, idle_s=1),
                    Chore("claim to the store", deployment.renew_claim, self.health, idle_s=1),
                    Chore("topic check", partial(mend_topics, kafka, self.health), self.health, idle_s=5),
                    Chore("assessment publisher", publisher, self.health, idle_s=0.25, share=share),
                )
                self.on_alerts(outbox.wake)
            for chore in chores:
                chore.start()
            stack.callback(self._stop, chores)
            backend = Backend(
                self._live,
                inlet,
                self.health,
                self._metrics,
                kafka.hosts if kafka else None,
                self._settings.redis,
                self._accounts,
                Mappings(self._client),
            )
            stack.enter_context(serving(create_app(backend, self._settings.access), listener))
            interpreter.tune()
            if kafka and deployment:
                asyncio.run(self._consume(kafka, sink, deployment))
            else:
                self.health.stopping.wait()

    def _check_store(self) -> bool:
        self._intake.refusals.note()
        check(self._client)
        check_room(self._client)
        return False

    async def _consume(self, kafka: KafkaSettings, sink: StoreSink, deployment: Deployment) -> None:
        from gridvigil.streams.kafka.worker import consume

        stop = asyncio.Event()
        worker = asyncio.create_task(consume(kafka, sink, stop, deployment.membership))
        while not (worker.done() or self.health.stopping.is_set()):
            await asyncio.wait([worker], timeout=0.1)
        stop.set()
        with suppress(Stopping):
            await worker

    def _stop(self, chores: Sequence[Chore]) -> None:
        self.health.stopping.set()
        for chore in chores:
            chore.wake()
        deadline_s = time.monotonic() + 3
        for chore in chores:
            chore.join(max(deadline_s - time.monotonic(), 0))
