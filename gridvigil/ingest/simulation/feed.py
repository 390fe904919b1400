"""Sends the simulated fleet's events as time passes."""

import logging
import threading
from collections.abc import Iterable

from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.senders import Sender
from gridvigil.ingest.simulation.fleet import SimulatedFleet
from gridvigil.streams.codec import to_json
from gridvigil.system import clock

_log = logging.getLogger(__name__)


def feed(sender: Sender, stopping: threading.Event, seed: int, seconds: float | None = None) -> None:
    """Runs until `stopping` is set or `seconds` have passed. Raises `ServiceError` if waiting cannot help."""
    start_s = clock.now_s() // 1
    fleet = SimulatedFleet(start_s, seed)
    _deliver(sender, fleet.past(), stopping)
    while not stopping.wait(1 - clock.now_s() % 1) and (seconds is None or clock.now_s() < start_s + seconds):
        _deliver(sender, fleet.present(clock.now_s() // 1), stopping)


def _deliver(sender: Sender, events: Iterable[dict[str, object]], stopping: threading.Event) -> None:
    messages = [(str(event["asset"]), to_json(event)) for event in events]
    while not stopping.is_set():
        try:
            sender.send(messages)
        except ServiceError as error:
            if not error.retry:
                raise
            if not stopping.wait(2):
                _log.warning("Trying again: %s", error)
        else:
            return
