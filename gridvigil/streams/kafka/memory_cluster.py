"""librdkafka's in-memory cluster, for the demo and quick tests.

It speaks the Kafka protocol on loopback, has no admin API, keeps only the last few megabytes of each
partition and forgets everything on exit.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.topic_checks import wanted_configs

API_VERSION = (2, 1)
"""kafka-python must be told this: it cannot work out the cluster's version."""


@contextmanager
def memory_cluster(prefix: str = "gridvigil") -> Iterator[KafkaSettings]:
    """Run a cluster, in which each of our topics has four partitions."""
    from confluent_kafka import Producer

    owner = Producer({"test.mock.num.brokers": 1, "log_level": 0})
    try:
        broker = next(iter(owner.list_topics(timeout=30).brokers.values()))
        settings = KafkaSettings(f"{broker.host}:{broker.port}", prefix=prefix, partitions=4, in_memory=True)
        for topic in wanted_configs(settings):
            owner.list_topics(topic, timeout=30)  # Asking about a topic creates it.
        yield settings
    finally:
        owner.close()


def is_memory_cluster(settings: KafkaSettings) -> bool:
    """Asks the broker if it might be the in-memory cluster, as when `send` is pointed at a running demo."""
    if settings.in_memory:
        return True
    host = settings.servers[0].rpartition(":")[0]
    if settings.security_protocol != "PLAINTEXT" or host not in ("127.0.0.1", "localhost"):
        return False
    from confluent_kafka import KafkaException, Producer

    options = {"bootstrap.servers": settings.servers[0], "client.id": settings.properties.client_id}
    probe = Producer({**options, "allow.auto.create.topics": False, "log_level": 0})
    try:
        return str(probe.list_topics(timeout=2).cluster_id).startswith("mockCluster")
    except KafkaException:
        return False
    finally:
        probe.close()
