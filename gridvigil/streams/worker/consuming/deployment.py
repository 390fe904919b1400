"""One deployment is one Redis and one consumer group. A worker that would mix two deployments is refused."""

import threading
import time
from collections.abc import Callable

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.group.membership import Membership
from gridvigil.streams.kafka.topics import describe_events_topic
from gridvigil.streams.store.presence import LAPSE_S, Claim, announce, claim
from gridvigil.streams.store.server.connection import Redis, StoreUnavailable, StoreUnfit

# A worker whose Kafka has been silent for this long lets its claim to the store lapse.
_KAFKA_SILENT_S = 5
# A claim that lasts longer is being renewed, so its workers and their Kafka are alive.
_REFUSED_AFTER_S = LAPSE_S + _KAFKA_SILENT_S + 1


class Deployment:
    def __init__(self, client: Redis, kafka: KafkaSettings) -> None:
        self._client, self._kafka = client, kafka
        self.membership = Membership()
        self._lock = threading.Lock()
        self._store_claimed = True
        self._topic_id: str | None = None
        self._held: str | None = None
        self._claim: Claim | None = None
        self._claimed_s = self._rival_since_s = 0.0

    def check_group(self) -> bool:
        """Keeps the store's id alive, and says if the group has gone to another's workers."""
        refused = self.membership.refused
        store, self._store_claimed = announce(self._client, refused)
        self.membership.note_store(store)
        problem = (
            f"another deployment is reading {self._kafka.events_topic} in the consumer group "
            f"{self._kafka.group_id}, with another Redis, and each would see only part of the fleet. "
            "Use its --redis, or another --topic-prefix, or stop its workers first."
        )
        if refused:
            raise StoreUnfit(problem)
        if self.membership.outranked:
            raise StoreUnavailable(problem)
        return False

    def claim_store(self, topic_id: str | None) -> None:
        """Raises `StoreUnavailable` while another cluster's workers may be alive, and then `StoreUnfit`."""
        # Both ids: clusters made from one container image share the first, and old brokers lack the second.
        source = f"{self.membership.cluster_id}/{topic_id or ''}"
        with self._lock:
            found = claim(self._client, source, self._held, self._kafka.hosts)
            if not (self._claim and self._claim.rival_hosts):
                self._rival_since_s = time.monotonic()
            self._claim, self._topic_id, self._claimed_s = found, topic_id, time.monotonic()
            self._held = None if found.rival_hosts else source
        self.require_store()

    def renew_claim(self) -> bool:
        """If the claim is contested, the topic is looked up again, as it may only have been made anew."""
        if self._claim and time.monotonic() < self.membership.cluster_answered_s + _KAFKA_SILENT_S:
            contested = self._claim.contested
            self.claim_store(describe_events_topic(self._kafka).id if contested else self._topic_id)
        return False

    def require_store(self) -> None:
        if self._claim and (hosts := self._claim.rival_hosts):
            lasting = time.monotonic() > self._rival_since_s + _REFUSED_AFTER_S
            raise (StoreUnfit if lasting else StoreUnavailable)(
                f"this Redis database is in use by workers of another Kafka cluster, at {hosts}. "
                "Use their --kafka, or another database, or stop them first."
            )

    def publishing(self, step: Callable[[], bool]) -> Callable[[], bool]:
        """Runs `step` only while the store is ours, so no alert goes to the wrong cluster."""
        return lambda: self._holds_store() and step()

    def delivering(self, step: Callable[[], bool]) -> Callable[[], bool]:
        """The same, but it also runs when no cluster has the store: receivers do not wait for Kafka."""
        return lambda: (
            (self._holds_store() or not (self._store_claimed or self.membership.outranked)) and step()
        )

    def _holds_store(self) -> bool:
        return self._held is not None and time.monotonic() < self._claimed_s + LAPSE_S
