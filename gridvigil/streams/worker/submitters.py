"""How events get in: straight into the store, or by way of the events topic."""

import threading
import time
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Protocol

from gridvigil.models.ages import DAY_S
from gridvigil.streams.assets.no_effect import is_feed_reading
from gridvigil.streams.events.event import EventPlace, Refused, Rejection
from gridvigil.streams.events.limits import MAX_EVENT_BYTES
from gridvigil.streams.kafka.producer import Message, MessagesRefused, Producer
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.store.offsets import stored_offsets
from gridvigil.streams.store.server.connection import Redis, StoreUnavailable
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.committer import BatchCommitter
from gridvigil.system import clock

_BATCH = 2000
CATCH_UP_S = 20
# About 25 ms of a worker's time. A sample, or any other event, takes as long as several readings.
_OLD_READINGS_AT_A_TIME, _READINGS_TO_A_SAMPLE = 250, 8
_LONGEST_PACING_S = 1
Messages = Iterable[tuple[bytes, EventPlace]]


class Receipt:
    def __init__(self) -> None:
        self.accepted = 0
        self.rejected: list[Rejection] = []
        self.parser = Parser()


class EventSubmitter(Protocol):
    def submit(self, messages: Messages) -> Receipt:
        """Returns once the good events are durable. Raises `StoreUnavailable` or `KafkaUnavailable`."""

    def catch_up(self, within_s: float = CATCH_UP_S) -> bool:
        """Waits a little for the state to hold all that was submitted. False if it does not yet."""


class StoreSubmitter:
    def __init__(self, committer: BatchCommitter) -> None:
        self._committer, self._watermark = committer, committer.watermark
        self._lock = threading.Lock()
        self._loading = 0

    def submit(self, messages: Messages) -> Receipt:
        receipt, pending = Receipt(), iter(messages)
        while chunk := list(islice(pending, _BATCH)):
            batch = Batch(clock.now_s())
            for raw, place in chunk:
                batch.read(receipt.parser, raw, (place.file, place.line, None, None, None))
            bulk = len(chunk) >= _BATCH // 4
            if bulk:
                self._pause_watermark(1)
            try:
                rejections = self._committer.commit(batch, batch.now_s)
            finally:
                if bulk:
                    timer = threading.Timer(2, self._pause_watermark, [-1])
                    timer.daemon = True
                    timer.start()
            receipt.accepted += len(chunk) - len(rejections)
            receipt.rejected += rejections
        self._committer.metrics.note_unknown(receipt.parser.unknown_fields.copy())
        return receipt

    def catch_up(self, within_s: float = CATCH_UP_S) -> bool:
        return True

    def _pause_watermark(self, change: int) -> None:
        """During a bulk load, ticks lag by up to ten minutes, so that none assesses half a history."""
        with self._lock:
            self._loading += change
            paused_s = max(self._watermark.time_s, clock.now_s() - 600)
            self._watermark.caught_up_s, self._watermark.behind = (
                paused_s if self._loading else None,
                bool(self._loading),
            )


class TopicSubmitter:
    def __init__(self, producer: Producer, topic: str, client: Redis) -> None:
        self._producer, self._topic, self._client = producer, topic, client

    def submit(self, messages: Messages) -> Receipt:
        """Old history goes a little at a time, as the workers take it, so that no live event queues long."""
        receipt, now_s, is_paced = Receipt(), clock.now_s(), True
        chunk: list[tuple[Message, EventPlace]] = []
        work = 0
        for raw, place in messages:
            key = None
            try:
                event = receipt.parser.parse(raw, now_s)
                key, receipt.accepted = event.asset.encode(), receipt.accepted + 1
                if is_paced and event.time_s < now_s - DAY_S:
                    work += 1 if is_feed_reading(event.kind, event.source) else _READINGS_TO_A_SAMPLE
            except Refused as refusal:
                receipt.rejected.append(Rejection.at(place, str(refusal)))
            # Bad ones go too: the worker counts them and puts them on the rejected topic.
            chunk.append(((self._topic, key, raw[: MAX_EVENT_BYTES + 1]), place))
            if len(chunk) >= _BATCH or work >= _OLD_READINGS_AT_A_TIME:
                self._send(chunk, receipt)
                if work >= _OLD_READINGS_AT_A_TIME:
                    is_paced = self._has_caught_up()
                chunk, work, now_s = [], 0, clock.now_s()
        self._send(chunk, receipt)
        return receipt

    def _has_caught_up(self) -> bool:
        """Kafka takes events while the workers or Redis are away, and the reply must not wait for them."""
        try:
            return self.catch_up(_LONGEST_PACING_S)
        except StoreUnavailable:
            return False

    def _send(self, chunk: Sequence[tuple[Message, EventPlace]], receipt: Receipt) -> None:
        try:
            self._producer.send(message for message, _ in chunk)
        except MessagesRefused as refusal:
            for index, reason in refusal.reasons.items():
                (_, key, _), place = chunk[index]
                if key is not None:  # One with no key has been rejected already.
                    receipt.accepted -= 1
                    receipt.rejected.append(Rejection.at(place, reason))

    def catch_up(self, within_s: float = CATCH_UP_S) -> bool:
        ends, deadline_s = dict(self._producer.ends), time.monotonic() + within_s
        while True:
            taken = stored_offsets(self._client)
            if all(taken.get(partition, 0) >= end for (_, partition), end in ends.items()):
                return True
            if time.monotonic() > deadline_s:
                return False
            time.sleep(0.005)
