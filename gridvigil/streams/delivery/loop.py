"""Works through one receiver's outbox, backing off while the receiver fails."""

import logging
import time
from collections.abc import Sequence
from typing import Protocol

from gridvigil.streams.delivery.receiver_client import DeliveryError
from gridvigil.streams.delivery.receiver_state import DeliveryAttempts, ReceiverState
from gridvigil.streams.delivery.reminders import Reminders
from gridvigil.streams.store.outbox import Entry, Outbox

_log = logging.getLogger(__name__)
_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.5, 30.0


class Notifier(Protocol):
    """Sends to one kind of receiver. Its methods raise `DeliveryError`."""

    def entries_to_take(self, outbox: Outbox) -> int:
        """How many of the oldest to deliver together. With none, they wait."""

    def deliver(self, entries: Sequence[Entry]) -> int:
        """Returns the number of notifications that the receiver accepted."""

    def gives_up(self, failure: DeliveryError, failures_in_a_row: int) -> bool:
        """Whether to set aside an entry that has failed in this same way so many times in a row."""

    def sync_due(self) -> bool: ...

    def sync(self) -> str | None:
        """Periodic work, done even with an empty outbox. Returns any problem that needs no back-off."""


class DeliveryLoop:
    """A background task's step. A receiver's failures show in its status, and leave the service ready."""

    def __init__(self, state: ReceiverState, notifier: Notifier, reminders: Reminders | None = None) -> None:
        self._state, self._notifier, self._reminders = state, notifier, reminders

    def __call__(self) -> bool:
        outbox = self._state.outbox
        reminders = self._reminders if self._reminders and self._reminders.is_due else None
        if self._backing_off() or not (reminders or self._notifier.sync_due() or outbox.depth()[0]):
            return False
        with self._state.lease.turn() as ours:
            # Another worker may have just failed.
            if not ours or self._backing_off():
                return False
            try:
                drained = outbox.drain(self._deliver, self._notifier.entries_to_take(outbox))
                if self._notifier.sync_due():
                    self._succeeded(self._notifier.sync())
            except DeliveryError as failure:
                self._failed(failure)
                return False
            # Only while the receiver takes what it is sent, so that reminders do not pile up in its outage.
            if reminders:
                reminders.queue()
        return drained > 0

    def _backing_off(self) -> bool:
        attempts = self._state.attempts()
        return attempts is not None and time.time() < attempts.retry_at_s

    def _deliver(self, entries: Sequence[Entry]) -> None:
        try:
            delivered = self._notifier.deliver(entries)
        except DeliveryError as failure:
            before = self._state.attempts() or DeliveryAttempts()
            failures_in_a_row = before.repeats_with(str(failure))
            if not self._notifier.gives_up(failure, failures_in_a_row):
                raise
            for entry in entries:
                self._state.set_aside_and_log(entry, str(failure))
            self._state.save_attempts(DeliveryAttempts(str(failure)))
        else:
            self._state.count_delivered(delivered)
            if delivered:
                self._succeeded()

    def _succeeded(self, problem: str | None = None) -> None:
        before = self._state.attempts()
        if before == DeliveryAttempts(problem):
            return
        self._state.save_attempts(DeliveryAttempts(problem))
        if problem:
            _log.warning("%s is not taking everything: %s", self._state.name, problem)
        elif before:
            _log.info("%s is taking alerts again", self._state.name)

    def _failed(self, failure: DeliveryError) -> None:
        before, problem = self._state.attempts() or DeliveryAttempts(), str(failure)
        if problem != before.problem:
            _log.warning("Cannot deliver to %s: %s. Trying again.", self._state.name, problem)
        wait_s = max(min(_FIRST_WAIT_S * 2 ** min(before.failures, 10), _LONGEST_WAIT_S), failure.wait_s)
        repeats = before.repeats_with(problem)
        self._state.save_attempts(
            DeliveryAttempts(problem, before.failures + 1, repeats, time.time() + wait_s)
        )
