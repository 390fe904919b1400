"""A sample, and the joining of values that came apart, such as one gas to a message."""

from bisect import bisect_left, insort
from collections import deque
from collections.abc import Collection
from typing import NamedTuple

from msgspec import Struct
from pydantic import JsonValue

from gridvigil.ingest.files.meaning.points import Feed
from gridvigil.streams.events.fields.quantities import iso

# How long after one gas the next may come, and be of the same analysis.
DEFAULT_SAMPLE_S = 300.0
# Other values are measured all the time, so only those of one scan belong together.
_SCAN_S = 30.0
Values = dict[str, float]


class Sample(NamedTuple):
    feed: Feed
    time_s: float
    values: Values

    def as_event(self, source: str | None) -> dict[str, JsonValue]:
        asset, component, kind = self.feed
        event: dict[str, JsonValue] = {"asset": asset, "kind": kind, "time": iso(round(self.time_s, 3))}
        return (
            event
            | ({"component": component} if component else {})
            | {"source": source or "online", **self.values}
        )


class SampleTimes(Struct, array_like=True, gc=False):
    """A sample's time, and when each of its fields came. A bridge's buffer stores it."""

    time_s: float
    fields_s: dict[str, float]


def _time_of(sample: SampleTimes) -> float:
    return sample.time_s


class SampleJoiner:
    """Gives values the time of the nearest sample that lacks them. They may come in any order."""

    def __init__(self, sample_s: float = DEFAULT_SAMPLE_S, most_samples: int | None = None) -> None:
        self._sample_s, self._most_samples = sample_s, most_samples
        self.samples: dict[Feed, list[SampleTimes]] = {}
        self._begun: deque[tuple[Feed, SampleTimes]] = deque()

    def time_of(self, feed: Feed, fields: Collection[str], time_s: float) -> float:
        """For fields that came under one time. Given them again, it answers the same."""
        samples = self.samples.setdefault(feed, [])
        at, best = bisect_left(samples, time_s, key=_time_of), None
        nearest_s = self._sample_s if feed.kind == "dga" else min(self._sample_s, _SCAN_S)
        for sample in samples[max(at - 1, 0) : at + 1]:
            gap_s = min(abs(time_s - each_s) for each_s in sample.fields_s.values())
            if gap_s == 0 or (gap_s <= nearest_s and sample.fields_s.keys().isdisjoint(fields)):
                best, nearest_s = sample, gap_s
        if best is None:
            best = SampleTimes(time_s, {})
            self.add(feed, best)
        best.fields_s |= dict.fromkeys(fields, time_s)
        return best.time_s

    def add(self, feed: Feed, sample: SampleTimes) -> None:
        insort(self.samples.setdefault(feed, []), sample, key=_time_of)
        if self._most_samples is None:
            return
        self._begun.append((feed, sample))
        if len(self._begun) > self._most_samples:
            feed, oldest = self._begun.popleft()
            del self.samples[feed][bisect_left(self.samples[feed], oldest.time_s, key=_time_of)]
            if not self.samples[feed]:
                del self.samples[feed]
