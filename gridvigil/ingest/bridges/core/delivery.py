"""Sending for a bridge, which waits out a service that is down."""

import logging
import math
import re
import threading
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from gridvigil.ingest.bridges.core.errors import BridgeStopped, one_line
from gridvigil.ingest.bridges.core.status import SERVICE, BridgeStatus
from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.senders import Destination, Sender
from gridvigil.streams.events.kinds import SERIES_KINDS

_log = logging.getLogger(__name__)
_LONGEST_WAIT_S = 10
_LEAST_AGE_S, _MOST_AGE_S = 5, 300
_FORBIDDEN_READING = re.compile(rf"kind: ({'|'.join(SERIES_KINDS)}): this needs the role")
T = TypeVar("T")


class RetryingSender:
    """Without `stop` it tries once. If it `outlasts_refusals`, it never gives up after a success."""

    def __init__(
        self,
        sender: Sender,
        stop: threading.Event | None,
        status: BridgeStatus,
        outlasts_refusals: bool = False,
    ) -> None:
        self._sender, self._stop, self._status = sender, stop, status
        self._outlasts_refusals, self._has_sent = outlasts_refusals, False

    def send(self, events: Sequence[tuple[str, bytes]]) -> dict[int, str]:
        if self._stop is None:
            return self._send(events)
        return _retry_until_available(lambda: self._send(events), self._stop, self._status)

    def _send(self, events: Sequence[tuple[str, bytes]]) -> dict[int, str]:
        try:
            refused = self._sender.send(events)
            # The service does not keep what a role may not send, so these would be lost.
            if forbidden := next(filter(_FORBIDDEN_READING.match, refused.values()), None):
                raise ServiceError(f"the service refuses this token's readings: {forbidden}", retry=False)
        except ServiceError as error:
            error.retry |= self._outlasts_refusals and self._has_sent
            raise
        self._has_sent = True
        self._status.count("events_sent", len(events) - len(refused))
        return refused

    def close(self) -> None:
        self._sender.close()


class CachedRegister:
    """The service's register, read again now and then. With `stop`, the first read retries until it works."""

    def __init__(self, destination: Destination, stop: threading.Event | None, status: BridgeStatus) -> None:
        self._destination, self._stop, self._status = destination, stop, status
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
                return _retry_until_available(self._destination.register, self._stop, self._status)
            return self._destination.register()
        except ServiceError as error:
            if self._problem != str(error):
                _log.warning("%s", one_line(f"Ids are not joined to the service's latest register: {error}"))
            self._problem = str(error)
            return self._register or Register()


def _retry_until_available(action: Callable[[], T], stop: threading.Event, status: BridgeStatus) -> T:
    wait_s = 0.25
    while True:
        try:
            result = action()
        except ServiceError as error:
            if not error.retry:
                raise
            status.set_problem(SERVICE, f"{error}. Holding its events, and trying again.")
        else:
            status.set_problem(SERVICE, None)
            return result
        if stop.wait(wait_s):
            raise BridgeStopped
        wait_s = min(2 * wait_s, _LONGEST_WAIT_S)
