"""The running service as the destination of its own uploads."""

from collections.abc import Sequence
from contextlib import suppress

from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.comparison import EventChange, ImportComparison, compare
from gridvigil.ingest.identity.register import Register, RegisterEntry
from gridvigil.ingest.imports.results import WithdrawalWarning
from gridvigil.streams.events.event import Event, EventPlace, Refused
from gridvigil.streams.history.history import History
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.removals import unmatched_withdrawal
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import StoreUnavailable
from gridvigil.streams.worker.submitters import EventSubmitter, Messages
from gridvigil.system import clock


class LocalDestination:
    """A `Destination` that reads the store and submits events directly, with no HTTP."""

    def __init__(self, fleet: RedisFleet, submitter: EventSubmitter) -> None:
        self._fleet, self._submitter = fleet, submitter
        self.behind = False

    def catch_up(self) -> None:
        """Waits for the workers, unless an earlier wait has already timed out."""
        try:
            self.behind = self.behind or not self._submitter.catch_up()
        except StoreUnavailable:  # Kafka takes events all the same.
            self.behind = True

    def register(self, up_to_date: bool = False) -> Register:
        if up_to_date:
            self.catch_up()
        try:
            return Register(map(RegisterEntry.of, self._fleet.every_summary()))
        except StoreUnavailable as error:
            raise ServiceError(str(error), retry=True) from error

    def compare(self, events: Sequence[bytes]) -> ImportComparison:
        return self.compare_placed((raw, EventPlace(line=line)) for line, raw in enumerate(events, 1))

    def compare_placed(self, messages: Messages) -> ImportComparison:
        return compare(_by_asset(messages), self._history)

    def unmatched_withdrawals(self, messages: Messages) -> list[WithdrawalWarning]:
        """A warning for each withdrawal that matches no event."""
        events = _by_asset(messages)
        withdrawn = {(each.asset, each.identity) for each, _ in events if each.fields.get("withdrawn")}
        events = [item for item in events if (item[0].asset, item[0].identity) in withdrawn]

        def unmatched() -> list[EventChange]:
            changes = compare(events, self._history).changes
            return [each for each in changes if each.outcome == "withdrawn_unmatched"]

        with suppress(StoreUnavailable):
            # The event that it withdraws may still be on the topic.
            if unmatched() and self._submitter.catch_up():
                return [
                    WithdrawalWarning(
                        each.line, unmatched_withdrawal(each.asset, each.kind, each.component, each.time)
                    )
                    for each in unmatched()
                ]
        return []

    def send(self, events: Sequence[tuple[str, bytes]]) -> dict[int, str]:
        receipt = self._submitter.submit((raw, EventPlace(line=at)) for at, (_, raw) in enumerate(events))
        return {each.line or 0: each.reason for each in receipt.rejected}

    def close(self) -> None:
        """There is nothing to close: the service owns the connections."""

    def _history(self, name: str) -> History | None:
        asset = self._fleet.asset(name)
        return asset.history if asset else None


def _by_asset(messages: Messages) -> list[tuple[Event, EventPlace]]:
    """Messages that are not valid events are left out."""
    parser, now_s, events = Parser(), clock.now_s(), []
    for raw, place in messages:
        with suppress(Refused):
            events.append((parser.parse(raw, now_s), place))
    return sorted(events, key=lambda item: item[0].asset)
