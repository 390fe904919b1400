"""The shared broker creates any topic that a client lets it, as brokers do by default."""

import asyncio

import confluent_kafka
import pytest
from confluent_kafka.admin import AdminClient

from gridvigil.ingest.senders import KafkaSender
from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.consumer.client import group_consumer
from gridvigil.streams.kafka.memory_cluster import is_memory_cluster
from gridvigil.streams.kafka.producer import Producer
from gridvigil.streams.kafka.replay import open_replay
from gridvigil.streams.kafka.topics import describe_events_topic
from tests.support.services import wait_until

pytestmark = pytest.mark.services


def produce(settings):
    with Producer(settings, timeout_s=2) as producer, pytest.raises(KafkaUnavailable):
        producer.send([(settings.alerts_topic, b"T1", b"{}")])


def consume(settings):
    async def subscribe():
        async with group_consumer(settings) as consumer:
            consumer.subscribe([settings.events_topic])
            await consumer.getmany(timeout_ms=1000)

    asyncio.run(subscribe())


def replay(settings):
    with open_replay(settings) as log, pytest.raises(KafkaUnavailable, match="has no topic"):
        log.spans()


def ask(settings):
    assert not is_memory_cluster(settings)
    assert describe_events_topic(settings).partitions is None
    KafkaSender(settings).register()


@pytest.mark.parametrize("use", [produce, consume, replay, ask])
def test_no_client_has_the_broker_create_a_topic(kafka, prefix, use):
    use(KafkaSettings(kafka.hosts, prefix))

    # The broker creates topics in the order asked, so once this one is there, ours would be too.
    admin, control = AdminClient({"bootstrap.servers": kafka.hosts}), f"{prefix}.control"
    confluent_kafka.Producer({"bootstrap.servers": kafka.hosts}).list_topics(control, 60)
    wait_until(lambda: control in admin.list_topics(timeout=60).topics, what="the broker to create a topic")
    assert [name for name in admin.list_topics(timeout=60).topics if name.startswith(prefix)] == [control]
