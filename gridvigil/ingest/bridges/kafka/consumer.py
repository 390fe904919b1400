"""Reads other topics, and commits an offset only once the events before it are durable.

One bridge reads every partition, so that a sample's gases meet whatever their keys.
"""

import logging
import threading
import time
from collections.abc import Sequence
from typing import Any

from kafka import KafkaConsumer, OffsetAndMetadata, TopicPartition, errors

from gridvigil.ingest.bridges.core.bridge import Bridge
from gridvigil.ingest.bridges.core.errors import BridgeError, BridgeStopped, one_line
from gridvigil.ingest.bridges.kafka.avro import AvroDecoder, RegistryUnavailable, is_framed
from gridvigil.ingest.bridges.messages.reader import Message, MessageReader
from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.streams.kafka.clients import open_client
from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.topics import admin_client
from gridvigil.system import clock

_log = logging.getLogger(__name__)
_MESSAGES_AT_A_TIME = 2000
# A poll does not fail when the brokers are gone, and does not find new partitions.
_CHECK_EVERY_S = 10
_TIMEOUT_S = 10
# A later timestamp is in another unit.
_LATEST_MS = 10**13
# A dry run begins this far from the end of each partition.
_SHOWN_MESSAGES = 20
_REGISTRY = "The schema registry"
_REFUSALS = errors.AuthorizationError, errors.SaslAuthenticationFailedError


class KafkaBridge:
    def __init__(
        self,
        settings: KafkaSettings,
        topics: Sequence[str],
        group: str,
        bridge: Bridge,
        avro: AvroDecoder | None,
    ) -> None:
        self._settings, self._topics, self._group, self._bridge, self._avro = (
            settings,
            topics,
            group,
            bridge,
            avro,
        )
        self._reader, self._source = MessageReader(bridge, "Kafka"), ", ".join(topics)
        self._timeout_ms = int(settings.timeout_s(_TIMEOUT_S) * 1000)
        # Whether the topic is known not to be Avro alone. If so, a stray message must not stop the bridge.
        self._fits = self._has_connected = False

    def run(self) -> None:
        bridge = self._bridge
        while not bridge.stop.is_set():
            try:
                group = None if bridge.dry_run else self._group
                options = self._settings.fetch_options()
                consumer = open_client(
                    KafkaConsumer,
                    self._settings,
                    group_id=group,
                    bootstrap_timeout_ms=self._timeout_ms,
                    metrics_enabled=False,
                    **options,
                )
                try:
                    self._consume(consumer)
                finally:
                    consumer.close(autocommit=False, timeout_ms=1000)
            except (errors.KafkaError, OSError, KafkaUnavailable) as error:
                why = str(error) if isinstance(error, KafkaUnavailable) else self._settings.explain(error)
                if (
                    isinstance(error.__cause__ if isinstance(error, KafkaUnavailable) else error, _REFUSALS)
                    and not self._has_connected
                ):
                    raise BridgeError(why) from None
                bridge.status.set_source(self._source, why)
                bridge.flush()
                bridge.stop.wait(1)

    def _consume(self, consumer: KafkaConsumer) -> None:
        bridge, checked_s, assigned = self._bridge, -float("inf"), list[TopicPartition]()
        while not bridge.stop.is_set():
            if time.monotonic() - checked_s > (_CHECK_EVERY_S if assigned else 1):
                if (partitions := self._partitions()) != assigned:
                    self._assign(consumer, assigned := partitions)
                bridge.status.set_source(self._source, None)
                checked_s, self._has_connected = time.monotonic(), True
            if not assigned:
                bridge.stop.wait(0.2)
            elif fetched := consumer.poll(timeout_ms=200, max_records=_MESSAGES_AT_A_TIME):
                records = [each for of_partition in fetched.values() for each in of_partition]
                self._fits |= any(each.value and not is_framed(each.value, each.headers) for each in records)
                for record in sorted(records, key=lambda each: each.timestamp):
                    self._take(record)
                self._wait_until_durable()
                if not bridge.dry_run:
                    offsets = {
                        key: OffsetAndMetadata(its[-1].offset + 1, "", -1) for key, its in fetched.items()
                    }
                    consumer.commit(offsets, timeout_ms=self._timeout_ms)
            bridge.flush()

    def _partitions(self) -> list[TopicPartition]:
        with admin_client(self._settings, _TIMEOUT_S) as admin:
            described = admin.describe_topics(list(self._topics))
        partitions = []
        for topic in described:
            if topic["error_code"] == errors.TopicAuthorizationFailedError.errno:
                raise errors.TopicAuthorizationFailedError(topic["name"])
            problem = None if topic["partitions"] else "there is no such topic yet"
            self._bridge.status.set_problem(f"The topic {topic['name']}", problem)
            partitions += [
                TopicPartition(topic["name"], each["partition_index"]) for each in topic["partitions"]
            ]
        return sorted(partitions)

    def _assign(self, consumer: KafkaConsumer, partitions: list[TopicPartition]) -> None:
        consumer.assign(partitions)
        if not partitions:
            return
        firsts = consumer.beginning_offsets(partitions, timeout_ms=self._timeout_ms)
        ends = consumer.end_offsets(partitions, timeout_ms=self._timeout_ms)
        for key in partitions:
            first, end = firsts[key], ends[key]
            if self._bridge.dry_run:
                consumer.seek(key, max(first, end - _SHOWN_MESSAGES))
                continue
            committed = consumer.committed(key, timeout_ms=self._timeout_ms)
            self._fits |= committed is not None
            if committed is not None and committed < first:
                self._bridge.status.count("events_lost", first - committed)
                _log.error(
                    "Kafka dropped %d messages of %s before they were read", first - committed, key.topic
                )
                consumer.commit({key: OffsetAndMetadata(first, "", -1)}, timeout_ms=self._timeout_ms)
            # An offset past the end is from a topic of the same name that was deleted.
            consumer.seek(key, committed if committed is not None and first <= committed <= end else first)
        _log.info("%s", one_line(f"Subscribed to {', '.join(self._topics)}: {len(partitions)} partitions"))

    def _take(self, record: Any) -> None:
        if record.value is None:
            return
        key = (record.key or b"").decode(errors="replace")
        time_s = record.timestamp / 1000 if 0 < record.timestamp < _LATEST_MS else clock.now_s()
        is_text = key.isprintable() and "\ufffd" not in key
        message = Message(
            record.topic,
            record.value,
            time_s,
            key if key and is_text else None,
            (record.partition, record.offset),
        )
        try:
            if is_framed(record.value, record.headers):
                message = message._replace(payload=self._from_avro(record))
        except BadCell as error:
            self._reader.set_aside(message, str(error))
        else:
            self._reader.take(message)

    def _from_avro(self, record: Any) -> bytes:
        if self._avro is None:
            fault = "its messages look like Avro. Give --schema-registry."
            raise BadCell(fault) if self._fits else BridgeError(f"{record.topic}: {fault}")
        while True:
            try:
                payload = self._avro.as_json(record.value, record.headers)
            except RegistryUnavailable as error:
                self._bridge.status.set_problem(_REGISTRY, f"{error}. Waiting for it.")
                if self._bridge.stop.wait(2):
                    raise BridgeStopped from None
            else:
                self._bridge.status.set_problem(_REGISTRY, None)
                return payload

    def _wait_until_durable(self) -> None:
        durable = threading.Event()
        self._bridge.flush(durable.set)
        while not durable.wait(0.2):
            if self._bridge.stop.is_set():
                raise BridgeStopped
            self._bridge.flush()
