"""Creates the four topics when they are missing, and describes them. One that exists is never changed."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from typing import NamedTuple
from uuid import UUID

from kafka import KafkaAdminClient, errors
from kafka.admin import ConfigResource

from gridvigil.streams.kafka.clients import open_client
from gridvigil.streams.kafka.connection import KafkaSettings, KafkaUnavailable
from gridvigil.streams.kafka.memory_cluster import is_memory_cluster
from gridvigil.streams.kafka.topic_checks import (
    SAFE_REPLICAS,
    TopicState,
    TopicWarning,
    topic_warnings,
    wanted_configs,
    wanted_replicas,
)

log = logging.getLogger(__name__)

_NOT_ALLOWED = (
    errors.TopicAuthorizationFailedError,
    errors.ClusterAuthorizationFailedError,
    errors.PolicyViolationError,
    errors.IncompatibleBrokerVersion,
    errors.UnsupportedVersionError,
)


class EventsTopic(NamedTuple):
    """A field is None if the broker does not report it."""

    # The id changes when a topic is deleted and recreated.
    id: str | None = None
    partitions: int | None = None


def ensure_topics(settings: KafkaSettings, timeout_s: float = 10, only: str | None = None) -> list[str]:
    """Returns the topics created. Lacking permission is a warning. Other failures raise KafkaUnavailable."""
    if is_memory_cluster(settings):
        return []
    configs = wanted_configs(settings)
    topics = [only] if only else list(configs)
    with admin_client(settings, timeout_s) as admin:
        existing = _replicas_of_existing(admin, topics)
        return [
            topic
            for topic in topics
            if topic not in existing and _create(admin, settings, topic, configs[topic])
        ]


def check_topics(settings: KafkaSettings, timeout_s: float = 5) -> list[TopicWarning]:
    """What is wrong with the topics as they now are, and what could not be checked."""
    if is_memory_cluster(settings):
        return []
    topics = list(wanted_configs(settings))
    with admin_client(settings, timeout_s) as admin:
        brokers, existing = len(admin.describe_cluster()["brokers"]), _replicas_of_existing(admin, topics)
        configs = _configs(admin, list(existing))
    states = {topic: TopicState(replicas, configs[topic]) for topic, replicas in existing.items()}
    return [
        warning for topic in topics for warning in topic_warnings(settings, brokers, topic, states.get(topic))
    ]


def is_hidden(settings: KafkaSettings, topic: str) -> bool:
    """Whether this account has no right even to know if the topic exists."""
    if is_memory_cluster(settings):
        return False
    with admin_client(settings, 10) as admin:
        (found,) = admin.describe_topics([topic])
    return bool(found["error_code"] == errors.TopicAuthorizationFailedError.errno)


def describe_events_topic(settings: KafkaSettings, timeout_s: float = 5) -> EventsTopic:
    if is_memory_cluster(settings):
        return EventsTopic()
    with admin_client(settings, timeout_s) as admin:
        (topic,) = admin.describe_topics([settings.events_topic])
        if not topic["partitions"]:
            return EventsTopic()
        topic_id = str(topic.get("topic_id") or UUID(int=0))
        known = None if topic_id == str(UUID(int=0)) else topic_id
        return EventsTopic(known, len(topic["partitions"]))


@contextmanager
def admin_client(settings: KafkaSettings, timeout_s: float) -> Iterator[KafkaAdminClient]:
    timeout_ms = int(settings.timeout_s(timeout_s) * 1000)
    options = {"bootstrap_timeout_ms": timeout_ms, "request_timeout_ms": timeout_ms}
    try:
        with closing(open_client(KafkaAdminClient, settings, **options)) as admin:
            yield admin
    except (errors.KafkaError, OSError) as error:
        raise KafkaUnavailable(settings.explain(error)) from error


def _replicas_of_existing(admin: KafkaAdminClient, topics: Sequence[str]) -> dict[str, int]:
    """Those of the topics that the broker shows us, each with the fewest replicas of any partition."""
    unseen = (errors.UnknownTopicOrPartitionError.errno, errors.TopicAuthorizationFailedError.errno)
    found = admin.describe_topics(topics)
    return {
        topic["name"]: min((len(each["replica_nodes"]) for each in topic["partitions"]), default=0)
        for topic in found
        if topic["error_code"] not in unseen
    }


def _configs(admin: KafkaAdminClient, topics: Sequence[str]) -> dict[str, dict[str, str]]:
    """Reading a topic's settings takes a right of its own. Without it they are empty."""
    try:
        resources = [ConfigResource("topic", topic) for topic in topics]
        found = admin.describe_configs(resources, config_filter="all").get("topic", {})
    except _NOT_ALLOWED:
        found = {}
    return {
        topic: {key: each["value"] for key, each in found.get(topic, {}).items() if each["value"] is not None}
        for topic in topics
    }


def _create(admin: KafkaAdminClient, settings: KafkaSettings, topic: str, config: dict[str, str]) -> bool:
    try:
        replication = wanted_replicas(settings, len(admin.describe_cluster()["brokers"]))
        if replication >= SAFE_REPLICAS:  # Otherwise acks=all can mean a single copy.
            config = config | {"min.insync.replicas": "2"}
        layout = {"num_partitions": settings.partitions, "replication_factor": replication, "configs": config}
        admin.create_topics({topic: layout}, wait_for_metadata=True)
    except errors.TopicAlreadyExistsError:
        return False
    except _NOT_ALLOWED as error:
        wanted = "".join(f" {name}={value}" for name, value in config.items())
        _warn_once(f"May not create a topic ({type(error).__name__}). Ask for: {topic}{wanted}")
        return False
    return True


@cache
def _warn_once(text: str) -> None:
    """A waiting worker tries again every few seconds."""
    log.warning("%s", text)
