"""Sending for a bridge, which waits out a service that is down."""

import logging
import math
import threading
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.senders import Destination, Sender

_log = logging.getLogger(__name__)
_LONGEST_WAIT_S = 15
_LEAST_AGE_S, _MOST_AGE_S = 5, 300
T = TypeVar("T")


class BridgeError(RuntimeError):
    """A fault that waiting will not cure. The message says what to change."""


class BridgeStopped(Exception):
    """The bridge was told to stop before some events were durable. Their source still has them."""


class RetryingSender:
    def __init__(self, sender: Sender, stop: threading.Event) -> None:
        self._sender, self._stop = sender, stop

    def send(self, events: Sequence[tuple[str, bytes]]) -> dict[int, str]:
        return _retry_until_available(lambda: self._sender.send(events), f"{len(events)} events", self._stop)

    def close(self) -> None:
        self._sender.close()


class CachedRegister:
    """The service's register, read again now and then. With `stop`, the first read retries until it works."""

    def __init__(self, destination: Destination, stop: threading.Event | None) -> None:
        self._destination, self._stop = destination, stop
        self._register: Register | None = None
        self._due_s = -math.inf
        self._problem: str | None = None

    def __call__(self) -> Register:
        if self._register is None or time.monotonic() >= self._due_s:
            started_s = time.monotonic()
            self._register = self._read()
            # A large register is slow to read, and must not take most of the bridge's time.
            took_s = time.monotonic() - started_s
            self._due_s = time.monotonic() + min(max(_LEAST_AGE_S, 20 * took_s), _MOST_AGE_S)
        return self._register

    def _read(self) -> Register:
        try:
            # With no register at all, events would be filed under their aliases.
            if self._register is None and self._stop:
                return _retry_until_available(self._destination.register, "events", self._stop)
            return self._destination.register()
        except ServiceError as error:
            if self._problem != str(error):
                _log.warning("%s", one_line(f"Ids are not joined to the service's latest register: {error}"))
            self._problem = str(error)
            return self._register or Register()


def _retry_until_available(action: Callable[[], T], held: str, stop: threading.Event) -> T:
    wait_s = 0.25
    while True:
        try:
            return action()
        except ServiceError as error:
            if not error.retry:
                raise
            _log.warning("Holding %s, to try again in %g s: %s", held, wait_s, error)
        if stop.wait(wait_s):
            raise BridgeStopped
        wait_s = min(2 * wait_s, _LONGEST_WAIT_S)


def one_line(text: str) -> str:
    """Escapes control characters, so that a feed's text cannot forge a line of the log."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:4000])
