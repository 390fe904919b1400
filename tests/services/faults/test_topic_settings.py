"""Topics with the wrong settings, or with little room for a message, under a running worker."""

import json
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest

from gridvigil.streams.codec import to_json
from gridvigil.streams.kafka.producer import MessagesRefused, Producer
from gridvigil.streams.store.server import keys
from gridvigil.streams.worker.background import topics
from gridvigil.streams.worker.background.publishers import OutboxPublisher
from gridvigil.streams.worker.background.task import BackgroundTask
from gridvigil.streams.worker.health import Health
from tests.support.assessing import gridvigil
from tests.support.cluster import PARTITIONS
from tests.support.services import wait_until
from tests.support.workload import arc

pytestmark = pytest.mark.services


def test_a_bad_setting_is_shown_and_deleted_topics_come_back_with_good_ones(cluster):
    events = cluster.settings.events_topic
    cluster.configure(events, "retention.ms", 604_800_000)
    worker = cluster.worker().wait_ready()

    (warning,) = wait_until(lambda: worker.get("status")["warnings"])
    assert (warning["topic"], warning["check"]) == (events, "retention")
    assert "Set retention.ms=-1" in warning["message"]
    assert (
        f'gridvigil_topic_warning{{check="retention",topic="{events}"}} 1' in worker.http.get("/metrics").text
    )
    assert worker.is_ready()

    worker.post([arc("T1"), {"asset": "T1"}])  # Each producer has now met its topic.
    wait_until(lambda: cluster.alerts() and cluster.kafka.read(cluster.settings.rejected_topic))
    names = [f"{cluster.prefix}.{name}" for name in ("events", "alerts", "assessments", "rejected")]
    for reply in cluster.admin.delete_topics(names).values():
        reply.result(60)
    wait_until(lambda: worker.http.post("/api/v1/events", json=[arc("T2"), {"asset": "T2"}]).is_success)

    wait_until(lambda: worker.get("status")["warnings"] == [], what="the warning to clear")
    topics = cluster.admin.list_topics(timeout=60).topics
    assert [len(topics[name].partitions) for name in names] == [PARTITIONS] * 4
    assert "gridvigil_topic_warning{" not in worker.http.get("/metrics").text
    assert worker.log().count("may drop events") == 1


def test_a_setting_that_is_changed_later_is_noticed(cluster, monkeypatch):
    monkeypatch.setattr(topics, "_TOPIC_CHECK_S", 0)
    health, settings = Health(), replace(cluster.settings, replication=2)
    task = BackgroundTask("topic check", partial(topics.mend_topics, settings, health), health, idle_s=0.1)

    def checks():
        return Counter(warning.check for warning in health.warnings)

    task.start()
    try:
        wait_until(lambda: checks() == {"replication": 4})
        cluster.configure(settings.events_topic, "retention.bytes", 10**9)
        cluster.configure(settings.assessments_topic, "cleanup.policy", "delete")
        cluster.configure(settings.alerts_topic, "min.insync.replicas", 2)
        wait_until(lambda: checks() == {"replication": 4, "retention": 2, "min_insync_replicas": 1})
        cluster.configure(settings.events_topic, "retention.bytes", -1)
        wait_until(lambda: checks()["retention"] == 1)
        assert not health.problems
    finally:
        health.stopping.set()
        task.join()


def test_what_is_too_large_for_its_topic_arrives_shortened(cluster):
    settings = cluster.settings
    for topic in (settings.alerts_topic, settings.assessments_topic, settings.rejected_topic):
        cluster.configure(topic, "max.message.bytes", 500)
    worker = cluster.worker().wait_ready()

    worker.post([{"asset": "T0", "note": "x" * 5000}, arc("T1"), arc("T2")])

    def published(topic):
        return [json.loads(message.value()) for message in cluster.kafka.read(topic)]

    wait_until(lambda: {each["asset"] for each in published(settings.assessments_topic)} == {"T1", "T2"})
    assert all(each["omitted"] for each in published(settings.assessments_topic))
    (rejection,) = wait_until(lambda: published(settings.rejected_topic))
    assert "original_base64" in rejection["omitted"] and rejection["topic"] == settings.events_topic
    firing = {alert["id"]: alert["severity"] for alert in worker.get("alerts")["items"]}
    assert "critical" in firing.values()
    wait_until(lambda: {alert["id"]: alert["severity"] for alert in cluster.alerts()} == firing)
    assert all(alert["shortened"] for alert in cluster.alerts())
    assert {alert["asset"] for alert in cluster.alerts() if alert["notify"]} == {"T1", "T2"}
    assert worker.is_ready()
    assert worker.log().count(f"too large for {settings.alerts_topic}") == 1


def test_an_alert_that_fits_in_no_form_waits_and_those_around_it_go_once(cluster):
    settings, client = cluster.settings, cluster.redis.client()
    cluster.configure(settings.alerts_topic, "max.message.bytes", 300)
    essentials = {"asset": "T1", "severity": "critical", "state": "firing", "notify": True}
    for name, rule in (("before", "dga"), ("long", "r" * 400), ("after", "dga")):
        alert = to_json({"id": name, "rule": rule, **essentials})
        client.xadd(keys.OUTBOX + "kafka", {"topic": "alerts", "key": "T1", "value": alert})

    with Producer(settings, timeout_s=60) as producer:
        publish = OutboxPublisher(producer, settings, client)
        for _ in range(2):
            with pytest.raises(MessagesRefused, match=settings.alerts_topic):
                publish()
        assert [alert["id"] for alert in cluster.alerts()] == ["before", "after"]
        cluster.configure(settings.alerts_topic, "max.message.bytes", 1000)
        assert publish()

    assert [alert["id"] for alert in cluster.alerts()] == ["before", "after", "long"]
    assert cluster.owed() == 0


def test_send_names_the_line_that_is_too_large_and_sends_the_rest(cluster, tmp_path):
    cluster.configure(cluster.settings.events_topic, "max.message.bytes", 2000)
    events = [arc("T1"), arc("T2") | {"remark": "x" * 3000}, arc("T3")]
    (file := tmp_path / "events.jsonl").write_text("\n".join(map(json.dumps, events)))

    sent = gridvigil("send", file, "--kafka", cluster.kafka.hosts, "--topic-prefix", cluster.prefix)

    assert sent.returncode == 1 and "Sent 2 events; 1 rejected" in sent.stdout
    assert "line 2" in sent.stderr and "too large" in sent.stderr
    assert {b"T1", b"T2", b"T3"} & {
        each.key() for each in cluster.kafka.read(cluster.settings.events_topic)
    } == {
        b"T1",
        b"T3",
    }


def test_a_posted_event_that_is_too_large_is_rejected_and_the_rest_are_taken(cluster):
    cluster.configure(cluster.settings.events_topic, "max.message.bytes", 2000)
    worker, padding = cluster.worker().wait_ready(), {"remark": "x" * 3000}

    answer = worker.post([arc("T1"), arc("T2") | padding, padding, arc("T3")])

    assert answer["accepted"] == 2
    reasons = {each["line"]: each["reason"] for each in answer["rejected"]}
    assert len(answer["rejected"]) == 2 and "too large" in reasons[2] and "too large" not in reasons[3]
    wait_until(lambda: {alert["asset"] for alert in cluster.alerts()} == {"T1", "T3"})
