"""A broker as a provider runs one: ACLs, OAuth tokens that expire, a cap on requests and long sessions."""

import json
import logging
import re
import subprocess
from contextlib import closing
from dataclasses import replace

import pytest
from confluent_kafka import admin as acls

from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.senders import KafkaSender
from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.options.properties import entries_of_file, parse_properties
from gridvigil.streams.kafka.producer import Producer
from gridvigil.streams.kafka.replay import open_replay
from gridvigil.streams.kafka.topic_checks import wanted_configs
from gridvigil.streams.kafka.topics import check_topics, ensure_topics
from tests.support.assessing import COMMAND, gridvigil
from tests.support.manual import blocks, page_named
from tests.support.recording import RecordingSink, working
from tests.support.running import Node
from tests.support.services import Kafka, wait_until
from tests.support.services.token_issuer import TokenIssuer
from tests.support.workload import arc

pytestmark = pytest.mark.services

MANUAL = page_named("kafka.md")
(EVENT_HUBS,) = blocks(MANUAL, "properties")
PROPERTIES = parse_properties(entries_of_file(EVENT_HUBS, "the manual"))
LEAST_ACLS = [
    (account, resource, suffix, operation)
    for account, resource, suffix, operations in re.findall(
        r"^\| (\w+) \| (Topic|Group) \| `gridvigil(.*)` \| (.+) \|$", MANUAL.read_text(), re.MULTILINE
    )
    for operation in operations.split(", ")
]
SUFFIXES = (".events", ".assessments", ".alerts", ".rejected")


@pytest.fixture(scope="module")
def issuer():
    with TokenIssuer() as issuer:
        yield issuer


@pytest.fixture(scope="module")
def broker(issuer):
    rules = {
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS",  # The plain listener, which only the tests' own clients use.
        "socket.request.max.bytes": 1_046_528,
        "group.min.session.timeout.ms": 30_000,
    }
    with Kafka(secure=True, properties=rules, issuer=issuer) as broker:
        yield broker


class Accounts:
    def __init__(self, broker, issuer, prefix):
        self._broker, self._issuer, self._prefix = broker, issuer, prefix
        self.owner = KafkaSettings(broker.hosts, prefix, partitions=2)
        self._admin = acls.AdminClient({"bootstrap.servers": broker.hosts})

    def grant(self, account, *more, without=None):
        """The account's rows in the manual. Gives its settings."""
        rights = [row[1:] for row in LEAST_ACLS if row[0] == account and row != without] + list(more)
        bindings = [
            acls.AclBinding(
                resource, self._prefix + suffix, "LITERAL", f"User:{account}", "*", operation, "ALLOW"
            )
            for resource, suffix, operation in rights
        ]
        for binding, reply in self._admin.create_acls(bindings).items() if bindings else ():
            reply.result(60)
            held = acls.AclBindingFilter(
                binding.restype, binding.name, "LITERAL", binding.principal, "*", binding.operation, "ALLOW"
            )
            wait_until(lambda held=held: self._admin.describe_acls(held).result(60))
        login = {"username": account, "password": self._issuer.secret, "token_url": self._issuer.url}
        return replace(
            self.owner,
            hosts=self._broker.sasl_hosts,
            sasl_mechanism="OAUTHBEARER",
            properties=PROPERTIES,
            **login,
        )

    def options(self, account):
        self.grant(account)
        return [
            *("--kafka", self._broker.sasl_hosts, "--topic-prefix", self._prefix),
            *("--kafka-sasl-mechanism", "oauthbearer", "--kafka-token-url", self._issuer.url),
            *("--kafka-username", account, "--kafka-password", self._issuer.secret),
        ]


@pytest.fixture
def accounts(broker, issuer, prefix):
    issuer.life_s, issuer.reply = 3600, None
    accounts = Accounts(broker, issuer, prefix)
    ensure_topics(accounts.owner, timeout_s=60)
    return accounts


def test_a_worker_feeds_and_a_rebuild_run_with_the_least_acls(
    broker, issuer, accounts, redis_server, tmp_path
):
    topics, feed = accounts.owner, accounts.options("feed")
    (properties := tmp_path / "event-hubs.properties").write_text(EVENT_HUBS)
    (drop := tmp_path / "drop").mkdir()
    (drop / "bridged.jsonl").write_text(json.dumps(arc("Bridged")) + "\n")
    (file := tmp_path / "sent.jsonl").write_text(json.dumps(arc("Sent")))
    redis = ["--redis", redis_server.url]

    with Node(
        *accounts.options("worker"), *redis, "--kafka-properties-file", properties, "--verbose"
    ) as node:
        sent = gridvigil("send", file, *feed)
        assert sent.returncode == 0 and "no id is joined" in sent.stderr and "ACLs" in sent.stderr
        bridge = subprocess.Popen(
            [*COMMAND, "bridge", "folder", drop, *feed], stderr=subprocess.PIPE, text=True
        )
        try:
            node.wait_ready().post([arc("Posted"), {"asset": "Bad"}])
            for topic in (topics.alerts_topic, topics.assessments_topic):
                everyone = {b"Bridged", b"Sent", b"Posted"}
                wait_until(lambda t=topic, keys=everyone: {each.key() for each in broker.read(t)} == keys)
        finally:
            bridge.terminate()
            bridged = bridge.communicate(timeout=60)[1]
        wait_until(lambda: broker.read(topics.rejected_topic))
        warnings = wait_until(lambda: node.get("status")["warnings"])
        assert [each["check"] for each in warnings] == ["unchecked"] * 4
        assert "Grant DescribeConfigs" in node.log() and node.is_ready()
        told = node.log() + node.http.get("/metrics").text + node.http.get("/api/v1/status").text
        node.stop()

    with open_replay(topics) as replay:
        assert sum(span.committed or 0 for span in replay.spans().values()) > 0
    rebuilt = gridvigil("rebuild", *accounts.options("rebuild"), *redis, "--replace")
    assert "Replayed 4 events" in rebuilt.stderr
    told += sent.stderr + bridged + rebuilt.stderr
    assert bridged.count("not joined") == 1 and "May not create" not in told
    assert not [secret for secret in (issuer.secret, *issuer.issued) if secret in told]


@pytest.mark.parametrize("right", LEAST_ACLS, ids=" ".join)
def test_each_of_the_least_acls_is_needed_and_its_lack_is_explained(accounts, right):
    account, _, suffix, operation = right
    settings = accounts.grant(account, without=right)
    with Producer(accounts.owner, timeout_s=60) as producer:
        producer.send([(settings.events_topic, b"T1", b"{}")])
    if operation == "Write":
        with Producer(settings) as producer, pytest.raises(KafkaUnavailable, match="ACLs"):
            producer.send([(settings.prefix + suffix, b"T1", b"{}")])
    elif account == "rebuild":
        with pytest.raises(KafkaUnavailable, match="ACLs"), open_replay(settings) as replay:
            list(replay.merged({number: span[:2] for number, span in replay.spans().items()}))
    else:
        with working(settings, sink := RecordingSink()):
            wait_until(
                lambda: any("ACLs" in (problem or "") for problem in sink.problems), what=sink.problems
            )
        assert not sink.values()


def test_two_more_rights_let_a_worker_create_and_check_its_topics(broker, issuer, prefix, caplog):
    accounts = Accounts(broker, issuer, prefix)
    settings = accounts.grant("worker")
    assert ensure_topics(settings) == []
    assert f"{prefix}.events cleanup.policy=delete retention.ms=-1" in caplog.text
    assert [warning.check for warning in check_topics(settings)] == ["missing"] * 4

    accounts.grant(
        "worker", *(("Topic", name, how) for name in SUFFIXES for how in ("Create", "Describe_Configs"))
    )

    assert ensure_topics(settings) == list(wanted_configs(settings))
    assert check_topics(settings) == []


def test_a_feed_joins_ids_only_if_it_may_read_both_topics(accounts):
    settings = accounts.grant("feed", ("Topic", ".events", "Read"))
    registered = {
        "asset": "T1",
        "kind": "asset",
        "time": "2024-01-01",
        "type": "transformer",
        "serial": "S-123",
    }
    with closing(KafkaSender(settings)) as sender:
        sender.send([("T1", json.dumps(registered).encode())])
        with pytest.raises(ServiceError, match=settings.assessments_topic):
            sender.register()
        accounts.grant("feed", ("Topic", ".assessments", "Read"))
        assert [known.asset for known in sender.register().with_serial("S-123")] == ["T1"]


def test_requests_stay_under_the_brokers_cap_only_with_the_property(broker, accounts):
    settings = replace(
        accounts.grant("feed"), properties=parse_properties([("", "max.request.size=1000000")])
    )
    just_over = [(settings.events_topic, b"T1", bytes(1_047_000))]
    unset = replace(settings, properties=parse_properties([]))
    with Producer(unset, timeout_s=2) as producer, pytest.raises(KafkaUnavailable, match="Timeout"):
        producer.send(just_over)
    with Producer(settings, timeout_s=60) as producer:
        with pytest.raises(KafkaUnavailable, match="too large"):
            producer.send(just_over)
        producer.send((settings.events_topic, b"%d" % n, bytes(100_000)) for n in range(40))
    assert len(broker.read(settings.events_topic)) == 40


def test_clients_go_on_as_their_tokens_expire(issuer, accounts, caplog):
    caplog.set_level(logging.DEBUG)
    issuer.life_s, before, sent = 3, len(issuer.issued), []
    settings = replace(accounts.grant("worker"), token_extensions=(("logicalCluster", "one"),))

    def passes_events_through_several_tokens():
        sent.append(b"%d" % len(sent))
        producer.send([(settings.events_topic, b"T1", sent[-1])])
        wait_until(lambda: sent[-1] in sink.values(), what="the event")
        return len(sent) > 1 and len(issuer.issued) >= before + 5

    with Producer(settings) as producer, working(settings, sink := RecordingSink()):
        wait_until(passes_events_through_several_tokens, 120, interval_s=0.3)
    assert sink.values() == sent
    assert not [secret for secret in (issuer.secret, *issuer.issued) if secret in caplog.text]


def test_a_refused_token_is_explained_and_the_file_is_read_again(issuer, accounts, tmp_path):
    (file := tmp_path / "token").write_text(issuer.sign("feed", aud="another service"))
    from_file = {"token_file": file, "token_url": None, "username": None, "password": None}
    settings = replace(accounts.grant("feed"), properties=parse_properties([]), **from_file)
    with Producer(settings, timeout_s=3) as producer:
        with pytest.raises(KafkaUnavailable, match="refused the OAUTHBEARER token"):
            producer.send([(settings.events_topic, b"T1", b"{}")])
        file.write_text(issuer.sign("feed"))
        producer.send([(settings.events_topic, b"T1", b"{}")])


def test_a_worker_says_when_it_gets_no_token_and_goes_on_when_it_does(issuer, accounts):
    settings, issuer.reply = accounts.grant("worker"), (503, b"")
    with working(settings, sink := RecordingSink()):
        wait_until(lambda: f"No token for Kafka from {issuer.url}: it answered 503." in sink.problems)
        issuer.reply = None
        wait_until(lambda: sink.problems[-1] is None)
