"""Puts a running service together. It starts the parts, and stops them in the opposite order."""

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
from gridvigil.streams.delivery.receiver_state import ReceiverStates
from gridvigil.streams.delivery.receivers import Receiver
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.producer import Producer
from gridvigil.streams.store.bridges import Bridges, KnownBridge
from gridvigil.streams.store.commit import KAFKA
from gridvigil.streams.store.mappings import Mappings
from gridvigil.streams.store.profile_changes import note_profile
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server.connection import (
    RedisSettings,
    check_store,
    check_writable,
    connect,
    syncs_every_write,
)
from gridvigil.streams.worker.assignment import Assignment
from gridvigil.streams.worker.background.delivery import delivery_loop_for
from gridvigil.streams.worker.background.publishers import AssessmentPublisher, OutboxPublisher
from gridvigil.streams.worker.background.replayer import Replayer
from gridvigil.streams.worker.background.task import BackgroundTask
from gridvigil.streams.worker.background.ticker import Ticker
from gridvigil.streams.worker.background.topics import mend_topics
from gridvigil.streams.worker.committer import BatchCommitter
from gridvigil.streams.worker.consuming.deployment import Deployment
from gridvigil.streams.worker.consuming.sink import Stopping, StoreSink
from gridvigil.streams.worker.engine import DEFAULT_CACHE_BYTES, Engine
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.helper.process import Helper
from gridvigil.streams.worker.metrics.bridges import BridgeCollector
from gridvigil.streams.worker.metrics.cache import CacheCollector
from gridvigil.streams.worker.metrics.delivery import DeliveryCollector
from gridvigil.streams.worker.metrics.fleet import DEFAULT_CAP
from gridvigil.streams.worker.metrics.pipeline import PipelineMetrics
from gridvigil.streams.worker.scraper import Scraper
from gridvigil.streams.worker.submitters import EventSubmitter, StoreSubmitter, TopicSubmitter
from gridvigil.streams.worker.watermark import Watermark
from gridvigil.system import clock, interpreter
from gridvigil.web.access.rules import Access
from gridvigil.web.access.service_audit import ServiceAudit
from gridvigil.web.app import create_app
from gridvigil.web.backend import Backend
from gridvigil.web.server import serving

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class AppSettings:
    profile: Profile
    redis: RedisSettings
    access: Access
    kafka: KafkaSettings | None = None
    series_cap: int = DEFAULT_CAP
    cache_bytes: int = DEFAULT_CACHE_BYTES
    receivers: Sequence[Receiver] = ()


class App:
    def __init__(self, settings: AppSettings) -> None:
        self._settings, self._started_s, self._has_noted_profile = settings, clock.now_s(), False
        self.health, self._metrics = Health(), PipelineMetrics()
        self._assignment, self._watermark = Assignment(), Watermark()
        self._client = connect(settings.redis)
        self._fleet, self._schedule = RedisFleet(self._client, settings.profile), Schedule(self._client)
        self._receivers = ReceiverStates(self._client, [receiver.name for receiver in settings.receivers])
        destinations = ([KAFKA] if settings.kafka else []) + self._receivers.names
        self._engine = Engine(self._client, settings.profile, destinations, settings.cache_bytes)
        self._committer = BatchCommitter(
            self._engine, self._metrics, self.health, self._assignment, self._watermark
        )
        self.on_alerts(self._metrics.released)
        self._helper = Helper(settings.redis, settings.profile, destinations)
        self._scraper = Scraper(
            self._metrics, self._helper, self._assignment, self.health, settings.profile, settings.series_cap
        )
        self._metrics.registry.register(CacheCollector(self._engine.cache))
        self._metrics.registry.register(DeliveryCollector(self._receivers, self._assignment))
        self._metrics.registry.register(BridgeCollector(self._exported_bridges))

    def _exported_bridges(self) -> list[KnownBridge]:
        return Bridges(self._client).every(clock.now_s()) if self._assignment.exports_fleet_metrics else []

    def on_alerts(self, listener: Callable[[Sequence[Alert]], None]) -> None:
        self._engine.listeners.append(listener)

    def run(self, listener: socket.socket) -> None:
        """Until a signal, or `health.stopping`. Afterwards `health.fatal` says if it was a failure."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda *_: self.health.stopping.set())
        with self.health.watching("store check"):
            check_store(self._client)
        if self.health.fatal:
            return
        kafka, assignment, watermark = self._settings.kafka, self._assignment, self._watermark
        if not kafka and syncs_every_write(self._client) is False:
            _log.warning(
                "With no Kafka, Redis holds the only copy of an event, and this one may lose what it has "
                "acknowledged. Set appendonly yes and appendfsync always."
            )
        ticker = Ticker(self._engine, self._schedule, assignment, watermark, self._settings.profile.label)
        replayer = Replayer(self._engine, self._schedule, assignment, watermark)
        tasks = [
            BackgroundTask("store check", self._check_store, self.health, idle_s=1),
            BackgroundTask("tick", ticker, self.health, idle_s=0.25, watermark=watermark),
            BackgroundTask("replay", replayer, self.health, idle_s=0.25, watermark=watermark),
            BackgroundTask("memory trim", interpreter.return_free_memory, self.health, idle_s=10),
        ]
        deployment = kafka and Deployment(self._client, kafka)
        for receiver in self._settings.receivers:
            deliver: Callable[[], bool] = delivery_loop_for(receiver, self._client, self._settings.profile)
            if deployment:
                deliver = deployment.delivering(deliver)
            tasks.append(BackgroundTask(f"delivery to {receiver.name}", deliver, self.health, idle_s=0.5))
            self.on_alerts(tasks[-1].wake)
        with ExitStack() as stack:
            stack.callback(self._helper.close)
            submitter: EventSubmitter = StoreSubmitter(self._committer)
            if kafka and deployment:
                sink = StoreSink(self._client, self._committer, kafka, deployment)
                # Each has its own producer, so that an alert never queues behind an upload or an assessment.
                events, alerts, assessments = (stack.enter_context(Producer(kafka)) for _ in range(3))
                submitter = TopicSubmitter(events, kafka.events_topic, self._client)
                publish = deployment.publishing(OutboxPublisher(alerts, kafka, self._client))
                outbox = BackgroundTask("outbox", publish, self.health, idle_s=0.2)
                publisher = AssessmentPublisher(
                    assessments, kafka.assessments_topic, self._helper, self._schedule, assignment
                )
                tasks += (
                    outbox,
                    BackgroundTask("group check", deployment.check_group, self.health, idle_s=1),
                    BackgroundTask("claim to the store", deployment.renew_claim, self.health, idle_s=1),
                    BackgroundTask(
                        "topic check", partial(mend_topics, kafka, self.health), self.health, idle_s=5
                    ),
                    BackgroundTask(
                        "assessment publisher", publisher, self.health, idle_s=0.25, watermark=watermark
                    ),
                )
                self.on_alerts(outbox.wake)
            audit = ServiceAudit(submitter, self._fleet.trails, self._settings.access.tokens, self.health)
            tasks.append(BackgroundTask("audit", audit.send, self.health, idle_s=0.2))
            for task in tasks:
                task.start()
            stack.callback(self._stop, tasks)
            backend = Backend(
                self._fleet,
                submitter,
                self.health,
                self._metrics,
                self._scraper,
                kafka.hosts if kafka else None,
                self._settings.redis,
                self._receivers,
                Mappings(self._client),
                audit,
                Bridges(self._client),
            )
            stack.enter_context(serving(create_app(backend, self._settings.access), listener))
            interpreter.switch_threads_often()
            interpreter.collect_garbage_seldom()
            if kafka and deployment:
                asyncio.run(self._consume(kafka, sink, deployment))
            else:
                self.health.stopping.wait()

    def _check_store(self) -> bool:
        self._committer.refusals.note()
        check_store(self._client)
        check_writable(self._client)
        if not self._has_noted_profile:
            note_profile(self._client, self._settings.profile, self._started_s)
            self._fleet.trails.start_journal(self._started_s)
            self._has_noted_profile = True
        return False

    async def _consume(self, kafka: KafkaSettings, sink: StoreSink, deployment: Deployment) -> None:
        from gridvigil.streams.kafka.consumer.worker import consume

        stop = asyncio.Event()
        worker = asyncio.create_task(consume(kafka, sink, stop, deployment.membership))
        while not (worker.done() or self.health.stopping.is_set()):
            await asyncio.wait([worker], timeout=0.1)
        stop.set()
        with suppress(Stopping):
            await worker

    def _stop(self, tasks: Sequence[BackgroundTask]) -> None:
        self.health.stopping.set()
        for task in tasks:
            task.wake()
        deadline_s = time.monotonic() + 3
        for task in tasks:
            task.join(max(deadline_s - time.monotonic(), 0))
