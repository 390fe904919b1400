"""Real servers on free loopback ports, for the tests and the benchmarks."""

from tests.support.services.certificates import Certificates
from tests.support.services.kafka import Kafka
from tests.support.services.monitoring import Alertmanager, Prometheus
from tests.support.services.mosquitto import Mosquitto
from tests.support.services.ports import free_port
from tests.support.services.redis import Redis
from tests.support.services.sentinel import RedisWithSentinel
from tests.support.services.server import MissingProgram, Server, program, wait_until

__all__ = [
    "Alertmanager",
    "Certificates",
    "Kafka",
    "MissingProgram",
    "Mosquitto",
    "Prometheus",
    "Redis",
    "RedisWithSentinel",
    "Server",
    "free_port",
    "program",
    "wait_until",
]
