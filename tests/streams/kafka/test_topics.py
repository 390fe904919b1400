import threading

import pytest
from confluent_kafka.admin import AdminClient, ConfigResource

from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.topics import ensure_topics
from tests.support.services import free_port, wait_until


@pytest.mark.services
def test_events_are_kept_for_ever_and_assessments_compacted(kafka, settings):
    admin = AdminClient({"bootstrap.servers": kafka.hosts})

    def config(topic, name):
        (described,) = admin.describe_configs([ConfigResource("topic", topic)]).values()
        return described.result()[name].value

    assert config(settings.events_topic, "retention.ms") == "-1"
    assert config(settings.assessments_topic, "cleanup.policy") == "compact"
    assert len(admin.list_topics(timeout=30).topics[settings.alerts_topic].partitions) == 2
    assert ensure_topics(settings) == []


@pytest.mark.services
def test_too_many_replicas_are_explained(kafka, prefix):
    with pytest.raises(KafkaUnavailable, match="InvalidReplicationFactor"):
        ensure_topics(KafkaSettings(kafka.hosts, prefix, replication=3))


def test_a_dead_broker_is_named_and_leaves_no_thread():
    before, hosts = set(threading.enumerate()), f"127.0.0.1:{free_port()}"
    with pytest.raises(KafkaUnavailable, match=hosts):
        ensure_topics(KafkaSettings(hosts, tls=True), timeout_s=0.3)
    wait_until(lambda: set(threading.enumerate()) <= before, 10)
