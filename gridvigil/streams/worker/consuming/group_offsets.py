"""The offsets to give Kafka's consumer group. A rebuild pages nobody for events below them."""

import time
from collections import deque
from collections.abc import Mapping

from gridvigil.streams.kafka.offsets.position import LogPosition
from gridvigil.streams.store.offsets import StorePosition

# Time for alerts that were held to be released by a tick, and so to reach the outbox.
_DELAY_S = 8.0
_MOST_WAITING = 100


class GroupOffsetGate:
    """An offset passes once it is `_DELAY_S` old, and all that the outbox held by then has been published."""

    def __init__(self) -> None:
        # Offsets with when they were reached; and, once old enough, with the outbox's newest entry.
        self._recent: deque[tuple[float, Mapping[int, LogPosition]]] = deque()
        self._waiting_for_outbox: deque[tuple[tuple[int, ...] | None, Mapping[int, LogPosition]]] = deque()
        self._passed: Mapping[int, LogPosition] = {}

    def passed(
        self, offsets: Mapping[int, LogPosition], store: StorePosition, stopping: bool
    ) -> Mapping[int, LogPosition]:
        if any(store.offsets.get(partition) != at.offset for partition, at in offsets.items()):
            return {}
        if stopping and store.oldest is None:
            return offsets
        now_s = time.monotonic()
        self._recent.append((now_s, offsets))
        while self._recent[0][0] < now_s - _DELAY_S:
            _, aged = self._recent.popleft()
            if len(self._waiting_for_outbox) < _MOST_WAITING:
                self._waiting_for_outbox.append((store.newest, aged))
        while self._waiting_for_outbox:
            newest, aged = self._waiting_for_outbox[0]
            if newest and store.oldest and store.oldest <= newest:
                break
            self._passed = aged
            self._waiting_for_outbox.popleft()
        return self._passed
