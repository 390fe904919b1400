"""The published schemas describe what real workers send to the topics and to a webhook."""

import json
from collections import defaultdict
from contextlib import ExitStack, closing
from copy import deepcopy

import confluent_kafka
import jsonschema_rs
import pytest

from gridvigil.streams.codec import as_json_values
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.kafka.memory_cluster import memory_cluster
from gridvigil.streams.store.server.embedded import embedded_valkey
from gridvigil.streams.worker.background.message_schemas import message_schema
from gridvigil.system import clock
from tests.support.examples import every_class
from tests.support.manual import ROOT
from tests.support.receiving import Hook
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.workload import arc

TOPICS = ("assessments", "alerts", "rejected")


def published(name):
    return json.loads((ROOT / f"docs/{name}.schema.json").read_text())


@pytest.mark.parametrize("name", [*TOPICS, "webhook"])
def test_the_file_in_the_manual_is_current_and_is_a_valid_schema(name):
    assert published(name) == as_json_values(message_schema(name)), (
        f"run: gridvigil schema {name} > docs/{name}.schema.json"
    )
    jsonschema_rs.meta.validate(published(name))


class Forms:
    """Sorts one topic's messages by the form that each matches. A field that no form names is an error."""

    def __init__(self, name):
        schema = published(name)
        self._whole, closed = jsonschema_rs.validator_for(schema), deepcopy(schema["$defs"])
        for definition in closed.values():
            if "properties" in definition:
                definition["additionalProperties"] = False
        self._forms = {
            form["$ref"].rpartition("/")[2]: jsonschema_rs.validator_for(form | {"$defs": closed})
            for form in schema["anyOf"]
        }
        self.messages = defaultdict(list)

    def add(self, message):
        self._whole.validate(message)
        (form,) = [name for name, validator in self._forms.items() if validator.is_valid(message)]
        self.messages[form].append(message)


class Pipeline(ExitStack):
    """A worker on the in-memory cluster, with a producer and a consumer that are not ours."""

    def start(self, *arguments):
        self._kafka, redis_url = self.enter_context(memory_cluster()), self.enter_context(embedded_valkey())
        options = {"bootstrap.servers": self._kafka.hosts, "log_level": 0}
        self._producer = confluent_kafka.Producer(options)
        consumer = confluent_kafka.Consumer(options | {"group.id": "reader", "fetch.wait.max.ms": 20})
        self._consumer = self.enter_context(closing(consumer))
        self._consumer.assign(
            [
                confluent_kafka.TopicPartition(f"gridvigil.{topic}", partition, 0)
                for topic in TOPICS
                for partition in range(self._kafka.partitions)
            ]
        )
        self._topics = {topic: Forms(topic) for topic in TOPICS}
        self.enter_context(Node("--kafka", self._kafka.hosts, "--redis", redis_url, *arguments))

    def send(self, events):
        for event in events:
            self._producer.produce(self._kafka.events_topic, json.dumps(event), event["asset"])
        assert self._producer.flush(30) == 0

    def wait_for(self, topic, form, wanted=bool):
        """Every message that comes meanwhile is checked too."""

        def has_come():
            for message in self._consumer.consume(1000, 0.05):
                value = None if message.value() is None else json.loads(message.value())
                self._topics[message.topic().removeprefix("gridvigil.")].add(value)
            return wanted(self._topics[topic].messages[form])

        wait_until(has_come, what=f"{form} on {topic}")


@pytest.mark.slow
def test_whole_messages_a_deletion_and_a_webhooks_body_match_their_schemas():
    events = every_class()
    assets = {event["asset"] for event in events}
    with Hook() as hook, Pipeline() as pipeline:
        pipeline.start("--webhook", hook.url)
        pipeline.send([*events, arc("SGT3"), {"asset": "SGT3", "kind": "nonsense"}])
        pipeline.wait_for(
            "assessments", "Assessment", lambda sent: {each["asset"] for each in sent} == assets
        )
        pipeline.wait_for("alerts", "Alert")
        pipeline.wait_for("rejected", "Rejection")
        wait_until(lambda: hook.taken, what="a notification")
        pipeline.send([{"asset": "Retired", "kind": "delete", "time": iso(clock.now_s()), "by": "Ada"}])
        pipeline.wait_for("assessments", "AssetDeletion")
    bodies = Forms("webhook")
    for body in hook.taken:
        bodies.add(body)
    assert bodies.messages["WebhookBody"]


@pytest.mark.slow
def test_shortened_messages_match_their_schemas():
    # The first asset's alerts fit once their texts are cut. The second's name leaves no room for texts.
    events = [arc("T" * 150), arc("é" * 200), {"asset": "T1", "kind": "nonsense", "note": "x" * 2000}]
    with Pipeline() as pipeline:
        pipeline.start("--kafka-property", "max.request.size=1024")
        pipeline.send(events)
        pipeline.wait_for(
            "alerts", "ShortenedAlert", lambda sent: {"message" in each for each in sent} == {True, False}
        )
        pipeline.wait_for("assessments", "ShortenedAssessment")
        pipeline.wait_for("rejected", "ShortenedRejection")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("assessments", {"asset": "T1"}),
        ("assessments", {"asset": "T1", "omitted": ["latest"], "eol": "high"}),
        ("alerts", {"id": "a", "shortened": True}),
        ("alerts", None),
        ("rejected", {"omitted": ["reason"]}),
        ("webhook", {"id": "a"}),
    ],
)
def test_a_wrong_message_does_not_match(name, message):
    assert not jsonschema_rs.is_valid(published(name), message)
