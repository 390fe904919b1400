import logging

import pytest

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.topic_checks import TopicState, TopicWarning, topic_warnings
from gridvigil.streams.worker.health import Health

SOUND = {
    "cleanup.policy": "delete",
    "retention.ms": "-1",
    "retention.bytes": "-1",
    "min.insync.replicas": "2",
}


@pytest.mark.parametrize(
    ("brokers", "replicas", "changes", "checks"),
    [
        (3, 3, {}, []),
        (9, 3, {}, []),
        (1, 1, {"min.insync.replicas": "1"}, []),
        (1, 0, {}, []),
        (3, 1, {"min.insync.replicas": "1"}, ["replication"]),
        (3, 2, {}, ["replication"]),
        (3, 3, {"min.insync.replicas": "1"}, ["min_insync_replicas"]),
        (3, 3, {"min.insync.replicas": "4"}, ["min_insync_replicas"]),
        (3, 3, {"retention.ms": "604800000"}, ["retention"]),
        (3, 3, {"retention.bytes": "1000000"}, ["retention"]),
        (3, 3, {"cleanup.policy": "compact"}, ["retention"]),
        (3, 3, {"unclean.leader.election.enable": "true"}, ["unclean_election"]),
    ],
)
def test_the_events_topic_is_judged(brokers, replicas, changes, checks):
    found = topic_warnings(
        KafkaSettings("a"), brokers, "gridvigil.events", TopicState(replicas, SOUND | changes)
    )
    assert [warning.check for warning in found] == checks


def test_fewer_replicas_can_be_accepted_and_alerts_may_expire():
    state = TopicState(2, SOUND | {"retention.ms": "604800000"})
    assert topic_warnings(KafkaSettings("a", replication=2), 3, "gridvigil.alerts", state) == []


def test_replicas_are_checked_even_when_the_settings_cannot_be_read():
    found = topic_warnings(KafkaSettings("a"), 3, "gridvigil.events", TopicState(1, {}))
    assert [warning.check for warning in found] == ["replication", "unchecked"]


def test_a_warning_is_logged_once_for_each_change_and_is_no_problem(caplog):
    caplog.set_level(logging.INFO)
    health, first, second = Health(), *(TopicWarning("t", "retention", text) for text in ("A.", "B."))
    for warnings in ([first], [first], [second], [second], [], [], [first]):
        health.warn_of(warnings)
        assert not health.problems
    assert caplog.messages == ["A.", "B.", "The warning 'retention' about t no longer holds.", "A."]
