"""Assigns partitions round robin among one deployment's workers.

The workers' data travels in the group's join messages, so it needs no extra Kafka permission.
"""

from collections.abc import Iterable, Mapping
from typing import TypeVar

import msgspec
from aiokafka import AIOKafkaConsumer
from aiokafka.cluster import ClusterMetadata
from aiokafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor as RoundRobin
from aiokafka.coordinator.protocol import ConsumerProtocolMemberAssignment, ConsumerProtocolMemberMetadata

from gridvigil.streams.kafka.group.membership import (
    JoinMetadata,
    LeaderDecision,
    Membership,
    choose_deployment,
)

T = TypeVar("T")


class DeploymentAssignor:
    # Release 1 joins under this name. A broker refuses members that have no assignor name in common.
    name = RoundRobin.name

    def __init__(self, consumer: AIOKafkaConsumer, membership: Membership) -> None:
        """The consumer must not have started."""
        self._consumer, self._membership = consumer, membership
        consumer._partition_assignment_strategy = (self,)

    def rejoin(self) -> None:
        self._consumer._coordinator.request_rejoin()

    def metadata(self, topics: Iterable[str]) -> ConsumerProtocolMemberMetadata:
        user_data = msgspec.json.encode(self._membership.join_metadata())
        return ConsumerProtocolMemberMetadata(RoundRobin.version, list(topics), user_data)

    def assign(
        self, cluster: ClusterMetadata, members: Mapping[str, ConsumerProtocolMemberMetadata]
    ) -> dict[str, ConsumerProtocolMemberAssignment]:
        decision, chosen = choose_deployment(
            {name: _decoded(each.user_data, JoinMetadata) for name, each in members.items()}
        )
        assignments = RoundRobin.assign(cluster, {name: members[name] for name in chosen})
        return {
            name: ConsumerProtocolMemberAssignment(
                RoundRobin.version,
                assignments[name].assignment if name in assignments else [],
                msgspec.json.encode(decision),
            )
            for name in members
        }

    def on_assignment(self, assignment: ConsumerProtocolMemberAssignment) -> None:
        self._membership.note_decision(_decoded(assignment.user_data, LeaderDecision))


def _decoded(user_data: bytes | None, kind: type[T]) -> T | None:
    try:
        return msgspec.json.decode(user_data or b"", type=kind)
    except msgspec.DecodeError:
        return None
