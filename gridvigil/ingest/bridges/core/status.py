"""How a bridge is doing. Any thread may add to it."""

import logging
import threading
from collections import Counter
from typing import Literal

from gridvigil.ingest.bridges.core.errors import one_line
from gridvigil.streams.store.bridges import MAX_PROBLEM_CHARACTERS, MAX_PROBLEMS, BridgeProtocol, BridgeReport

_log = logging.getLogger(__name__)
# The subject of a problem with delivery.
SERVICE = "The service"
_Counted = Literal["bad_values", "events_sent", "events_lost", "events_waiting", "points_read", "points"]
_Figure = Literal[_Counted, "buffer_bytes", "buffer_limit_bytes"]


class BridgeStatus:
    def __init__(self, name: str, protocol: BridgeProtocol) -> None:
        self.name, self._protocol = name, protocol
        self._lock = threading.Lock()
        self._figures: Counter[_Figure] = Counter()
        self._sources: dict[str, bool] = {}
        self._problems: dict[str, str] = {}
        # Set when a source or a problem comes or goes.
        self.changed = threading.Event()

    def count(self, figure: _Figure, by: int = 1) -> None:
        with self._lock:
            self._figures[figure] += by

    def set_source(self, name: str, problem: str | None) -> None:
        """None means that it answers."""
        with self._lock:
            was_up, self._sources[name] = self._sources.get(name), problem is None
        if was_up is None and problem is None:
            _log.info("%s", one_line(f"Reading {name}"))
            self.changed.set()
        self.set_problem(name, problem)

    def set_problem(self, subject: str, problem: str | None) -> None:
        """None ends it. Only its start and its end are logged, however often it is set."""
        with self._lock:
            before = self._problems.pop(subject, None) if problem is None else self._problems.get(subject)
            if problem is not None:
                self._problems[subject] = problem
        if (before is None) == (problem is None):
            return
        self.changed.set()
        if problem is None:
            _log.info("%s", one_line(f"{subject}: well again"))
        else:
            _log.warning("%s", one_line(f"{subject}: {problem}"))

    def is_ready(self) -> bool:
        """Whether some source answers, and the service takes its events."""
        with self._lock:
            return any(self._sources.values()) and SERVICE not in self._problems

    def report(self, stopped: bool = False) -> BridgeReport:
        with self._lock:
            worst = sorted(self._problems, key=lambda each: (each != SERVICE, each not in self._sources))
            problems = [one_line(f"{each}: {self._problems[each]}") for each in worst[:MAX_PROBLEMS]]
            return BridgeReport(
                name=self.name,
                protocol=self._protocol,
                stopped=stopped,
                sources=len(self._sources),
                sources_up=sum(self._sources.values()),
                problems=[each[:MAX_PROBLEM_CHARACTERS] for each in problems],
                problems_total=len(worst),
                **{str(name): value for name, value in self._figures.items()},
            )
