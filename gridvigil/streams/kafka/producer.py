"""Sends messages, and returns only when every replica in sync has them."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile
from typing import Self

from kafka import KafkaProducer, errors

from gridvigil.streams.kafka.clients import close_now, fatal_error, open_client
from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.memory_cluster import API_VERSION, is_memory_cluster

Message = tuple[str, bytes | None, bytes | None]
"""Topic, key and value. A key with no value deletes that key from a compacted topic."""
Shorten = Callable[[Message], Message | None]
"""Returns a smaller message to try in place of one that is too large. Repeated calls must end in None."""

_TOO_LARGE = (errors.MessageSizeTooLargeError, errors.RecordListTooLargeError)
_REFUSALS = (*_TOO_LARGE, errors.InvalidRecordError)


class MessagesRefused(KafkaUnavailable):
    """Kafka refused the messages at the indexes in `reasons`. It has accepted all the others."""

    def __init__(self, reasons: dict[int, str]) -> None:
        super().__init__(reasons[min(reasons)])
        self.reasons = reasons


class Producer:
    """Safe to share between threads. It connects at the first send, and again after a failure."""

    def __init__(self, settings: KafkaSettings, timeout_s: float = 10) -> None:
        self._settings = settings
        self._timeout_s = settings.timeout_s(timeout_s)
        properties, timeout_ms = settings.properties, int(self._timeout_s * 1000)
        self._block_ms = properties.max_block_ms or timeout_ms
        self._delivery_ms = properties.delivery_timeout_ms or timeout_ms + properties.linger_ms
        self._lock = threading.Lock()
        self._client: KafkaProducer | None = None
        # By topic and partition, the offset that follows the last message sent.
        self.ends: dict[tuple[str, int], int] = {}

    def send(self, messages: Iterable[Message], shorten: Shorten | None = None) -> None:
        """Messages with the same topic and key keep their order.

        Raises KafkaUnavailable when connecting, or the next acknowledgement, takes over `timeout_s`.
        Some of the messages may have arrived even so. Raises MessagesRefused once all others have arrived.
        """
        unsent = dict(enumerate(messages))
        if not unsent or self._attempt(unsent, list(unsent)) is None:
            return
        # A refusal fails all that the client holds, other threads' messages too. So only a client that
        # nobody shares can tell which message was refused.
        with Producer(self._settings, self._timeout_s) as unshared:
            unshared.ends = self.ends
            reasons = unshared._send_isolating_refusals(unsent, shorten)
        if reasons:
            raise MessagesRefused(reasons)

    def close(self) -> None:
        self._discard(self._client)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send_isolating_refusals(self, unsent: dict[int, Message], shorten: Shorten | None) -> dict[int, str]:
        """Returns the refusals. A message larger than any that its topic has accepted is sent alone."""
        reasons = {}
        largest_accepted: dict[str, int] = {}
        # Each refusal by the broker costs a new connection, so no size is tried twice.
        smallest_refused: dict[str, float] = {}

        def fits(index: int) -> bool:
            return _size(unsent[index]) <= largest_accepted.get(unsent[index][0], -1)

        while unsent:
            if run := list(takewhile(fits, unsent)):
                if self._attempt(unsent, run):
                    largest_accepted.clear()
                continue
            index, message = next(iter(unsent.items()))
            topic, size = message[0], _size(message)
            if size < smallest_refused.get(topic, math.inf):
                refusal = self._attempt(unsent, [index])
                if refusal is None:
                    largest_accepted[topic] = size
                    continue
                if not isinstance(refusal, _TOO_LARGE):
                    reasons[index] = f"{topic} refused a message. {self._settings.explain(refusal)}"
                    del unsent[index]
                    continue
                smallest_refused[topic] = size
            if shorten and (shorter := shorten(message)):
                unsent[index] = shorter
            else:
                reasons[index] = (
                    f"A message of {size} bytes is too large for {topic}. "
                    "Raise the topic's max.message.bytes, or the client property max.request.size."
                )
                del unsent[index]
        return reasons

    def _attempt(self, unsent: dict[int, Message], indexes: Sequence[int]) -> BaseException | None:
        """Sends `unsent` at `indexes`, and removes those that arrive. Returns any refusal."""
        pending, refusal = {}, None
        with self._kafka_errors(unsent[indexes[0]][0]):
            client = self._connected()
            try:
                for index in indexes:
                    topic, key, value = unsent[index]
                    try:
                        pending[index] = client.send(topic, key=key, value=value)
                    except errors.MessageSizeTooLargeError as error:  # The client's own limit.
                        refusal = error
                        break
                for future in pending.values():
                    future.get(self._delivery_ms / 1000)
            except (errors.KafkaError, OSError) as error:
                refusal = fatal_error(client) or error
                self._discard(client)
                if not isinstance(refusal, _REFUSALS):
                    raise
        for index, future in pending.items():
            if future.succeeded():
                sent = future.value
                self.ends[sent.topic, sent.partition] = sent.offset + 1
                del unsent[index]
        return refusal

    @contextmanager
    def _kafka_errors(self, topic: str) -> Iterator[None]:
        try:
            yield
        except (errors.KafkaError, OSError) as error:
            raise KafkaUnavailable(f"Cannot send to {topic}. {self._settings.explain(error)}") from error

    def _connected(self) -> KafkaProducer:
        deadline = time.monotonic() + self._block_ms / 1000
        # Callers must not queue for a whole timeout each behind one that is trying a dead broker.
        if not self._lock.acquire(timeout=self._block_ms / 1000):
            raise errors.KafkaTimeoutError("still connecting")
        try:
            if self._client is None:
                properties = self._settings.properties
                self._client = open_client(
                    KafkaProducer,
                    self._settings,
                    api_version=API_VERSION if is_memory_cluster(self._settings) else None,
                    acks="all",
                    enable_idempotence=True,
                    linger_ms=properties.linger_ms,
                    max_request_size=properties.max_request_size,
                    # The client would send a full batch even if it were larger than a request may be.
                    batch_size=min(properties.batch_size, properties.max_request_size),
                    bootstrap_timeout_ms=max(500, int((deadline - time.monotonic()) * 1000)),
                    max_block_ms=self._block_ms,
                    request_timeout_ms=int(self._timeout_s * 1000),
                    # We apply our own timeout to each acknowledgement. A long upload may queue for longer.
                    delivery_timeout_ms=max(120_000, self._delivery_ms),
                    reconnect_backoff_max_ms=1000,
                    metrics_enabled=False,
                )
            return self._client
        finally:
            self._lock.release()

    def _discard(self, client: KafkaProducer | None) -> None:
        """Drop what a failed client still holds, or it could arrive after messages sent later."""
        if client is None:
            return
        if client is self._client:
            self._client = None
        close_now(client)


def _size(message: Message) -> int:
    return len(message[1] or b"") + len(message[2] or b"")
