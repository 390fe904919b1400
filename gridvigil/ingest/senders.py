"""Sends events to a service, by Kafka or by HTTP, and returns only when they are durable."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import msgspec

from gridvigil.ingest.client import ServiceClient, ServiceError, decoded
from gridvigil.ingest.comparison import ImportComparison
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.identity.results import RegisterList
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable

_BODY_BYTES = 4 * 1024 * 1024


class Sender(Protocol):
    def send(self, events: Sequence[tuple[str, bytes]]) -> dict[int, str]:
        """Takes each event's asset and JSON. Gives the reason for any that was refused, by its index.

        Raises `ServiceError`, after which sending the same events again is harmless.
        """

    def close(self) -> None: ...


class Destination(Sender, Protocol):
    """A sender that can also tell what the service holds. Both methods may raise `ServiceError`."""

    def register(self, up_to_date: bool = False) -> Register:
        """`up_to_date` waits a little for the workers to take what was sent just before."""

    def compare(self, events: Sequence[bytes]) -> ImportComparison | None:
        """A change's line is its event's position in `events`, from 1. None if this sender cannot compare."""


class KafkaSender:
    def __init__(self, settings: KafkaSettings) -> None:
        from gridvigil.streams.kafka.producer import Producer

        self._settings, self._producer, self._has_topic = settings, Producer(settings), False

    def send(self, events: Sequence[tuple[str, bytes]]) -> dict[int, str]:
        from gridvigil.streams.kafka.producer import MessagesRefused
        from gridvigil.streams.kafka.topics import ensure_topics

        topic = self._settings.events_topic
        try:
            if not self._has_topic:
                # The workers create the other topics. A feed's account has no right to them.
                ensure_topics(self._settings, only=topic)
                self._has_topic = True
            self._producer.send((topic, asset.encode() or None, raw) for asset, raw in events)
        except MessagesRefused as refusal:
            return refusal.reasons
        except KafkaUnavailable as error:
            self._has_topic = False
            raise ServiceError(str(error), retry=True) from error
        return {}

    def register(self, up_to_date: bool = False) -> Register:
        from gridvigil.ingest.identity.from_topics import register_on_topics
        from gridvigil.streams.kafka.replay import open_replay

        connected = False
        try:
            with open_replay(self._settings) as replay:
                connected = True
                return register_on_topics(replay, self._settings)
        except KafkaUnavailable as error:
            # A feed's account may have no right to read, and waiting would not give it one.
            raise ServiceError(str(error), retry=not connected) from error

    def compare(self, events: Sequence[bytes]) -> ImportComparison | None:
        return None

    def close(self) -> None:
        self._producer.close()


class HttpSender:
    def __init__(self, client: ServiceClient) -> None:
        self._client = client

    def send(self, events: Sequence[tuple[str, bytes]]) -> dict[int, str]:
        if len(events) > 1 and sum(len(raw) for _, raw in events) > _BODY_BYTES:
            half = len(events) // 2
            return self.send(events[:half]) | {half + at: why for at, why in self.send(events[half:]).items()}
        answer = self._client.post("/api/v1/events", _lines(raw for _, raw in events))
        return {(each.line or 1) - 1: each.reason for each in decoded(answer, _RejectedEvents).rejected}

    def register(self, up_to_date: bool = False) -> Register:
        answer = self._client.get("/api/v1/register", up_to_date=up_to_date)
        return Register(decoded(answer, RegisterList).items)

    def compare(self, events: Sequence[bytes]) -> ImportComparison | None:
        return decoded(self._client.post("/api/v1/imports/compare", _lines(events)), ImportComparison)

    def close(self) -> None:
        self._client.close()


class _RejectedEvents(msgspec.Struct):
    """The part of the reply to `POST /events` that a sender needs."""

    rejected: list[Rejection]


def _lines(events: Iterable[bytes]) -> bytes:
    # In JSON a line break is only ever white space.
    return b"\n".join(raw.replace(b"\n", b" ").replace(b"\r", b" ") for raw in events)
