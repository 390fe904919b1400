"""Workers on a real Kafka and Redis, with the means to load them and to read what they publish."""

import json
import threading
from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager, suppress

import confluent_kafka
from confluent_kafka.admin import AdminClient, AlterConfigOpType, ConfigEntry, ConfigResource, NewTopic
from kafka.admin import MemberToRemove

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.topics import admin_client, ensure_topics
from tests.support.assessing import gridvigil
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.workload import assert_same_as_assess

PARTITIONS = 6


class Cluster(ExitStack):
    def __init__(self, kafka, redis, prefix):
        super().__init__()
        self.kafka, self.redis, self.prefix = kafka, redis, prefix
        self.settings = KafkaSettings(kafka.hosts, prefix=prefix, partitions=PARTITIONS)
        ensure_topics(self.settings, timeout_s=60)
        options = {"bootstrap.servers": kafka.hosts, "log_level": 0, "reconnect.backoff.max.ms": 500}
        self.admin = AdminClient(options)
        self._producer_options = options | {"enable.idempotence": True}
        self._producer = confluent_kafka.Producer(self._producer_options)
        self.sent = []

    def worker(self, *arguments):
        node = Node.worker(self.kafka, self.redis, self.prefix, "--partitions", PARTITIONS, *arguments)
        # Shown if the test fails.
        self.callback(node.close)
        self.callback(lambda: print(f"--- worker {node.port}\n{node.log()[-6000:]}"))
        return node.start()

    def command(self, name, *arguments):
        kafka = ("--kafka", self.kafka.hosts, "--topic-prefix", self.prefix) if name == "rebuild" else ()
        return gridvigil(name, *arguments, *kafka, "--redis", self.redis.url)

    def send(self, events, partition=None):
        """Keyed by asset, or with no key to the partition that `partition()` gives."""
        failures = []
        for event in events:
            route = {"partition": partition()} if partition else {"key": event["asset"]}
            self._producer.produce(
                self.settings.events_topic,
                json.dumps(event),
                on_delivery=lambda error, _: error and failures.append(error),
                **route,
            )
        assert self._producer.flush(200) == 0 and not failures, failures
        self.sent += events

    @contextmanager
    def loaded(self, events, over_s, **route):
        """Sends the events evenly while the block runs, and what is left of them when it ends."""
        ended, step = threading.Event(), max(round(len(events) * 0.05 / over_s), 1)
        pause_s = over_s * step / len(events)

        def trickle():
            for start in range(0, len(events), step):
                self.send(events[start : start + step], **route)
                if ended.wait(pause_s):
                    return self.send(events[start + step :], **route)
            return None

        expected, thread = len(self.sent) + len(events), threading.Thread(target=trickle, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
        assert len(self.sent) >= expected

    def processed(self):
        with self.redis.client() as client:
            return int(client.hget("gridvigil:meta", "events_processed") or 0)

    def wait_progress(self):
        before = self.processed()
        wait_until(lambda: self.processed() > before, what="a commit")

    def owed(self):
        with self.redis.client() as client:
            return client.xlen("gridvigil:outbox:kafka")

    def alerts(self):
        return [json.loads(message.value()) for message in self.kafka.read(self.settings.alerts_topic)]

    def pages(self):
        """How often each alert was published for a person's attention."""
        return Counter(alert["id"] for alert in self.alerts() if alert["notify"])

    def group_offsets(self):
        request = confluent_kafka.ConsumerGroupTopicPartitions(self.settings.group_id)
        (reply,) = self.admin.list_consumer_group_offsets([request]).values()
        try:
            return sum(max(each.offset, 0) for each in reply.result(60).topic_partitions)
        except confluent_kafka.KafkaException:  # The group's coordinator is still starting.
            return 0

    def wait_told(self, count=None):
        wait_until(lambda: self.group_offsets() >= (count or len(self.sent)), what="the group's offsets")

    def evict_all(self):
        """Spares a test the wait for dead workers' sessions to end."""
        group = self.settings.group_id
        members = self.admin.describe_consumer_groups([group])[group].result(60).members
        with admin_client(self.settings, 60) as admin:
            admin.remove_group_members(group, [MemberToRemove(member_id=each.member_id) for each in members])

    def configure(self, topic, name, value):
        entry = ConfigEntry(name, str(value), incremental_operation=AlterConfigOpType.SET)
        resource = ConfigResource("topic", topic, incremental_configs=[entry])
        self.admin.incremental_alter_configs([resource])[resource].result(60)
        asked = ConfigResource("topic", topic)
        wait_until(lambda: self.admin.describe_configs([asked])[asked].result(60)[name].value == str(value))

    def remake_events_topic(self, partitions):
        """With the broker's own settings, which drop events after a week."""
        name = self.settings.events_topic
        self.admin.delete_topics([name])[name].result(60)
        self.admin.create_topics([NewTopic(name, partitions)])[name].result(60)
        wait_until(lambda: len(self.admin.list_topics(name, 60).topics[name].partitions) == partitions)
        self.renew_producer()

    def renew_producer(self):
        """The old one's sequence numbers mean nothing to a log that has changed."""
        self._producer = confluent_kafka.Producer(self._producer_options)

    def drop_all_events(self):
        """As retention would."""
        topic, end = self.settings.events_topic, confluent_kafka.OFFSET_END
        partitions = [confluent_kafka.TopicPartition(topic, number, end) for number in range(PARTITIONS)]
        for reply in self.admin.delete_records(partitions).values():
            reply.result(60)

    def assert_nothing_lost_or_doubled(self, node, same_ids=True):
        """The promise itself. Without `same_ids`, an asset's events may have come in any order."""
        wait_until(lambda: self.processed() >= len(self.sent), 120, "every event")
        expected = assert_same_as_assess(node, self.sent)
        assert node.get("status")["events_processed"] == len(self.sent)
        # Alerts of old events are held for a few seconds.
        firing = {alert["id"] for alert in node.get("alerts", limit=10**6)["items"]}
        wanted = {alert["id"] for alert in expected["alerts"]} if same_ids else firing
        with suppress(TimeoutError):
            wait_until(lambda: wanted <= {alert["id"] for alert in self.alerts()}, 30, interval_s=0.5)
        wait_until(lambda: self.owed() == 0, what="the outbox to empty")
        published = self.alerts()
        assert expected["alerts"], "the workload must raise alerts"
        if same_ids:
            assert {alert["id"] for alert in published} == wanted
            paged = {alert["id"] for alert in published if alert["notify"]}
            assert paged == {alert["id"] for alert in expected["alerts"] if alert["notify"]}
        assert firing <= {alert["id"] for alert in published}
        ids = defaultdict(set)
        for alert in published if not same_ids else ():
            if alert["change"] == "raised":
                ids[alert["asset"], alert["rule"], alert["subject"]].add(alert["id"])
        assert all(len(each) == 1 for each in ids.values()), ids
        wait_until(lambda: self._assessments() == _figures(expected["assets"].values()), what="assessments")
        node.wait_ready()

    def _assessments(self):
        messages = self.kafka.read(self.settings.assessments_topic)
        return _figures(json.loads(message.value()) for message in messages)


def _figures(assessments):
    return {
        each["asset"]: (each.get("eol"), each.get("health_index"), each.get("risk")) for each in assessments
    }


def problems(node):
    """Why `/readyz` fails, or nothing if it does not."""
    reply = node.http.get("/readyz")
    return " ".join(reply.json()["problems"]) if reply.status_code == 503 else ""


def wait_problem(node, words):
    wait_until(lambda: words in problems(node), what=f"/readyz to fail with {words!r}")
    assert node.http.get("/healthz").status_code == 200
    wait_until(lambda: words in node.log(), 10, f"the log to say {words!r}")


def partitions_of(node):
    lines = node.http.get("/metrics").text.splitlines()
    return {int(line.split('"')[1]) for line in lines if line.startswith("gridvigil_consumer_lag_events{")}


def wait_shared(*nodes):
    def shared():
        shares = [partitions_of(node) for node in nodes]
        return all(shares) and sorted(n for share in shares for n in share) == list(range(PARTITIONS))

    wait_until(shared, what="the partitions to be shared out", interval_s=0.3)
