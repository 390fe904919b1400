"""Decides which workers get partitions when workers of two deployments join one consumer group.

Each worker names its Redis when it joins. The group's leader picks one Redis, and assigns partitions only to
that Redis's workers.
"""

import time
from collections.abc import Mapping

import msgspec

# A worker that has not reached its Redis for this long makes no claim to the partitions.
STORE_SILENT_S = 10.0
_REJOIN_S = 4.0
# Longer than STORE_SILENT_S, so workers whose Redis has just died give way before the new workers give up.
_REFUSED_AFTER_S = 12.0


class StoreIdentity(msgspec.Struct, frozen=True):
    """Identifies a Redis. All workers on one Redis report the same."""

    id: str
    # Whether workers have consumed events into this Redis.
    used: bool = False
    refused_lately: bool = False


class JoinMetadata(msgspec.Struct, frozen=True):
    """What a worker sends to the group's leader when it joins."""

    store: StoreIdentity | None
    # How long ago the worker was first admitted. It is a duration because the workers' clocks may differ.
    served_s: float = 0.0
    # Makes each join differ. A broker starts no rebalance for a member that rejoins with the same metadata.
    joins: int = 0


class LeaderDecision(msgspec.Struct, frozen=True):
    """The leader's reply: the id of the Redis whose workers get the partitions."""

    store_id: str | None


def choose_deployment(members: Mapping[str, JoinMetadata | None]) -> tuple[LeaderDecision, list[str]]:
    """Returns the decision, and the members that get partitions. A release 1 worker has no metadata.

    The deployment that has served longest wins. One that was refused lately can only have got in while the
    other was restarting, so it gives way. If a release 1 worker is present, an unused Redis cannot be that
    worker's, so it loses.
    """
    release_1 = [member for member, metadata in members.items() if metadata is None]
    stores, ranks = {}, []
    for member, metadata in members.items():
        if metadata and (store := metadata.store):
            stores[member], used = store.id, store.used or metadata.served_s > 0
            if used or not release_1:
                ranks.append((used and not store.refused_lately, metadata.served_s, store.id))
    winner = max(ranks)[-1] if ranks else None
    return LeaderDecision(winner), release_1 + [member for member in stores if stores[member] == winner]


class Membership:
    """This worker's place in the group. The Kafka loop and the Redis threads share it, so nothing blocks."""

    def __init__(self) -> None:
        self.admitted = False
        # `outranked`: another deployment has the partitions. `refused`: that has lasted long enough to be
        # final.
        self.outranked = self.refused = False
        self.cluster_id = ""
        self.cluster_answered_s = self._store_answered_s = self._decided_s = float("-inf")
        self._store: StoreIdentity | None = None
        self._last_sent = JoinMetadata(None)
        self._serving_since_s: float | None = None
        self._outranked_since_s = 0.0

    def note_store(self, store: StoreIdentity) -> None:
        self._store, self._store_answered_s = store, time.monotonic()

    def note_cluster(self, cluster_id: str) -> None:
        self.cluster_id, self.cluster_answered_s = cluster_id, time.monotonic()

    def join_metadata(self) -> JoinMetadata:
        since_s, store = self._serving_since_s, self._live_store()
        if _id_of(store) != _id_of(self._last_sent.store):
            self.outranked = False
        served_s = 0.0 if since_s is None else time.monotonic() - since_s
        self._last_sent = JoinMetadata(store, served_s, self._last_sent.joins + 1)
        return self._last_sent

    def note_decision(self, decision: LeaderDecision | None) -> None:
        """A release 1 leader sends no decision, so the worker applies the same rule itself."""
        if decision is None:
            decision, _ = choose_deployment({"leader": None, "this": self._last_sent})
        now_s, store = time.monotonic(), self._last_sent.store
        self._decided_s, self.admitted = now_s, store is not None and store.id == decision.store_id
        if self.admitted and self._serving_since_s is None:
            self._serving_since_s = now_s
        if not self.outranked:
            self._outranked_since_s = now_s
        self.outranked = store is not None and not self.admitted
        self.refused = self.outranked and now_s - self._outranked_since_s >= _REFUSED_AFTER_S

    def should_rejoin(self) -> bool:
        """A worker that lost tries again: workers on one Redis disagree on its id briefly after a flush."""
        if self.admitted or self.refused or (store := self._live_store()) is None:
            return False
        return store != self._last_sent.store or time.monotonic() > self._decided_s + _REJOIN_S

    def _live_store(self) -> StoreIdentity | None:
        return self._store if time.monotonic() < self._store_answered_s + STORE_SILENT_S else None


def _id_of(store: StoreIdentity | None) -> str | None:
    return store.id if store else None
