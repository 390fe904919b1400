"""Samples from points that hold their value until it changes: registers, nodes and report by exception.

A monitor holds one analysis for hours. It is sent once, so that it cannot confirm itself.
"""

from collections.abc import Collection, Iterator, Mapping

from msgspec import Struct

from gridvigil.ingest.files.meaning.points import COUNTER, MARKERS, TIME, Feed
from gridvigil.ingest.files.points.samples import Sample, Values

# Changes that are this close together are one update.
BURST_S = 3.0


class HeldState(Struct, omit_defaults=True):
    """A bridge's buffer stores it, by these names."""

    # By field: the value now, if it is good; when it came; and the value last sent.
    values: Values = {}
    times_s: dict[str, float] = {}
    sent: Values = {}
    # The fields that have come and are not yet sent.
    burst: set[str] = set()
    # The latest sample: its time, when its last value came, and the fields that were new in it.
    sample_s: float = 0.0
    added_s: float = 0.0
    new: set[str] = set()
    # Gases that were new when they were last sent, and those of them that the latest sample still lacks.
    moved: set[str] = set()
    awaited: set[str] = set()


class HeldValues:
    """One feed. Each method gives the samples, or parts of one, that are then ready."""

    def __init__(self, feed: Feed, fields: Collection[str], sample_s: float, state: HeldState) -> None:
        self.feed, self._fields, self._window_s, self.state = feed, fields, sample_s, state
        for by_field in (state.values, state.times_s, state.sent):
            for field in by_field.keys() - fields:
                del by_field[field]
        for named in (state.burst, state.awaited):
            named.intersection_update(fields)

    def take(self, field: str, value: float | None, time_s: float) -> Iterator[Sample]:
        state = self.state
        if state.burst:
            is_again = field in state.burst and time_s != state.times_s[field]
            if is_again or abs(time_s - max(state.times_s[each] for each in state.burst)) > BURST_S:
                yield from self.end_burst()
        self._put(field, value, time_s)
        if len(state.burst) == len(self._fields):
            yield from self.end_burst()

    def take_together(self, values: Mapping[str, tuple[float | None, float]]) -> Iterator[Sample]:
        """A poll, or the first values on a connection, each with its time."""
        yield from self.end_burst()
        for field, (value, time_s) in values.items():
            self._put(field, value, time_s)
        yield from self.end_burst()

    def end_burst(self) -> Iterator[Sample]:
        state, burst = self.state, self.state.burst
        state.burst = set()
        changed = {field for field, value in state.values.items() if value != state.sent.get(field)}
        if not burst or not changed:
            return
        time_s = max(state.times_s[field] for field in changed)
        is_part = abs(time_s - state.added_s) <= self._window_s and state.new.isdisjoint(changed)
        marker = self._marker()
        if marker in changed:
            yield from self._begin(state.values[TIME] if marker == TIME else time_s, changed, set(), time_s)
        elif is_part and (marker or self.feed.kind == "dga"):
            state.new, state.added_s = state.new | changed, time_s
            state.moved, state.awaited = state.moved | changed, state.awaited - changed
            yield from self._send(changed)
        elif not marker:
            yield from self.end_sample()
            # The other gases may be on their way. Until that is known, a stray one must not be sent twice.
            awaited = (state.moved - changed) & state.values.keys() if self.feed.kind == "dga" else set()
            yield from self._begin(time_s, changed, awaited, time_s)

    def end_sample(self) -> Iterator[Sample]:
        """No more of the latest analysis will come, so the gases that did not change are as they were."""
        state, awaited = self.state, self.state.awaited
        state.awaited = set()
        # One gas that changes alone is measured by itself, and says nothing of the others.
        if awaited and len(state.new) > 1:
            state.moved -= awaited
            yield Sample(self.feed, state.sample_s, {f: state.sent[f] for f in self._fields if f in awaited})

    def repeat(self, time_s: float) -> Iterator[Sample]:
        """The values as they stand, unless a marker says when they are new."""
        if self.state.values and not (self._marker() or self.state.burst) and time_s > self.state.added_s:
            yield from self._begin(time_s, set(self.state.values), set(), time_s)
            self.state.moved = set()

    def _marker(self) -> str | None:
        """One that has never come is waited for. One that is bad is done without."""
        state = self.state
        listed = (marker for marker in (TIME, COUNTER) if marker in self._fields)
        return next((each for each in listed if each in state.values or each not in state.times_s), None)

    def _put(self, field: str, value: float | None, time_s: float) -> None:
        state = self.state
        state.times_s[field] = time_s
        state.burst.add(field)
        if value is None:
            state.values.pop(field, None)
        else:
            state.values[field] = value

    def _begin(self, sample_s: float, new: set[str], awaited: set[str], time_s: float) -> Iterator[Sample]:
        state = self.state
        state.sample_s, state.added_s, state.new, state.awaited = sample_s, time_s, new, awaited
        state.moved = awaited | (new & state.sent.keys())
        return self._send(state.values.keys() - awaited)

    def _send(self, fields: Collection[str]) -> Iterator[Sample]:
        state = self.state
        state.sent |= {field: state.values[field] for field in fields}
        if values := {f: state.values[f] for f in self._fields if f in fields and f not in MARKERS}:
            yield Sample(self.feed, state.sample_s, values)
