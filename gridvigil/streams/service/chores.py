"""The work that no event sets off: ticks, and publishing what commits left in the outbox."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

from gridvigil.streams.codec import to_json
from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.producer import Message, MessagesRefused, Producer, Shorten
from gridvigil.streams.kafka.topics import check_topics, ensure_topics
from gridvigil.streams.processing.assessment import assessment_of
from gridvigil.streams.service.engine import Engine
from gridvigil.streams.service.health import Health
from gridvigil.streams.service.pace import Pace
from gridvigil.streams.service.share import Share
from gridvigil.streams.service.shortening import shorter_alert, shorter_assessment, shorter_rejection
from gridvigil.streams.store.live import Live
from gridvigil.streams.store.outbox import Entry, Outbox
from gridvigil.streams.store.schedule import Schedule

_log = logging.getLogger(__name__)
# Few enough that events never wait long behind them.
_ASSETS_AT_A_TIME = 8
_TOPIC_CHECK_S = 25


class Chore(threading.Thread):
    """Repeats `step`, which says whether it found work. With `share`, it gives way to waiting events."""

    def __init__(
        self, name: str, step: Callable[[], bool], health: Health, idle_s: float, share: Share | None = None
    ) -> None:
        super().__init__(name=name, daemon=True)
        self._step, self._health, self._idle_s, self._share = step, health, idle_s, share
        self._wake = threading.Event()

    def wake(self, *_: object) -> None:
        self._wake.set()

    def run(self) -> None:
        pace = self._share and Pace(self._share, least=0.5)
        while not self._health.stopping.is_set():
            self._wake.clear()
            if pace:
                pace.begin()
            if (worked := self._try()) is None:
                self._health.stopping.wait(1)
            elif not worked:
                self._wake.wait(self._idle_s)
            elif pace:
                self._health.stopping.wait(pace.rest_s())

    def _try(self) -> bool | None:
        try:
            with self._health.watching(self.name):
                return self._step()
        except KafkaUnavailable as error:
            self._health.report(self.name, str(error))
        except Exception as error:
            _log.exception("The %s failed", self.name)
            self._health.report(self.name, f"the {self.name} failed with {type(error).__name__}")
        return None


class Ticker:
    def __init__(self, engine: Engine, schedule: Schedule, share: Share, profile_label: str) -> None:
        self._engine, self._schedule, self._share, self._label = engine, schedule, share, profile_label

    def __call__(self) -> bool:
        shards, now_s = self._share.own(self._schedule.shards()), self._share.clock_s
        self._schedule.use_profile(shards, self._label)
        names = self._schedule.due(shards, now_s, _ASSETS_AT_A_TIME) if now_s > 0 else []
        if names:
            self._engine.tick(names, now_s)
        return bool(names)


def mend_topics(settings: KafkaSettings, health: Health) -> bool:
    """Checks the topics, and then waits until that is due again or something goes wrong.

    To the clients, a topic that has gone is only a timeout, which they would wait out for ever.
    """
    # At start, this leaves the consumer time to create them.
    if health.problems and health.stopping.wait(3):
        return False
    with suppress(KafkaUnavailable):  # The consumer reports that.
        warnings = check_topics(settings)
        if any(warning.check == "missing" for warning in warnings):
            for topic in ensure_topics(settings, timeout_s=5):
                _log.warning("Created %s, which was missing.", topic)
            warnings = check_topics(settings)
        health.warn_of(warnings)
        for _ in range(_TOPIC_CHECK_S):
            if health.problems or health.stopping.wait(1):
                break
    return False


class Publisher:
    def __init__(self, producer: Producer, settings: KafkaSettings, outbox: Outbox) -> None:
        self._producer, self._settings, self._outbox = producer, settings, outbox
        # The outbox hands over the same entries until all are through, and these need not go again.
        self._sent: set[Entry] = set()

    def __call__(self) -> bool:
        return self._outbox.drain(self._send) > 0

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

    def __init__(self, producer: Producer, topic: str, live: Live, schedule: Schedule, share: Share) -> None:
        self._producer, self._topic, self._live = producer, topic, live
        self._schedule, self._share = schedule, share

    def __call__(self) -> bool:
        waiting = self._schedule.unpublished(self._share.own(self._schedule.shards()))
        shard = max(waiting, key=waiting.__getitem__, default=None)
        if shard is None or not waiting[shard]:
            return False
        versions = self._schedule.some_unpublished(shard, _ASSETS_AT_A_TIME)
        assets = self._live.assets_named(list(versions))
        assessments = {asset.history.asset: to_json(assessment_of(asset)) for asset in assets}
        # A deleted asset has none, which removes it from the compacted topic.
        messages = [(self._topic, name.encode(), assessments.get(name)) for name in versions]
        try:
            self._producer.send(messages, _logged(shorter_assessment))
        except MessagesRefused as refusal:
            _log.error("%s The assessment is tried again when it next changes.", refusal)
        self._schedule.published(shard, versions)
        return True
