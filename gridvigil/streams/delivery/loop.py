"""Works through one receiver's outbox, backing off while the receiver fails."""

import logging
import time
from collections.abc import Sequence
from typing import Protocol

from gridvigil.streams.delivery.link import Undelivered
from gridvigil.streams.delivery.receiver_state import Attempts, ReceiverState
from gridvigil.streams.store.outbox import Entry

_log = logging.getLogger(__name__)
_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.5, 30.0


class Channel(Protocol):
    """One kind of receiver. Its methods raise `Undelivered`."""

    batch: int

    def deliver(self, entries: Sequence[Entry]) -> int:
        """The number of notifications that the receiver took."""

    def gives_up(self, failure: Undelivered, times: int) -> bool:
        """Whether an entry that has met this failure so many times in a row should be set aside."""

    def upkeep_due(self) -> bool: ...

    def upkeep(self) -> str | None:
        """Whatever is needed with no entry to prompt it. Gives any problem that is no reason to back off."""


class DeliveryLoop:
    """A chore's step. A receiver's trouble goes in its account, and never makes the service unready."""

    def __init__(self, account: ReceiverState, channel: Channel) -> None:
        self._account, self._channel = account, channel

    def __call__(self) -> bool:
        outbox = self._account.outbox
        if self._backing_off() or not (self._channel.upkeep_due() or outbox.depth()[0]):
            return False
        with self._account.lease.turn() as ours:
            # Another worker may have just failed.
            if not ours or self._backing_off():
                return False
            try:
                drained = outbox.drain(self._deliver, self._channel.batch)
                if self._channel.upkeep_due():
                    self._succeeded(self._channel.upkeep())
            except Undelivered as failure:
                self._failed(failure)
                return False
        return drained > 0

    def _backing_off(self) -> bool:
        attempts = self._account.attempts()
        return attempts is not None and time.time() < attempts.retry_at_s

    def _deliver(self, entries: Sequence[Entry]) -> None:
        try:
            taken = self._channel.deliver(entries)
        except Undelivered as failure:
            before = self._account.attempts() or Attempts()
            times = before.alike + 1 if before.problem == str(failure) else 1
            if not self._channel.gives_up(failure, times):
                raise
            for entry in entries:
                set_aside(self._account, entry, failure)
            self._account.note(Attempts(str(failure)))
        else:
            self._account.count_delivered(taken)
            if taken:
                self._succeeded()

    def _succeeded(self, problem: str | None = None) -> None:
        before = self._account.attempts()
        if before == Attempts(problem):
            return
        self._account.note(Attempts(problem))
        if problem:
            _log.warning("%s is not taking everything: %s", self._account.name, problem)
        elif before:
            _log.info("%s is taking alerts again", self._account.name)

    def _failed(self, failure: Undelivered) -> None:
        before, problem = self._account.attempts() or Attempts(), str(failure)
        if problem != before.problem:
            _log.warning("Cannot deliver to %s: %s. Trying again.", self._account.name, problem)
        wait_s = max(min(_FIRST_WAIT_S * 2 ** min(before.failures, 10), _LONGEST_WAIT_S), failure.wait_s)
        alike = before.alike + 1 if problem == before.problem else 1
        self._account.note(Attempts(problem, before.failures + 1, alike, time.time() + wait_s))


def set_aside(account: ReceiverState, entry: Entry, failure: Undelivered) -> None:
    account.set_aside(entry, str(failure))
    _log.error(
        "%s would not take a notification for %r: %s. It is kept at /api/v1/receivers/%s/refused.",
        account.name,
        entry.key.decode(),
        failure,
        account.name,
    )
