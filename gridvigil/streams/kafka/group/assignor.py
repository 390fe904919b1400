"""Round robin among one deployment's workers. It rides on joining the group, so needs no other right."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import msgspec
from aiokafka import AIOKafkaConsumer
from aiokafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor as RoundRobin
from aiokafka.coordinator.protocol import ConsumerProtocolMemberAssignment, ConsumerProtocolMemberMetadata

from gridvigil.streams.kafka.group.membership import Candidate, Membership, Verdict, choose

T = TypeVar("T")


class DeploymentAssignor:
    # The name that release 1 joins under. A broker refuses members that have none in common.
    name = RoundRobin.name

    def __init__(self, consumer: AIOKafkaConsumer, membership: Membership) -> None:
        """The consumer must not have started."""
        self._consumer, self._membership = consumer, membership
        consumer._partition_assignment_strategy = (self,)

    def rejoin(self) -> None:
        self._consumer._coordinator.request_rejoin()

    def metadata(self, topics: Iterable[str]) -> Any:
        said = msgspec.json.encode(self._membership.candidate())
        return ConsumerProtocolMemberMetadata(RoundRobin.version, list(topics), said)

    def assign(self, cluster: Any, members: Mapping[str, Any]) -> dict[str, Any]:
        verdict, chosen = choose({name: _read(each.user_data, Candidate) for name, each in members.items()})
        shares = RoundRobin.assign(cluster, {name: members[name] for name in chosen})
        return {
            name: ConsumerProtocolMemberAssignment(
                RoundRobin.version,
                shares[name].assignment if name in shares else [],
                msgspec.json.encode(verdict),
            )
            for name in members
        }

    def on_assignment(self, assignment: Any) -> None:
        self._membership.hear(_read(assignment.user_data, Verdict))


def _read(user_data: bytes | None, kind: type[T]) -> T | None:
    try:
        return msgspec.json.decode(user_data or b"", type=kind)
    except msgspec.DecodeError:
        return None
