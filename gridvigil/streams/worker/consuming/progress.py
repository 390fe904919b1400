"""Turns the reader's measurements into lag, the watermark, and a report of a stuck transaction."""

import math
import time
from collections import deque
from collections.abc import Mapping

from gridvigil.streams.kafka.consumer.sink import PartitionExtent
from gridvigil.streams.worker.committer import BatchCommitter
from gridvigil.system import clock

_BEHIND_RECORDS = 2000
_LONGEST_TRANSACTION_S = 30


class ConsumerProgress:
    def __init__(self, committer: BatchCommitter, topic: str) -> None:
        self._metrics, self._watermark, self._health = (
            committer.metrics,
            committer.watermark,
            committer.health,
        )
        self._topic = topic
        self._noted_s: float | None = None
        # The partitions' ends that have yet to be reached, each with a time before it was measured.
        self._ends: deque[tuple[float, dict[int, int]]] = deque(maxlen=3600)
        # By partition: where an open transaction begins, and since when it has been seen there.
        self._open: dict[int, tuple[int, float]] = {}

    def note(self, extents: Mapping[int, PartitionExtent], rewinding: bool) -> None:
        self._metrics.show_lag({partition: extent.lag for partition, extent in extents.items()})
        # Only what can be read now is a reason for other work to give way.
        readable = sum(max(each.stable_offset - each.position, 0) for each in extents.values())
        self._watermark.behind = readable > _BEHIND_RECORDS
        self._note_transactions(extents)
        if rewinding:
            self.reset()
            return
        # This call may have waited behind a commit, so the ends are only known to follow the last call.
        measured_s, self._noted_s = self._noted_s, clock.now_s()
        if measured_s is not None:
            self._ends.append((measured_s, {p: each.high_watermark for p, each in extents.items()}))
        while self._ends and all(extents[p].position >= end for p, end in self._ends[0][1].items()):
            self._watermark.caught_up_s = self._ends.popleft()[0]

    def reset(self) -> None:
        self._watermark.caught_up_s = -math.inf
        self._noted_s = None
        self._ends.clear()

    def revoked(self) -> None:
        self.reset()
        self._metrics.show_lag({})
        self._health.report("transactions", None)

    def _note_transactions(self, extents: Mapping[int, PartitionExtent]) -> None:
        now_s, before, self._open = time.monotonic(), self._open, {}
        for partition, extent in sorted(extents.items()):
            if extent.stable_offset < extent.high_watermark:
                offset, since_s = before.get(partition, (None, now_s))
                self._open[partition] = (
                    extent.stable_offset,
                    since_s if offset == extent.stable_offset else now_s,
                )
        places = [
            f"partition {partition} at offset {offset}"
            for partition, (offset, since_s) in self._open.items()
            if now_s - since_s > _LONGEST_TRANSACTION_S
        ]
        problem = (
            f"events on {self._topic} wait behind a transaction that has been open for over "
            f"{_LONGEST_TRANSACTION_S} s: {', '.join(places)}. Have its producer commit or abort it. "
            "`kafka-transactions.sh describe-producers` names the producer."
        )
        self._health.report("transactions", problem if places else None)
