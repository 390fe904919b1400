"""Apache Kafka as it is run in production: several brokers, each also a KRaft controller."""

from concurrent.futures import ThreadPoolExecutor

from confluent_kafka import ElectionType, KafkaException
from confluent_kafka.admin import AdminClient

from tests.support.services.kafka import Kafka
from tests.support.services.ports import free_port
from tests.support.services.server import Startable, wait_until


class Broker(Kafka):
    """Kafka's own defaults, so topics are created on demand and the group's offsets have three replicas."""

    def __init__(self, node_id, controllers):
        super().__init__(heap_mb=320)
        self.node_id = node_id
        self._write_properties(node_id, controllers, f"PLAINTEXT://{self.address}", {})


class KafkaCluster(Startable):
    """`hosts` names every broker. Each of `brokers` can be stopped, killed and started by itself."""

    def __init__(self, brokers=3):
        controllers = {node_id: f"127.0.0.1:{free_port()}" for node_id in range(1, brokers + 1)}
        self.brokers = [Broker(node_id, controllers) for node_id in controllers]
        self.hosts = ",".join(broker.hosts for broker in self.brokers)

    def start(self):
        """Starts the stopped brokers in parallel, as none is ready until most of the controllers are up."""
        with ThreadPoolExecutor(len(self.brokers)) as pool:
            list(pool.map(Broker.start, self.brokers))
        self.wait_in_sync()
        return self

    def wait_in_sync(self, timeout_s=180):
        """Until each broker says that all are up, and that every partition has all its replicas in sync."""
        for broker in self.brokers:
            admin = _admin(broker.hosts)
            wait_until(lambda admin=admin: self._in_sync(admin), timeout_s, "replicas in sync", 0.5)

    def elect_preferred_leaders(self):
        """Gives a restarted broker partitions to lead again, which Kafka does only every five minutes."""
        admin = _admin(self.hosts)
        admin.elect_leaders(ElectionType.PREFERRED).result()

    def topics(self):
        return _admin(self.hosts).list_topics(timeout=60).topics

    def read(self, topic, timeout_s=60):
        return self.brokers[0].read(topic, timeout_s)

    def close(self):
        for broker in self.brokers:
            broker.close()

    def _in_sync(self, admin):
        try:
            metadata = admin.list_topics(timeout=5)
        except KafkaException:
            return False
        partitions = [each for topic in metadata.topics.values() for each in topic.partitions.values()]
        return len(metadata.brokers) == len(self.brokers) and all(
            each.leader >= 0 and len(each.isrs) == len(each.replicas) for each in partitions
        )


def _admin(hosts):
    return AdminClient({"bootstrap.servers": hosts, "log_level": 0, "reconnect.backoff.max.ms": 500})
