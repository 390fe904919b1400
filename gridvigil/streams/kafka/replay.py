"""Reads a topic outside the consumer group, in the order in which it was sent."""

import heapq
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from kafka import KafkaConsumer, TopicPartition, errors

from gridvigil.streams.kafka.clients import open_client
from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.memory_cluster import API_VERSION, is_memory_cluster
from gridvigil.streams.kafka.offsets.position import KafkaRecord
from gridvigil.streams.kafka.topics import admin_client, is_hidden

_TIMEOUT_S = 20
_COORDINATOR_STARTING = (
    errors.CoordinatorNotAvailableError,
    errors.CoordinatorLoadInProgressError,
    errors.NotCoordinatorError,
)


class PartitionOffsets(NamedTuple):
    first: int
    end: int
    # The consumer group's committed offset, if it has one.
    committed: int | None


class TopicReplay:
    def __init__(self, settings: KafkaSettings, consumer: KafkaConsumer) -> None:
        self._settings, self._consumer = settings, consumer
        self._topic = settings.events_topic
        self._timeout_s = settings.timeout_s(_TIMEOUT_S)
        self._fetched: dict[int, deque[Any]] = {}

    def spans(self) -> dict[int, PartitionOffsets]:
        settings = self._settings
        if not (partitions := self._partitions(settings.events_topic)):
            raise KafkaUnavailable(f"Kafka at {settings.hosts} has no topic {settings.events_topic}.")
        committed = self._group_offsets()
        firsts, ends = self._consumer.beginning_offsets(partitions), self._consumer.end_offsets(partitions)
        # An offset past the end was committed before the topic was truncated.
        committed = {key: at for key, at in committed.items() if at <= ends.get(key, -1)}
        return {
            key.partition: PartitionOffsets(firsts[key], ends[key], committed.get(key)) for key in partitions
        }

    def newest(self, topic: str, most: int | None = None) -> Iterator[KafkaRecord]:
        """The last `most` records of each partition, or all. A topic that does not exist has none."""
        self._topic = topic
        if not (partitions := self._partitions(topic)):
            return iter(())
        firsts, ends = self._consumer.beginning_offsets(partitions), self._consumer.end_offsets(partitions)
        starts = firsts if most is None else {key: max(firsts[key], ends[key] - most) for key in partitions}
        ranges = {key.partition: (starts[key], ends[key]) for key in partitions if starts[key] < ends[key]}
        return (record for _, record in self.merged(ranges)) if ranges else iter(())

    def merged(self, ranges: Mapping[int, tuple[int, int]]) -> Iterator[tuple[int, KafkaRecord]]:
        """Each partition and record by timestamp, so an acknowledgement follows the readings before it."""
        self._fetched = {number: deque() for number in ranges}
        self._consumer.assign([self._topic_partition(number) for number in ranges])
        for number, (first, _) in ranges.items():
            self._consumer.seek(self._topic_partition(number), first)
        runs = [self._records(number, end) for number, (_, end) in ranges.items()]
        return heapq.merge(*runs, key=lambda item: item[1].timestamp)

    def _group_offsets(self) -> dict[TopicPartition, int]:
        group, deadline_s = self._settings.group_id, time.monotonic() + self._timeout_s
        with admin_client(self._settings, _TIMEOUT_S) as admin:
            while True:
                try:
                    offsets = admin.list_group_offsets(group)[group]
                    return {key: at.offset for key, at in offsets.items() if at.offset >= 0}
                except _COORDINATOR_STARTING:
                    if time.monotonic() > deadline_s:
                        raise
                    time.sleep(0.25)

    def _records(self, number: int, end: int) -> Iterator[tuple[int, KafkaRecord]]:
        topic_partition, fetched = self._topic_partition(number), self._fetched[number]
        deadline_s = time.monotonic() + self._timeout_s
        while True:
            while fetched and fetched[0].offset < end:
                yield number, fetched.popleft()
                deadline_s = time.monotonic() + self._timeout_s
            if fetched or self._consumer.position(topic_partition) >= end:
                return
            if time.monotonic() > deadline_s:
                raise errors.KafkaTimeoutError(f"no record from partition {number}")
            # Only this partition is fetched, so memory holds about one fetch of each.
            self._consumer.pause(*self._consumer.assignment())
            self._consumer.resume(topic_partition)
            for key, records in self._consumer.poll(timeout_ms=500, max_records=1 << 30).items():
                self._fetched[key.partition].extend(records)

    def _partitions(self, topic: str) -> list[TopicPartition]:
        numbers = self._consumer.partitions_for_topic(topic)
        # The consumer shows a topic that this account may not see as one that does not exist.
        if not numbers and is_hidden(self._settings, topic):
            raise errors.TopicAuthorizationFailedError(topic)
        return [TopicPartition(topic, number) for number in sorted(numbers or ())]

    def _topic_partition(self, number: int) -> TopicPartition:
        return TopicPartition(self._topic, number)


@contextmanager
def open_replay(settings: KafkaSettings) -> Iterator[TopicReplay]:
    """Raises `KafkaUnavailable`, then or while reading."""
    try:
        consumer = open_client(
            KafkaConsumer,
            settings,
            api_version=API_VERSION if is_memory_cluster(settings) else None,
            bootstrap_timeout_ms=int(settings.timeout_s(10) * 1000),
            metrics_enabled=False,
            **settings.fetch_options(),
        )
        try:
            yield TopicReplay(settings, consumer)
        finally:
            consumer.close(timeout_ms=1000)
    except (errors.KafkaError, OSError) as error:
        raise KafkaUnavailable(settings.explain(error)) from error
