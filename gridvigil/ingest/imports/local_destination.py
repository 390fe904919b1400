"""The running service as the destination of its own uploads."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

import msgspec

from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.comparison import EventChange, ImportComparison, compare
from gridvigil.ingest.identity.register import Register, RegisterEntry
from gridvigil.ingest.imports.results import WithdrawalWarning
from gridvigil.streams.assets.no_effect import is_feed_reading, reasons_if_sent
from gridvigil.streams.events.event import WHOLE, Event, EventPlace, Refused
from gridvigil.streams.history.history import History
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.removals import unmatched_withdrawal
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import StoreUnavailable
from gridvigil.streams.worker.submitters import EventSubmitter, Messages
from gridvigil.system import clock

_ASSETS_AT_A_TIME = 100
_MOST_WARNINGS = 100


class _Envelope(msgspec.Struct):
    kind: str = ""
    source: str = "manual"


_decode_envelope = msgspec.json.Decoder(_Envelope).decode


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
        comparison = ImportComparison()
        for name, placed in groupby(_by_asset(messages), key=lambda item: item[0].asset):
            own, history = list(placed), self._history(name)
            comparison.add(compare(own, {name: history}.get))
            found = reasons_if_sent(
                [event for event, _ in own], history or History(name), self._fleet.profile
            )
            comparison.no_effect += [(name, reason) for _, reason in found]
        return comparison

    def without_effect(self, messages: Messages) -> list[WithdrawalWarning]:
        """For events that were just submitted: a warning for the first of each asset that has each reason."""
        events = _by_asset(each for each in messages if _needs_check(each[0]))
        with suppress(StoreUnavailable):
            warnings, in_doubt = self._without_effect(events)
            # The registration, or an event that names the component, may still be on the topic.
            if in_doubt and self._submitter.catch_up():
                warnings, _ = self._without_effect(events)
            return warnings
        return []

    def _without_effect(
        self, events: Sequence[tuple[Event, EventPlace]]
    ) -> tuple[list[WithdrawalWarning], bool]:
        """Also says whether earlier events that are not yet stored could change the verdict on some work."""
        by_asset = {name: list(own) for name, own in groupby(events, key=lambda item: item[0].asset)}
        names, warnings, in_doubt = list(by_asset), list[WithdrawalWarning](), False
        for start in range(0, len(names), _ASSETS_AT_A_TIME):
            some = names[start : start + _ASSETS_AT_A_TIME]
            held = {asset.history.asset: asset.history for asset in self._fleet.assets_named(some)}
            for name in some:
                lines = {id(event): place.line for event, place in by_asset[name]}
                own, history = [event for event, _ in by_asset[name]], held.get(name) or History(name)
                for event, reason in reasons_if_sent(own, history, self._fleet.profile):
                    warnings.append(WithdrawalWarning(lines[id(event)], f"{name!r}: {reason}"))
                    in_doubt |= event.kind == "intervention" and event.component != WHOLE
                in_doubt |= history.type is None and any(event.kind == "intervention" for event in own)
            if len(warnings) >= _MOST_WARNINGS:
                break
        return warnings[:_MOST_WARNINGS], in_doubt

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


def _needs_check(raw: bytes) -> bool:
    """Spares a monitor's reading from being parsed twice."""
    try:
        envelope = _decode_envelope(raw)
    except (ValueError, RecursionError):
        return True
    return not is_feed_reading(envelope.kind, envelope.source)


def _by_asset(messages: Messages) -> list[tuple[Event, EventPlace]]:
    """Messages that are not valid events are left out."""
    parser, now_s, events = Parser(), clock.now_s(), []
    for raw, place in messages:
        with suppress(Refused):
            events.append((parser.parse(raw, now_s), place))
    return sorted(events, key=lambda item: item[0].asset)
