"""Logs refusals and warnings at a bounded rate, so that a broken feed cannot fill the disk."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from itertools import chain, islice

from gridvigil.streams.events.event import Rejection

_log = logging.getLogger(__name__)
LINES_A_MINUTE = 10


class RefusalLog:
    def __init__(self, clock_s: Callable[[], float] = time.monotonic) -> None:
        self._clock_s, self._lock = clock_s, threading.Lock()
        self._minute_ends_s = clock_s()
        self._count = 0

    def note(self, rejections: Sequence[Rejection] = (), warnings: Sequence[str] = ()) -> None:
        """Call it regularly with no arguments too, so that the last minute's count is logged."""
        with self._lock:
            if self._clock_s() >= self._minute_ends_s:
                if (unlogged := self._count - LINES_A_MINUTE) > 0:
                    _log.warning(
                        "%d more such lines in that minute were not logged. See /api/v1/rejected.", unlogged
                    )
                self._count = 0
                if rejections or warnings:
                    self._minute_ends_s = self._clock_s() + 60
            lines = chain(map(_described, rejections), (f"Took an event, but {each}" for each in warnings))
            for line in islice(lines, max(LINES_A_MINUTE - self._count, 0)):
                _log.warning("%s", line)
            self._count += len(rejections) + len(warnings)


def _described(rejection: Rejection) -> str:
    # The sender's text is logged as a literal, so that it cannot forge a log line.
    asset = f" of {rejection.asset!r}" if rejection.asset else ""
    offset = (
        ""
        if rejection.offset is None
        else f" at offset {rejection.offset} of partition {rejection.partition}"
    )
    return f"Refused an event{asset}{offset}: {rejection.reason[:500]!r}"
