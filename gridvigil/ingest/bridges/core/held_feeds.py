"""Runs each feed's `HeldValues` by the clock: when a burst is over, and when steady values are repeated."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import msgspec

from gridvigil.ingest.files.meaning.points import MARKERS, Feed, Point, PointsList
from gridvigil.ingest.files.points.held_values import BURST_S, HeldState, HeldValues
from gridvigil.ingest.files.points.samples import Sample
from gridvigil.system import clock

# Well under the hour after which the service calls any feed silent.
DEFAULT_REPEAT_S = 300.0
# A monitor with this many gases makes analyses. One with fewer is a sensor, whose value may truly stay equal.
_GASES_OF_AN_ANALYSIS = 4
_MOST_LAG_S = 900
_MOST_AHEAD_S = 300


@dataclass
class _Timed:
    held: HeldValues
    # By the monotonic clock: when a value last came, and when a sample was last given.
    taken_s: float = field(default_factory=time.monotonic)
    given_s: float = field(default_factory=time.monotonic)
    # How far behind the source's times run.
    lag_s: float = 0.0
    is_live: bool = False


class HeldFeeds:
    def __init__(
        self, points: PointsList, sample_s: float, repeat_s: float, stored: Mapping[str, bytes]
    ) -> None:
        self._points, self._sample_s, self._repeat_s = points, sample_s, repeat_s
        self._feeds: dict[Feed, _Timed] = {}
        for feed in points.feeds:
            state = stored.get(_name_of(feed))
            self._feeds[feed] = self._timed(
                feed, msgspec.json.decode(state, type=HeldState) if state else HeldState()
            )
        # Values that were stored during an outage are older than the live ones, so they are followed apart.
        self._late: dict[Feed, _Timed] = {}
        self._changed: set[Feed] = set()
        self._samples: list[Sample] = []

    def last_s(self, feed: Feed, name: str) -> float | None:
        """The time of a field's newest value, even from before a restart."""
        return self._feeds[feed].held.state.times_s.get(name)

    def take(
        self, feed: Feed, name: str, value: float | None, time_s: float, is_stored: bool = False
    ) -> None:
        timed = self._feeds[feed]
        if is_stored or _is_older(timed, name, time_s):
            if (late := self._late.get(feed)) and _is_older(late, name, time_s):
                self._end(late)
                late = None
            timed = self._late[feed] = late or self._timed(feed, HeldState())
        else:
            timed.is_live = True
            self._changed.add(feed)
        timed.taken_s = time.monotonic()
        self._add(timed, timed.held.take(name, value, time_s))

    def take_together(self, feed: Feed, values: Mapping[str, tuple[float | None, float]]) -> None:
        timed = self._feeds[feed]
        before, timed.is_live = dict(timed.held.state.values), True
        self._add(timed, timed.held.take_together(values))
        if timed.held.state.values != before:
            self._changed.add(feed)

    def lose(self, feeds: Iterable[Feed]) -> None:
        """Changes can no longer be heard of, so their values are not repeated."""
        for feed in feeds:
            self._feeds[feed].is_live = False

    def forget(self, points: Iterable[Point]) -> None:
        """Their device is gone, so their values must not go on beside those of another."""
        for point in points:
            timed = self._feeds[point.feed]
            self._add(timed, timed.held.end_burst())
            timed.held.state.values.pop(point.field, None)

    def drain(self, is_last: bool = False) -> tuple[list[Sample], dict[str, bytes]]:
        """The samples that are ready, and the states that must be stored with them."""
        now_s = time.monotonic()
        for feed, late in list(self._late.items()):
            if is_last or now_s - late.taken_s >= BURST_S:
                self._add(late, late.held.end_burst())
            if is_last or now_s - late.taken_s >= max(self._sample_s, BURST_S):
                self._end(self._late.pop(feed))
        for feed, timed in self._feeds.items():
            held = timed.held
            if held.state.burst and (is_last or now_s - timed.taken_s >= BURST_S):
                self._add(timed, held.end_burst())
            if held.state.awaited and now_s - timed.given_s >= self._sample_s:
                self._add(timed, held.end_sample())
            if timed.is_live and 0 < self._repeat_s <= now_s - timed.given_s:
                if not self._is_analysis(feed):
                    self._add(timed, held.repeat(clock.now_s() - timed.lag_s))
                timed.given_s = now_s if not held.state.awaited else timed.given_s
        states = {_name_of(feed): msgspec.json.encode(self._feeds[feed].held.state) for feed in self._changed}
        samples, self._samples, self._changed = self._samples, [], set()
        return samples, states

    def _timed(self, feed: Feed, state: HeldState) -> _Timed:
        return _Timed(HeldValues(feed, self._points.feeds[feed], self._sample_s, state))

    def _end(self, late: _Timed) -> None:
        self._add(late, late.held.end_burst())
        self._add(late, late.held.end_sample())

    def _add(self, timed: _Timed, samples: Iterable[Sample]) -> None:
        if found := list(samples):
            self._samples += found
            self._changed.add(timed.held.feed)
            timed.given_s = time.monotonic()
            timed.lag_s = min(max(clock.now_s() - timed.held.state.added_s, 0.0), _MOST_LAG_S)

    def _is_analysis(self, feed: Feed) -> bool:
        """A gas monitor measures the oil's moisture along with its gases."""
        gases = self._points.feeds.get(feed._replace(kind="dga"), {}).keys() - set(MARKERS)
        return feed.kind in ("dga", "oil") and len(gases) >= _GASES_OF_AN_ANALYSIS


def _is_older(timed: _Timed, name: str, time_s: float) -> bool:
    """One value from a clock that was far ahead must not make all the later ones old."""
    return time_s < timed.held.state.times_s.get(name, time_s) <= clock.now_s() + _MOST_AHEAD_S


def _name_of(feed: Feed) -> str:
    return msgspec.json.encode(feed).decode()
