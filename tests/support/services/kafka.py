"""Apache Kafka: one process that is both broker and KRaft controller."""

import fcntl
import hashlib
import os
import subprocess
import time
from pathlib import Path

import confluent_kafka
from cryptography.hazmat.primitives import serialization

from tests.support.services.certificates import Certificates
from tests.support.services.ports import free_port
from tests.support.services.server import Server, program

POM = Path(__file__).with_name("pom.xml")


def jars(pom=POM, name="kafka"):
    """The folder of a program's jars, which Maven fills the first time."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "gridvigil"
    folder = cache / f"{name}-{hashlib.sha256(pom.read_bytes()).hexdigest()[:12]}"
    cache.mkdir(parents=True, exist_ok=True)
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            partial = folder.with_suffix(".partial")
            goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
            _run([program("mvn"), "-q", "-B", "-f", pom, goal, f"-DoutputDirectory={partial}"])
            partial.rename(folder)
    return folder


def _run(command):
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


class Kafka(Server):
    """`hosts` is a plain listener. `properties` override the broker's.

    `secure` adds `tls_hosts` (client certificate required), `sasl_hosts` and `sasl_tls_hosts`, which take
    `username` and `password` by PLAIN, SCRAM-SHA-256 and SCRAM-SHA-512. With `issuer`, `sasl_hosts` also
    takes its tokens by OAUTHBEARER.

    As by default, the broker creates any topic that a client asks about and allows it to.
    """

    username = "operator"
    password = "correct-horse-battery"

    def __init__(self, *, secure=False, heap_mb=384, quick_start=True, properties=None, issuer=None):
        self._java = [program("java"), f"-Xmx{heap_mb}m", "-XX:-UsePerfData", "-cp", f"{jars()}/*"]
        self._java.append("-Dorg.slf4j.simpleLogger.defaultLogLevel=warn")
        if quick_start:  # At the cost of peak speed, so not for benchmarks.
            self._java += ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
        super().__init__()
        self.hosts = self.address
        controller = f"127.0.0.1:{free_port()}"
        listeners = f"PLAINTEXT://{self.hosts}"
        security, self._users = {}, []
        if secure:
            self.tls_hosts, self.sasl_hosts, self.sasl_tls_hosts = (
                f"127.0.0.1:{free_port()}" for _ in range(3)
            )
            listeners += f",SSL://{self.tls_hosts},SASL_PLAINTEXT://{self.sasl_hosts}"
            listeners += f",SASL_SSL://{self.sasl_tls_hosts}"
            security = self._security_settings() | (self._oauth_settings(issuer) if issuer else {})
        settings = {
            "group.initial.rebalance.delay.ms": 0,
            "offsets.topic.num.partitions": 1,
            "offsets.topic.replication.factor": 1,
            "transaction.state.log.num.partitions": 1,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            **security,
            **(properties or {}),
        }
        self._properties = self.directory / "server.properties"
        self._write_properties(1, {1: controller}, listeners, settings)

    def _write_properties(self, node_id, controllers, listeners, overrides):
        settings = {
            "process.roles": "broker,controller",
            "node.id": node_id,
            "controller.quorum.voters": ",".join(f"{each}@{at}" for each, at in controllers.items()),
            "controller.listener.names": "CONTROLLER",
            "listeners": f"{listeners},CONTROLLER://{controllers[node_id]}",
            "advertised.listeners": listeners,
            "log.dirs": self.directory / "data",
            # The default of 128 MiB would take much of the small heap.
            "log.cleaner.dedupe.buffer.size": 8 << 20,
            **overrides,
        }
        self._properties.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))

    def _security_settings(self):
        self.certificates = Certificates(self.directory)
        key = serialization.load_pem_private_key(self.certificates.server_key.read_bytes(), None)
        pkcs8 = key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        keystore = self.directory / "keystore.pem"
        keystore.write_bytes(pkcs8 + self.certificates.server_cert.read_bytes())
        settings = {
            "listener.security.protocol.map": ",".join(
                ["CONTROLLER:PLAINTEXT"]
                + [f"{name}:{name}" for name in ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL")]
            ),
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": keystore,
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": self.certificates.ca,
            "listener.name.ssl.ssl.client.auth": "required",
            "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
        }
        package = "org.apache.kafka.common.security"
        modules = {
            "plain": f'{package}.plain.PlainLoginModule required user_{self.username}="{self.password}";'
        }
        for scram in ("SCRAM-SHA-256", "SCRAM-SHA-512"):
            modules[scram.lower()] = f"{package}.scram.ScramLoginModule required;"
            self._users += ["--add-scram", f"{scram}=[name={self.username},password={self.password}]"]
        for listener in ("sasl_plaintext", "sasl_ssl"):
            for mechanism, module in modules.items():
                settings[f"listener.name.{listener}.{mechanism}.sasl.jaas.config"] = module
        return settings

    def _oauth_settings(self, issuer):
        keys = self.directory / "jwks.json"
        keys.write_text(issuer.public_keys())
        self._java.append(f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls={keys.as_uri()}")
        package, listener = "org.apache.kafka.common.security.oauthbearer", "listener.name.sasl_plaintext"
        return {
            f"{listener}.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER",
            f"{listener}.oauthbearer.sasl.jaas.config": f"{package}.OAuthBearerLoginModule required;",
            f"{listener}.oauthbearer.sasl.server.callback.handler.class": (
                f"{package}.OAuthBearerValidatorCallbackHandler"
            ),
            # With its default validator, this version took a token meant for another audience.
            "sasl.oauthbearer.jwt.validator.class": f"{package}.BrokerJwtValidator",
            "sasl.oauthbearer.jwks.endpoint.url": keys.as_uri(),
            "sasl.oauthbearer.expected.audience": issuer.audience,
            "sasl.oauthbearer.clock.skew.seconds": 0,
            # Only with this set does the broker end a session when its token expires.
            "connections.max.reauth.ms": 3_600_000,
        }

    def command(self):
        if not (self.directory / "data").exists():
            options = ["-t", "Z3JpZHZpZ2lsLXRlc3RzLg", "-c", self._properties, *self._users]
            _run([*self._java, "kafka.tools.StorageTool", "format", *options])
        return [*self._java, "kafka.Kafka", self._properties]

    def ready(self):
        super().ready()
        probe = confluent_kafka.Producer({"bootstrap.servers": self.hosts, "log_level": 0})
        try:
            return bool(probe.list_topics(timeout=1).brokers)
        except confluent_kafka.KafkaException:
            return False

    def read(self, topic, timeout_s=60):
        """Every committed message now on a topic, as confluent_kafka's, in order within each partition."""
        consumer = confluent_kafka.Consumer(
            {
                "bootstrap.servers": self.hosts,
                "group.id": "reader",
                "enable.auto.commit": False,
                "enable.partition.eof": True,
                "fetch.wait.max.ms": 10,
                "log_level": 0,
            }
        )
        try:
            unread = set(consumer.list_topics(topic, timeout_s).topics[topic].partitions)
            start = confluent_kafka.OFFSET_BEGINNING
            consumer.assign([confluent_kafka.TopicPartition(topic, number, start) for number in unread])
            messages, deadline = [], time.monotonic() + timeout_s
            while unread:
                if time.monotonic() > deadline:
                    raise TimeoutError(f"did not reach the end of {topic} in {timeout_s} s")
                for message in consumer.consume(10_000, 0.05):
                    if message.error() is None:
                        messages.append(message)
                    elif message.error().code() == confluent_kafka.KafkaError._PARTITION_EOF:
                        unread.discard(message.partition())
            return messages
        finally:
            consumer.close()
