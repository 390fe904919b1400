"""What a worker tells the group about its Redis when it joins, and what it makes of the answer."""

import time
from collections.abc import Mapping

import msgspec

# A worker that has not reached its Redis for this long makes no claim to the partitions.
STORE_SILENT_S = 10.0
_REJOIN_S = 4.0
# Longer than that, so that workers whose Redis has just died give way before the new ones give up.
_REFUSED_AFTER_S = 12.0


class StoreIdentity(msgspec.Struct, frozen=True):
    """The same for all workers on one Redis."""

    id: str
    # Whether workers have read the topic into it.
    used: bool = False
    refused_lately: bool = False


class Candidate(msgspec.Struct, frozen=True):
    store: StoreIdentity | None
    # A duration, as the workers' clocks may differ.
    served_s: float = 0.0
    # A broker starts no rebalance for a member that joins again saying just the same.
    joins: int = 0


class Verdict(msgspec.Struct, frozen=True):
    """From the group's leader: whose workers have the partitions."""

    store_id: str | None


def choose(candidates: Mapping[str, Candidate | None]) -> tuple[Verdict, list[str]]:
    """The verdict, and the members that get partitions. None is a worker of release 1, which says nothing.

    The deployment that has served longest wins. One that was refused lately has only got in while the
    first was restarting, so it gives way. Beside release 1, a Redis that nobody has used is another one.
    """
    release_1 = [member for member, candidate in candidates.items() if candidate is None]
    stores, ranks = {}, []
    for member, candidate in candidates.items():
        if candidate and (store := candidate.store):
            stores[member], used = store.id, store.used or candidate.served_s > 0
            if used or not release_1:
                ranks.append((used and not store.refused_lately, candidate.served_s, store.id))
    winner = max(ranks)[-1] if ranks else None
    return Verdict(winner), release_1 + [member for member in stores if stores[member] == winner]


class Membership:
    """Shared by the Kafka client's loop and the threads that talk to Redis. Nothing here blocks."""

    def __init__(self) -> None:
        self.admitted = False
        # Another deployment has the partitions; and has had them for so long that it is no passing thing.
        self.outranked = self.refused = False
        self.cluster_id = ""
        self.cluster_answered_s = self._store_answered_s = self._judged_s = float("-inf")
        self._store: StoreIdentity | None = None
        self._candidate = Candidate(None)
        self._serving_since_s: float | None = None
        self._outranked_since_s = 0.0

    def note_store(self, store: StoreIdentity) -> None:
        self._store, self._store_answered_s = store, time.monotonic()

    def note_cluster(self, cluster_id: str) -> None:
        self.cluster_id, self.cluster_answered_s = cluster_id, time.monotonic()

    def candidate(self) -> Candidate:
        since_s, store = self._serving_since_s, self._live_store()
        if _id_of(store) != _id_of(self._candidate.store):
            self.outranked = False
        served_s = 0.0 if since_s is None else time.monotonic() - since_s
        self._candidate = Candidate(store, served_s, self._candidate.joins + 1)
        return self._candidate

    def hear(self, verdict: Verdict | None) -> None:
        """A leader of release 1 gives no verdict, so the worker judges itself."""
        if verdict is None:
            verdict, _ = choose({"leader": None, "this": self._candidate})
        now_s, store = time.monotonic(), self._candidate.store
        self._judged_s, self.admitted = now_s, store is not None and store.id == verdict.store_id
        if self.admitted and self._serving_since_s is None:
            self._serving_since_s = now_s
        if not self.outranked:
            self._outranked_since_s = now_s
        self.outranked = store is not None and not self.admitted
        self.refused = self.outranked and now_s - self._outranked_since_s >= _REFUSED_AFTER_S

    def should_rejoin(self) -> bool:
        """Workers that share a Redis differ about its id for a moment after it is flushed."""
        if self.admitted or self.refused or (store := self._live_store()) is None:
            return False
        return store != self._candidate.store or time.monotonic() > self._judged_s + _REJOIN_S

    def _live_store(self) -> StoreIdentity | None:
        return self._store if time.monotonic() < self._store_answered_s + STORE_SILENT_S else None


def _id_of(store: StoreIdentity | None) -> str | None:
    return store.id if store else None
