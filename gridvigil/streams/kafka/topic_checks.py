"""Checks the topics' settings for anything that could lose messages."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gridvigil.streams.kafka.connection import KafkaSettings

# With this many replicas, a write can wait for two of them and still survive a broker's restart.
SAFE_REPLICAS = 3


class TopicWarning(NamedTuple):
    topic: str
    check: str
    message: str


class TopicState(NamedTuple):
    # The fewest replicas that any partition has. Zero if the broker does not say.
    replicas: int
    # Empty if this account may not read the topic's settings.
    config: Mapping[str, str]


def wanted_configs(settings: KafkaSettings) -> dict[str, dict[str, str]]:
    return {
        # State is rebuilt from the events, so none may expire.
        settings.events_topic: {"cleanup.policy": "delete", "retention.ms": "-1", "retention.bytes": "-1"},
        settings.assessments_topic: {"cleanup.policy": "compact"},
        settings.alerts_topic: {},
        settings.rejected_topic: {},
    }


def wanted_replicas(settings: KafkaSettings, brokers: int) -> int:
    return settings.replication or min(SAFE_REPLICAS, brokers)


def topic_warnings(
    settings: KafkaSettings, brokers: int, topic: str, state: TopicState | None
) -> list[TopicWarning]:
    """`state` is None for a topic that the broker does not show."""
    return [
        TopicWarning(topic, check, f"{topic} {text}")
        for check, text in _faults(settings, brokers, topic, state)
    ]


def _faults(
    settings: KafkaSettings, brokers: int, topic: str, state: TopicState | None
) -> Iterator[tuple[str, str]]:
    if state is None:
        yield (
            "missing",
            "does not exist, or this account has no right to it. Create it, or grant Write on it.",
        )
        return
    replicas, config = state
    if 0 < replicas < (wanted := wanted_replicas(settings, brokers)):
        yield (
            "replication",
            f"has a replication factor of {replicas}, so a lost disk could lose its messages. "
            f"Raise it to {wanted}, or pass --replication {replicas} to accept that.",
        )
    if not config:
        yield (
            "unchecked",
            "has settings that this account may not read, so its retention and min.insync.replicas "
            "are not checked. Grant DescribeConfigs on it.",
        )
        return
    needed = wanted_configs(settings)[topic]
    if wrong := [f"{key}={value}" for key, value in needed.items() if config.get(key, value) != value]:
        harm = (
            "may drop events, and the state could then not be rebuilt"
            if topic == settings.events_topic
            else "may drop an asset's newest assessment"
        )
        yield "retention", f"{harm}. Set {' and '.join(wrong)} on it."
    if (in_sync := config.get("min.insync.replicas", "")).isdecimal() and replicas:
        if int(in_sync) > replicas:
            yield (
                "min_insync_replicas",
                f"has min.insync.replicas={in_sync} but a replication factor of {replicas}, so writes are "
                "refused or have fewer copies than that. Add replicas, or lower it.",
            )
        elif int(in_sync) < 2 and replicas >= SAFE_REPLICAS:
            yield (
                "min_insync_replicas",
                "may acknowledge a message that only one broker holds. Set min.insync.replicas=2 on it.",
            )
    if replicas > 1 and config.get("unclean.leader.election.enable") == "true":
        yield (
            "unclean_election",
            "may lose acknowledged messages to a leader that lacks them. "
            "Set unclean.leader.election.enable=false on it.",
        )
