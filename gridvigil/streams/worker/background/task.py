"""A thread that repeats one step of background work."""

import logging
import threading
from collections.abc import Callable

from gridvigil.streams.kafka.connection import KafkaUnavailable
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.watermark import Watermark

_log = logging.getLogger(__name__)
# While events queue, work that gives way to them takes a step only this often.
_WHEN_BEHIND_S = 0.5


class BackgroundTask(threading.Thread):
    """Repeats `step`, which says whether it found work. With `watermark`, it gives way to waiting events."""

    def __init__(
        self,
        name: str,
        step: Callable[[], bool],
        health: Health,
        idle_s: float,
        watermark: Watermark | None = None,
    ) -> None:
        super().__init__(name=name, daemon=True)
        self._step, self._health, self._idle_s, self._watermark = step, health, idle_s, watermark
        self._wake = threading.Event()

    def wake(self, *_: object) -> None:
        self._wake.set()

    def run(self) -> None:
        while not self._health.stopping.is_set():
            self._wake.clear()
            if (worked := self._try()) is None:
                self._health.stopping.wait(1)
            elif not worked:
                self._wake.wait(self._idle_s)
            elif self._watermark and self._watermark.behind:
                self._health.stopping.wait(_WHEN_BEHIND_S)

    def _try(self) -> bool | None:
        try:
            with self._health.watching(self.name):
                return self._step()
        except KafkaUnavailable as error:
            self._health.report(self.name, str(error))
        except Exception as error:
            _log.exception("The %s failed", self.name)
            self._health.report(self.name, f"the {self.name} failed with {type(error).__name__}")
        return None
