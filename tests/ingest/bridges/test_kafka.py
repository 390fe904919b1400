"""The bridge from another topic, on Apache Kafka, with Confluent's Avro and InfluxData's line protocol."""

import json
import time
from datetime import UTC, datetime

import confluent_kafka
import pytest
from confluent_kafka.admin import AdminClient, NewTopic
from confluent_kafka.schema_registry import (
    Schema,
    SchemaReference,
    SchemaRegistryClient,
    header_schema_id_serializer,
)
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from influxdb_client import Point

from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import gridvigil
from tests.support.bridging import BridgeProcess, readings, state_of, wait_for_values
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.services.schema_registry import SchemaRegistry

pytestmark = pytest.mark.services
POINTS = "point,device,asset,field\nT1.H2,,T1,h2_ppm\nT1.CH4,,T1,ch4_ppm\ndga.h2,bay 2,T2,h2_ppm\n"
START_S = int(time.time()) - 5 * 86_400


class Topic:
    def __init__(self, kafka, prefix):
        self.kafka, self.name, self.prefix = kafka, f"{prefix}.plant", prefix
        self._settings = {"bootstrap.servers": kafka.hosts, "log_level": 0}

    def create(self):
        admin = AdminClient(self._settings)
        admin.create_topics([NewTopic(self.name, 2, 1)])[self.name].result()
        return self

    def send(self, *payloads, partition=0, **options):
        producer = confluent_kafka.Producer(self._settings)
        for each in payloads:
            raw = json.dumps(each) if isinstance(each, dict) else each
            producer.produce(self.name, raw, partition=partition, **options)
        assert producer.flush(30) == 0

    def committed(self):
        consumer = confluent_kafka.Consumer(self._settings | {"group.id": f"{self.prefix}-bridge"})
        try:
            found = consumer.committed([confluent_kafka.TopicPartition(self.name, n) for n in (0, 1)], 30)
            return sum(max(each.offset, 0) for each in found)
        finally:
            consumer.close()

    def options(self):
        return "--topic", self.name, "--topic-prefix", self.prefix

    def bridge(self, *arguments, points=POINTS):
        return BridgeProcess(
            "kafka", "--broker", self.kafka.hosts, *self.options(), *arguments, points=points
        )


@pytest.fixture
def topic(kafka, prefix):
    return Topic(kafka, prefix).create()


def send_gases(topic, hours):
    """One gas to a message, a few seconds apart, and each gas in a partition of its own."""
    for partition, tag in enumerate(("T1.H2", "T1.CH4")):
        messages = (
            {"tag": tag, "value": hour, "timestamp": START_S + 3600 * hour + 7 * partition} for hour in hours
        )
        topic.send(*messages, partition=partition)


def test_offsets_wait_for_durable_events_as_each_side_is_killed(topic, kafka):
    send_gases(topic, range(5))
    with Node() as node, topic.bridge("--url", node.url) as bridge:
        wait_until(lambda: topic.committed() == 10)

        node.kill()
        send_gases(topic, range(5, 10))
        bridge.wait_logged("Holding")
        bridge.kill()
        assert topic.committed() == 10
        node.start()
        bridge.start()
        wait_until(lambda: topic.committed() == 20)

        kafka.kill()
        wait_until(lambda: state_of(node)["state"] == "down")
        kafka.start()
        send_gases(topic, range(10, 15))
        wait_until(lambda: topic.committed() == 30)
        wait_for_values(node, "ch4_ppm", list(range(15)))
        assert readings(node, "h2_ppm") == readings(node, "ch4_ppm")


def test_telegraf_and_line_protocol_are_read_and_a_bad_message_costs_no_other(topic):
    def line(hour, bay="bay 2"):
        point = Point("dga").tag("unit", bay).field("h2", hour).field("note", 'a "b", c=d')
        return point.time(int(START_S + 3600 * hour) * 10**9).to_line_protocol()

    def metric(hour):
        return {
            "name": "dga",
            "tags": {"unit": "bay 2"},
            "fields": {"h2": hour},
            "timestamp": START_S + 3600 * hour,
        }

    topic.send(
        f"{line(1)}\n{line(2.5)}\n{line(9, 'bay 3')}\n",
        b"\xff\xfe",
        metric(3),
        {"metrics": [metric(4), metric(5)]},
    )
    topic.send({"tag": "T1.H2", "value": -1}, b"\0\0\0\0\1Avro", None, metric(6))
    with Node() as node, topic.bridge("--url", node.url):
        wait_for_values(node, "h2_ppm", [1, 2.5, 3, 4, 5, 6], "T2")
        assert readings(node, "h2_ppm", "T2")[0][0] == iso(START_S + 3600)
        kept = [json.loads(each["original"]) for each in node.get("rejected")["items"]]
        assert sorted((each["topic"], each["offset"]) for each in kept) == [
            (topic.name, n) for n in (1, 4, 5)
        ]


def test_with_no_list_keys_are_headings_and_the_messages_key_is_the_asset(topic, kafka, prefix, redis_server):
    topic.send({"Hydrogen": 18, "Methane": 4}, key="T1", timestamp=START_S // 60 * 60_000)
    topic.send(f"dga,asset=T2,host=edge h2_ppm=7i,ch4_ppm=3 {START_S}000000000", key="f81d4fae")
    login = (
        "--broker-sasl-mechanism",
        "PLAIN",
        "--broker-username",
        kafka.username,
        "--broker-password",
        kafka.password,
    )
    secure = (
        "--broker",
        kafka.sasl_tls_hosts,
        "--broker-ca-file",
        kafka.certificates.ca,
        "--broker-tls",
        *login,
    )
    with (
        Node.worker(kafka, redis_server, prefix) as node,
        BridgeProcess("kafka", *topic.options(), *secure, "--kafka", kafka.hosts),
    ):
        wait_for_values(node.wait_ready(), "h2_ppm", [7], "T2")
        wait_for_values(node, "h2_ppm", [18])
        assert readings(node, "h2_ppm") == [(iso(START_S // 60 * 60), 18)]
        refused = gridvigil(
            "bridge",
            "kafka",
            *topic.options(),
            *secure,
            "--broker-password",
            "wrong",
            "--name",
            "b",
            "--url",
            node.url,
        )
        assert (refused.returncode, "SaslAuthenticationFailed" in refused.stderr) == (2, True), refused.stderr


def test_avro_is_read_by_its_registered_schema_and_waits_for_the_registry(topic):
    reading = {"type": "record", "name": "Reading", "fields": [{"name": "value", "type": ["null", "float"]}]}
    stamp = {"name": "timestamp", "type": {"type": "long", "logicalType": "timestamp-millis"}}
    fields = [{"name": "tag", "type": "string"}, stamp, {"name": "data", "type": "Reading"}]
    text = json.dumps({"type": "record", "name": "Tag", "fields": fields})
    with SchemaRegistry() as registry, Node() as node:
        client = SchemaRegistryClient({"url": registry.url})
        client.register_schema("parts/reading", Schema(json.dumps(reading), "AVRO"))
        schema = Schema(text, "AVRO", [SchemaReference("Reading", "parts/reading", 1)])

        def send(hour, **settings):
            settings["subject.name.strategy"] = lambda *_: f"plant-{hour}"
            context = SerializationContext(topic.name, MessageField.VALUE, [])
            moment = datetime.fromtimestamp(START_S + 3600 * hour, UTC)
            record = {"tag": "T1.H2", "timestamp": moment, "data": {"value": hour + 0.1}}
            topic.send(
                AvroSerializer(client, schema, conf=settings)(record, context), headers=context.headers
            )

        send(1)
        send(2, **{"schema.id.serializer": header_schema_id_serializer})
        topic.send(b"\0\0\0\1\1unknown schema", b"\0\0\0\0\2\x7f")
        send(3)
        unaided = gridvigil(
            "bridge", "kafka", "--kafka", topic.kafka.hosts, *topic.options(), "--url", node.url
        )
        assert (unaided.returncode, "Give --schema-registry" in unaided.stderr) == (2, True)
        registry.failure = 503
        login = "--schema-registry-username", "key", "--schema-registry-password", "secret"
        with topic.bridge("--url", node.url, "--schema-registry", registry.url, *login) as bridge:
            bridge.wait_logged("Waiting for it")
            assert topic.committed() == 0
            registry.failure = None
            wait_for_values(node, "h2_ppm", [1.1, 2.1, 3.1])
        assert readings(node, "h2_ppm")[0][0] == iso(START_S + 3600)
        assert (node.get("status")["events_rejected"], registry.logins[-1]) == (2, "Basic a2V5OnNlY3JldA==")


def test_a_dry_run_waits_for_its_topic_and_commits_nothing(kafka, prefix):
    topic = Topic(kafka, prefix)
    with topic.bridge("--dry-run") as bridge:
        bridge.wait_logged("there is no such topic yet")
        send_gases(topic.create(), [3])
        bridge.wait_logged("T1.CH4: 3 -> T1 ch4_ppm = 3")
        bridge.wait_logged("would send")
    assert topic.committed() == 0
