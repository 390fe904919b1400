"""What a protocol's reader hands its values and events to."""

import json
import logging
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
from pydantic import JsonValue

from gridvigil.ingest.bridges.core.buffer import Buffer
from gridvigil.ingest.bridges.core.dry_run import DryRun
from gridvigil.ingest.bridges.core.errors import one_line
from gridvigil.ingest.bridges.core.held_feeds import DEFAULT_REPEAT_S, HeldFeeds
from gridvigil.ingest.bridges.core.outgoing import OutgoingEvents
from gridvigil.ingest.bridges.core.status import BridgeStatus
from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.points import MARKERS, Feed, Point, PointsList
from gridvigil.ingest.files.points.samples import DEFAULT_SAMPLE_S, Sample, SampleJoiner, SampleTimes, Values

_log = logging.getLogger(__name__)
# A backlog's gases may come partition by partition, so samples are remembered well after they began.
_MOST_SAMPLES_REMEMBERED = 50_000
_PAYLOAD_KEPT_BYTES = 32 * 1024
_HELD, _JOINED = "held ", "joined "


class PointValue(NamedTuple):
    point: Point
    raw: object
    time_s: float
    # Why the source has no good value, such as its quality.
    fault: str | None = None


@dataclass(frozen=True)
class Sampling:
    sample_s: float = DEFAULT_SAMPLE_S
    repeat_s: float = DEFAULT_REPEAT_S


class Bridge:
    """Use it from one thread, and call `flush` several times a second."""

    def __init__(
        self,
        status: BridgeStatus,
        buffer: Buffer,
        outgoing: OutgoingEvents,
        stop: threading.Event,
        options: ReadOptions,
        sampling: Sampling,
        dry_run: DryRun | None = None,
    ) -> None:
        self.status, self.stop, self.options, self.dry_run = status, stop, options, dry_run
        self.points = options.points or PointsList(())
        self.stored, self.outgoing, self._zone = buffer.states, outgoing, options.notation.zone()
        self.held = HeldFeeds(self.points, sampling.sample_s, sampling.repeat_s, buffer.states(_HELD))
        self._joiner = SampleJoiner(sampling.sample_s, _MOST_SAMPLES_REMEMBERED)
        for name, state in buffer.states(_JOINED).items():
            self._joiner.add(Feed(*json.loads(name)), msgspec.json.decode(state, type=SampleTimes))
        self._to_join: dict[tuple[Feed, float], dict[str, float | None]] = {}
        self._joined_feeds: set[Feed] = set()
        self._events: list[tuple[bool, bytes]] = []
        # The reader's own, to be stored with the next events.
        self.states: dict[str, bytes] = {}
        self._unread = set(self.points.points)
        status.count("points", len(self._unread))

    def take(self, value: PointValue, is_stored: bool = False) -> None:
        """From a source that reports changes. `is_stored` is for a value that it kept during an outage."""
        self.held.take(value.point.feed, value.point.field, self._read(value)[0], value.time_s, is_stored)

    def take_together(self, values: Iterable[PointValue]) -> None:
        """A poll, or the values with which a connection begins."""
        by_feed: dict[Feed, dict[str, tuple[float | None, float]]] = {}
        for each in values:
            by_feed.setdefault(each.point.feed, {})[each.point.field] = self._read(each)[0], each.time_s
        for feed, found in by_feed.items():
            self.held.take_together(feed, found)

    def take_from_message(self, value: PointValue) -> str | None:
        """Says why, if the value is unusable for any reason but its quality."""
        (number, refusal), feed = self._read(value), value.point.feed
        if self.points.feeds[feed].keys().isdisjoint(MARKERS):
            self.join(feed, value.point.field, number, value.time_s)
        else:
            self.held.take(feed, value.point.field, number, value.time_s)
            # A message does not say that its value holds.
            self.held.lose([feed])
        return refusal

    def join(self, feed: Feed, field: str, value: float | None, time_s: float) -> None:
        """Adds one value to the sample that it belongs to."""
        self._to_join.setdefault((feed, time_s), {})[field] = value

    def add(self, event: Mapping[str, JsonValue]) -> None:
        self._events.append(_buffered(event))

    def set_aside(self, kind: str, where: Mapping[str, JsonValue], reason: str, payload: bytes) -> None:
        """No event has the `kind`, so the service keeps this among its rejections."""
        _log.warning("%s", one_line(f"Set aside a message on {where['topic']}: {reason}"))
        self.status.count("bad_values")
        text = payload[:_PAYLOAD_KEPT_BYTES].decode("utf-8", "backslashreplace")
        self.add({"kind": kind, **where, "reason": reason, "payload": text})

    def flush(self, then: Callable[[], None] | None = None, is_last: bool = False) -> None:
        """With `then`, the source keeps the messages since the last flush, until that is called.

        Raises the `ServiceError` of a service that refuses the bridge.
        """
        samples, states = self.held.drain(is_last)
        held = [_buffered(each.as_event(self.options.source)) for each in samples]
        others = self._events + [_buffered(each.as_event(self.options.source)) for each in self._joined()]
        states = self.states | {_HELD + name: state for name, state in states.items()}
        self._events, self.states = [], {}
        if then:
            # A held value that comes again is no change, so its event is always kept here.
            self.outgoing.keep(held, states)
            self.outgoing.send([raw for _, raw in others], then)
        else:
            # Messages that may come again must find the samples as they were the first time.
            joined = {} if self.outgoing.is_awaited else self._joined_states()
            self.outgoing.keep(held + others, states | joined)

    def _joined(self) -> list[Sample]:
        samples: dict[tuple[Feed, float], Values] = {}
        for (feed, time_s), found in sorted(self._to_join.items(), key=lambda item: item[0][1]):
            sample = samples.setdefault((feed, self._joiner.time_of(feed, found, time_s)), {})
            sample |= {field: value for field, value in found.items() if value is not None}
            self._joined_feeds.add(feed)
        self._to_join = {}
        return [Sample(*key, values) for key, values in samples.items() if values]

    def _joined_states(self) -> dict[str, bytes]:
        feeds, self._joined_feeds = self._joined_feeds & self._joiner.samples.keys(), set()
        return {
            _JOINED + json.dumps(each): msgspec.json.encode(self._joiner.samples[each][-1]) for each in feeds
        }

    def _read(self, given: PointValue) -> tuple[float | None, str | None]:
        point, raw, time_s, fault = given
        value = refusal = None
        try:
            value = None if fault else point.read(raw, self._zone)
        except BadCell as error:
            fault = refusal = str(error)
        if value is None:
            fault = fault or ("it is empty" if raw is None else "that is a sentinel or a digital state")
            self.status.count("bad_values")
        elif point in self._unread:
            self._unread.remove(point)
            self.status.count("points_read")
        if self.dry_run:
            self.dry_run.show(point, raw, value, time_s, fault)
        else:
            self.status.set_problem(f"{point.label} ({point.meaning})", fault and f"no value: {fault}")
        return value, refusal and f"{point.label}: {refusal}"


def _buffered(event: Mapping[str, JsonValue]) -> tuple[bool, bytes]:
    return event.get("kind") == "dga", json.dumps(event, separators=(",", ":")).encode()
