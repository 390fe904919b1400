"""The offsets to give Kafka's consumer group. A rebuild pages nobody for events below them."""

import time
from collections import deque
from collections.abc import Mapping

from gridvigil.streams.kafka.offsets.position import Position
from gridvigil.streams.store.offsets import StorePosition

# Time for alerts that were held to be let go by a tick, and so to reach the outbox.
_TRAIL_S = 8.0
_MOST_MARKS = 100


class GroupOffsetGate:
    """An offset is told once it is `_TRAIL_S` old, and all that the outbox held by then has left it."""

    def __init__(self) -> None:
        # Offsets with when they were reached; and, once old enough, with the outbox's newest entry.
        self._young: deque[tuple[float, Mapping[int, Position]]] = deque()
        self._owing: deque[tuple[tuple[int, ...] | None, Mapping[int, Position]]] = deque()
        self._told: Mapping[int, Position] = {}

    def told(
        self, offsets: Mapping[int, Position], now: StorePosition, stopping: bool
    ) -> Mapping[int, Position]:
        if any(now.offsets.get(partition) != at.offset for partition, at in offsets.items()):
            return {}
        if stopping and now.oldest is None:
            return offsets
        now_s = time.monotonic()
        self._young.append((now_s, offsets))
        while self._young[0][0] < now_s - _TRAIL_S:
            _, aged = self._young.popleft()
            if len(self._owing) < _MOST_MARKS:
                self._owing.append((now.newest, aged))
        while self._owing:
            newest, aged = self._owing[0]
            if newest and now.oldest and now.oldest <= newest:
                break
            self._told = aged
            self._owing.popleft()
        return self._told
