"""Publishes alerts and rejections from the outbox, and the assessments that have changed."""

import logging
import time
from collections.abc import Sequence
from functools import lru_cache

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.producer import Message, MessagesRefused, Producer, Shorten
from gridvigil.streams.store.commit import KAFKA
from gridvigil.streams.store.lease import Lease
from gridvigil.streams.store.outbox import Entry, Outbox
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server.connection import Redis
from gridvigil.streams.worker.assignment import Assignment
from gridvigil.streams.worker.background.shortening import (
    shorter_alert,
    shorter_assessment,
    shorter_rejection,
)
from gridvigil.streams.worker.helper.process import Helper

_log = logging.getLogger(__name__)
# Few enough that a scrape never waits long for the helper.
_ASSESSMENTS_AT_A_TIME = 40


class OutboxPublisher:
    def __init__(self, producer: Producer, settings: KafkaSettings, client: Redis) -> None:
        self._producer, self._settings, self._outbox = producer, settings, Outbox(client, KAFKA)
        # Not renewed, so that another worker takes over from one that cannot reach Kafka.
        self._lease = Lease(client, KAFKA, lasts_s=5, renewed=False)
        # The outbox hands over the same entries until all are delivered. These need not be sent again.
        self._sent: set[Entry] = set()

    def __call__(self) -> bool:
        if not self._outbox.depth()[0]:
            return False
        with self._lease.turn() as ours:
            return ours and self._outbox.drain(self._send) > 0

    def _send(self, entries: Sequence[Entry]) -> None:
        self._sent &= set(entries)
        alerts = [entry for entry in entries if entry.topic == "alerts" and entry not in self._sent]
        try:
            self._producer.send(_messages(self._settings.alerts_topic, alerts), _logged(shorter_alert))
        except MessagesRefused as refusal:
            # No alert is ever dropped. A topic that refuses the shortest form takes none, so all wait.
            self._sent.update(entry for index, entry in enumerate(alerts) if index not in refusal.reasons)
            raise
        self._sent.update(alerts)
        rejections = [entry for entry in entries if entry.topic == "rejected"]
        try:
            self._producer.send(
                _messages(self._settings.rejected_topic, rejections), _logged(shorter_rejection)
            )
        except MessagesRefused as refusal:
            _log.error("%s The rejected events stay on the events topic.", refusal)
        self._sent.clear()


def _messages(topic: str, entries: Sequence[Entry]) -> list[Message]:
    return [(topic, entry.key or None, entry.value) for entry in entries]


def _logged(shorten: Shorten) -> Shorten:
    def logged(message: Message) -> Message | None:
        _warn_of_shortening(message[0], int(time.monotonic() // 600))
        return shorten(message)

    return logged


@lru_cache(maxsize=8)
def _warn_of_shortening(topic: str, period: int) -> None:
    """The cache makes it once for each topic and period."""
    _log.warning(
        "Shortening messages that are too large for %s. The API has them whole. "
        "Raise the topic's max.message.bytes, or the client property max.request.size.",
        topic,
    )


class AssessmentPublisher:
    """Publishes each changed asset's newest assessment. Changes that come faster than this are merged."""

    def __init__(
        self, producer: Producer, topic: str, helper: Helper, schedule: Schedule, assignment: Assignment
    ) -> None:
        self._producer, self._topic, self._helper = producer, topic, helper
        self._schedule, self._assignment = schedule, assignment

    def __call__(self) -> bool:
        waiting = self._schedule.unpublished(self._assignment.own(self._schedule.shards()))
        shard = max(waiting, key=waiting.__getitem__, default=None)
        if shard is None or not waiting[shard]:
            return False
        versions = self._schedule.some_unpublished(shard, _ASSESSMENTS_AT_A_TIME)
        assessments = self._helper.assessments(list(versions))
        # A deleted asset has none, which removes it from the compacted topic.
        messages = [(self._topic, name.encode(), assessments.get(name)) for name in versions]
        try:
            self._producer.send(messages, _logged(shorter_assessment))
        except MessagesRefused as refusal:
            _log.error("%s The assessment is tried again when it next changes.", refusal)
        self._schedule.published(shard, versions)
        return True
