"""Makes background work rest. Threads share the interpreter, so a busy one slows the taking of events."""

import time

from gridvigil.streams.worker.watermark import Watermark

# Rests, as multiples of the time worked: when events take all of the worker's time, and when they queue.
_REST_WHEN_BUSY, _REST_WHEN_BEHIND = 8, 19
_SLICE_S = 0.005


class Pace:
    """For one thread. `least` and `most` bound its rests, as multiples of the time it worked."""

    def __init__(self, watermark: Watermark, least: float = 0, most: float = _REST_WHEN_BEHIND) -> None:
        self._watermark, self._least, self._most = watermark, least, most
        self._measured_s, self._busy_s = time.monotonic(), watermark.busy_s
        self.begin()

    def begin(self) -> None:
        self._began_s, self._slice_ends_s = time.thread_time(), time.monotonic() + _SLICE_S

    def rest_s(self) -> float:
        """How long to rest for the work done since `begin`."""
        watermark, now_s = self._watermark, time.monotonic()
        busy = min((watermark.busy_s - self._busy_s) / max(now_s - self._measured_s, _SLICE_S), 1)
        self._measured_s, self._busy_s = now_s, watermark.busy_s
        times = _REST_WHEN_BEHIND if watermark.behind else _REST_WHEN_BUSY * busy
        return (time.thread_time() - self._began_s) * min(max(times, self._least), self._most)

    def give_way(self) -> None:
        """Cheap enough to call at every step of a long job."""
        if time.monotonic() > self._slice_ends_s:
            time.sleep(self.rest_s())
            self.begin()
