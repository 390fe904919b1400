"""Sends a bridge's events from a thread of its own, so that a service that is down holds up no reading."""

import logging
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from gridvigil.ingest.bridges.core.buffer import Buffer
from gridvigil.ingest.bridges.core.errors import BridgeStopped, one_line
from gridvigil.ingest.bridges.core.status import BridgeStatus
from gridvigil.ingest.identity.joining import IdJoiner, with_asset_id
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.senders import Sender
from gridvigil.streams.events.event import Refused
from gridvigil.streams.parsing.parse import Parser
from gridvigil.system import clock

_log = logging.getLogger(__name__)
_EVENTS_AT_A_TIME = 2000
# While the disk is full or failing.
_MOST_IN_MEMORY = 100_000
_DRAINING_S = 3
_DISK = "The disk"


class _Batch(NamedTuple):
    events: Sequence[bytes]
    # It waits for the events that were in the buffer before it.
    after_id: int
    then: Callable[[], None] | None


class OutgoingEvents:
    def __init__(
        self, buffer: Buffer, sender: Sender, register: Callable[[], Register], status: BridgeStatus
    ) -> None:
        self._buffer, self._sender, self._register, self._status = buffer, sender, register, status
        self._batches: deque[_Batch] = deque()
        self._unwritten: dict[str, bytes] = {}
        self._wake, self._is_closing = threading.Event(), False
        self._fault: Exception | None = None
        self._parser = Parser()
        self._thread = threading.Thread(target=self._run, name="delivery", daemon=True)
        self._thread.start()

    @property
    def is_awaited(self) -> bool:
        """Whether some event is in memory alone, so that its source must still keep it."""
        return bool(self._batches)

    def keep(self, events: Sequence[tuple[bool, bytes]], states: Mapping[str, bytes]) -> None:
        """For events that their source cannot give again. They are on disk when this returns."""
        self._unwritten |= states
        if events or self._unwritten:
            self._write(events)
        if self._fault:
            raise self._fault

    def _write(self, events: Sequence[tuple[bool, bytes]]) -> None:
        try:
            # A state must not be stored ahead of events that only memory holds.
            if any(each.then is None for each in tuple(self._batches)):
                self._buffer.add(events, {})
            else:
                self._buffer.add(events, self._unwritten)
                self._unwritten = {}
        except sqlite3.Error as error:
            self._status.set_problem(
                _DISK, f"cannot write {self._buffer.path}: {error}. Events wait in memory."
            )
            if sum(len(each.events) for each in tuple(self._batches)) > _MOST_IN_MEMORY:
                self._status.count("events_lost", len(events))
            elif events:
                self._queue(_Batch([raw for _, raw in events], 0, None))
        else:
            self._status.set_problem(_DISK, None)
        self._wake.set()

    def send(self, events: Sequence[bytes], then: Callable[[], None]) -> None:
        """For events that their source keeps. `then` is called, in order, once all so far are durable."""
        self._queue(_Batch(events, self._buffer.newest_id(), then))

    def close(self) -> None:
        """Gives a service that is up a moment to take what is left."""
        self._is_closing = True
        self._wake.set()
        self._thread.join(_DRAINING_S)
        if self._buffer.events and self._buffer.path:
            _log.warning(
                "%d events wait in %s, and are sent at the next start", self._buffer.events, self._buffer.path
            )
        if not self._thread.is_alive():
            self._buffer.close()

    def _queue(self, batch: _Batch) -> None:
        self._status.count("events_waiting", len(batch.events))
        self._batches.append(batch)
        self._wake.set()

    def _run(self) -> None:
        try:
            while True:
                self._wake.clear()
                was_closing = self._is_closing
                if not self._send_next():
                    if was_closing:
                        return
                    self._wake.wait()
        except BridgeStopped:
            pass
        except Exception as error:
            self._fault = error

    def _send_next(self) -> bool:
        buffered = self._buffer.oldest(_EVENTS_AT_A_TIME) if self._buffer.events else []
        ready: list[_Batch] = []
        events: list[bytes] = []
        for batch in tuple(self._batches):
            if (buffered and buffered[0].id <= batch.after_id) or len(events) >= _EVENTS_AT_A_TIME:
                break
            ready.append(batch)
            events += batch.events
        if ready:
            self._deliver(events)
            self._status.count("events_waiting", -len(events))
            for batch in ready:
                if batch.then:
                    batch.then()
                self._batches.popleft()
        elif buffered:
            self._deliver([each.raw for each in buffered])
            try:
                self._buffer.remove(buffered[-1].id)
            except sqlite3.Error as error:
                # They are sent again, which does no harm.
                self._status.set_problem(_DISK, f"cannot write {self._buffer.path}: {error}")
                time.sleep(1)
        return bool(ready or buffered)

    def _deliver(self, raws: Sequence[bytes]) -> None:
        joiner, events = IdJoiner(), []
        for raw in raws:
            asset = ""
            # What does not parse is sent too, so that the service lists it among its rejections.
            with suppress(Refused):
                joiner.add(parsed := self._parser.parse(raw, clock.now_s()))
                asset = parsed.asset
            events.append((asset, raw))
        events = self._joined(events, joiner) if joiner.ids() else events
        for at, reason in (self._sender.send(events) if events else {}).items():
            if asset := events[at][0]:
                _log.warning("%s", one_line(f"The service refused an event of {asset}: {reason}"))

    def _joined(self, events: list[tuple[str, bytes]], joiner: IdJoiner) -> list[tuple[str, bytes]]:
        joining = joiner.join(self._register())
        for twins in joining.twins:
            if twins.asset in joining.new_assets:
                _log.warning("%s", one_line(twins.described()))
        joined_ids = {each.alias: each.asset for each in joining.joined}
        return [*zip(joining.aliases, joining.registrations(), strict=True)] + [
            (joined_ids[asset], with_asset_id(raw, joined_ids[asset]))
            if asset in joined_ids
            else (asset, raw)
            for asset, raw in events
        ]
