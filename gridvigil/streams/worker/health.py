"""What stops the service working, if anything: for the log and for /readyz."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from gridvigil.streams.kafka.topic_checks import TopicWarning
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit

_log = logging.getLogger(__name__)


class Health:
    def __init__(self) -> None:
        self._problems: dict[str, str] = {}
        self._lock = threading.Lock()
        self.stopping = threading.Event()
        # Set when the service stops by itself.
        self.fatal: str | None = None
        # These do not stop the work, so they do not fail /readyz.
        self.warnings: Sequence[TopicWarning] = ()

    @property
    def problems(self) -> list[str]:
        with self._lock:
            return sorted(set(self._problems.values()))

    def starting(self, part: str, what: str) -> None:
        with self._lock:
            self._problems[part] = what

    def report(self, part: str, problem: str | None) -> None:
        with self._lock:
            known = set(self._problems.values())
            if problem is not None:
                self._problems[part] = problem
            elif self._problems.pop(part, None) and not self._problems:
                _log.info("Ready")
        if problem is not None and problem not in known:
            _log.warning("Waiting: %s", problem)

    def warn_of(self, warnings: Sequence[TopicWarning]) -> None:
        """Replaces the warnings, and logs what has changed."""
        before, self.warnings = self.warnings, warnings
        for warning in warnings:
            if warning not in before:
                _log.warning("%s", warning.message)
        for topic, check, _ in before:
            if not any((each.topic, each.check) == (topic, check) for each in warnings):
                _log.info("The warning %r about %s no longer holds.", check, topic)

    def give_up(self, reason: str) -> None:
        self.fatal = self.fatal or reason
        self.stopping.set()

    @contextmanager
    def watching(self, part: str) -> Iterator[None]:
        """Reports the store's failures in place of raising them, and clears the report on success."""
        try:
            yield
        except StoreUnavailable as error:
            self.report(part, str(error))
        except StoreUnfit as error:
            self.give_up(str(error))
        else:
            self.report(part, None)
