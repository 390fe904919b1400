"""Gives a bridge what is in one message, and sets aside a message that it cannot use."""

import json
import logging
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from pydantic import JsonValue

from gridvigil.ingest.bridges.core.bridge import Bridge
from gridvigil.ingest.bridges.messages.listed_points import ListedPoints
from gridvigil.ingest.bridges.messages.payloads import BARE_VALUE, records_in
from gridvigil.ingest.bridges.messages.translator import MessageTranslator
from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.ingest.files.meaning.points import Feed
from gridvigil.streams.events.event import Refused
from gridvigil.streams.parsing.parse import Parser
from gridvigil.system import clock

_log = logging.getLogger(__name__)
# With any other field, an event is more than a plain reading.
_ENVELOPE = frozenset({"asset", "kind", "time", "component", "source"})


class Message(NamedTuple):
    topic: str
    payload: bytes
    # It dates a value that has no time. None if the message's age is unknown.
    time_s: float | None
    key: str | None = None
    # Its partition and offset, if it has them.
    place: tuple[int, int] | None = None


class MessageReader:
    def __init__(self, bridge: Bridge, protocol: str, topics: Sequence[str] = ()) -> None:
        self._bridge, self._protocol = bridge, protocol
        self.translator = MessageTranslator(topics, bridge.options)
        self._listed, self._parser = ListedPoints(bridge), Parser()

    def take(self, message: Message, read: Callable[[Message], None] | None = None) -> None:
        """`read` is for a payload of another format. It may raise `BadCell`."""
        faults: list[str] = []
        try:
            if read:
                read(message)
            else:
                faults += self._read(message)
        except BadCell as error:
            faults.append(str(error))
        except Exception as error:  # Otherwise this message would stop the bridge again at every start.
            _log.exception("Could not read a message")
            faults.append(repr(error))
        if faults:
            self.set_aside(message, faults[0])

    def set_aside(self, message: Message, reason: str) -> None:
        where: dict[str, JsonValue] = {"topic": message.topic[:1000]}
        if message.place:
            where["partition"], where["offset"] = message.place
        self._bridge.set_aside(f"unreadable {self._protocol} message", where, reason, message.payload)

    def _read(self, message: Message) -> Iterator[str]:
        if not self._bridge.points.points:
            yield from self._take_events(message)
            return
        names = list(filter(None, (message.topic, message.key)))
        for record in records_in(message.payload, BARE_VALUE):
            if isinstance(record, BadCell):
                yield str(record)
            elif "kind" in record and "asset" in record:
                yield from self._take_events(message._replace(payload=json.dumps(record).encode()))
            else:
                values = list(self._listed.values(record, names, message.time_s))
                for each in values:
                    if (
                        fault := str(each)
                        if isinstance(each, BadCell)
                        else self._bridge.take_from_message(each)
                    ):
                        yield fault
                if not values and record.keys() == {BARE_VALUE} and isinstance(record[BARE_VALUE], str):
                    yield "the payload is not JSON, and its topic is not a listed point"

    def _take_events(self, message: Message) -> Iterator[str]:
        for event in self.translator.events(*message[:4]):
            try:
                if isinstance(event, BadCell):
                    raise Refused(event)
                parsed = self._parser.parse(json.dumps(event).encode(), clock.now_s())
            except Refused as refusal:
                yield str(refusal)
                continue
            gases, source = event.keys() - _ENVELOPE, self._bridge.options.source or "online"
            if (
                (parsed.kind, parsed.source) == ("dga", source)
                and len(gases) == 1
                and (gas := gases.pop()).endswith("_ppm")
                and gas in parsed.fields
            ):
                self._bridge.join(
                    Feed(parsed.asset, parsed.component, "dga"), gas, parsed.fields[gas], parsed.time_s
                )
            else:
                self._bridge.add(event)
