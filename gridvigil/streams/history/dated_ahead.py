"""Events that are dated in the future. They are stored like any other, but count only from their time."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence

import msgspec

from gridvigil.streams.events.kinds import COMMAND_KINDS, PLAN_KINDS
from gridvigil.streams.history.history import History, SeriesKey


class DatedAhead(msgspec.Struct, frozen=True):
    """One feed's events that do not count yet."""

    key: SeriesKey
    first_s: float
    last_s: float
    # By our clock, when `last_s` was first seen. The feed was alive then.
    heard_s: float
    # The time of a correctly dated event that the feed sent after these, and so is really the newer.
    # These then wait until the feed passes their time. If they went by our clock, they would hide that event.
    overtaken_s: float | None = None

    @property
    def may_raise_alerts(self) -> bool:
        """False for plans, and for a monitor's readings once a correctly dated one has superseded them.

        A laboratory's next sample supersedes nothing, as it may be of other tests.
        """
        kind, _, source = self.key
        return kind not in PLAN_KINDS and (self.overtaken_s is None or source == "manual")

    def is_changed_by(self, timely_s: float) -> bool:
        """Whether a correctly dated event at this time overtakes these events, or passes the first."""
        return timely_s >= self.first_s or (self.overtaken_s is None and timely_s >= self.heard_s)


def still_ahead(
    history: History,
    known: Sequence[DatedAhead],
    now_s: float,
    tolerance_s: float,
    find_new: bool,
    overtaking: tuple[SeriesKey, float] | None = None,
) -> list[DatedAhead]:
    """The feeds that still have events dated ahead, given those `known` so far.

    Set `find_new` only when an event has just arrived. `overtaking` is that event's feed and time, if it is
    correctly dated.
    """
    priors, timely_s = {each.key: each for each in known}, now_s + tolerance_s
    earliest_s = min([timely_s, *(each.first_s - 1 for each in known)])
    found = []
    for key, times_s in sorted(_times_after(history, earliest_s).items()):
        prior = priors.get(key)
        if prior is None and not find_new:
            continue
        heard_s, overtaken_s = now_s, None
        if prior and times_s[-1] <= prior.last_s:
            heard_s, overtaken_s = prior.heard_s, prior.overtaken_s
        if overtaking and overtaking[0] == key and overtaking[1] >= heard_s:
            overtaken_s = max(overtaking[1], overtaken_s or -math.inf)
        counted_s = timely_s if overtaken_s is None else overtaken_s
        if prior:
            # Events that already count must go on counting, even if a tick's clock is behind their time.
            before_s = math.nextafter(prior.first_s, -math.inf)
            counted_s = max(counted_s, min(before_s, timely_s) if find_new else before_s)
        if waiting_s := times_s[bisect_right(times_s, counted_s) :]:
            found.append(DatedAhead(key, waiting_s[0], waiting_s[-1], heard_s, overtaken_s))
    return found


def _times_after(history: History, time_s: float) -> Mapping[SeriesKey, Sequence[float]]:
    times_s: defaultdict[SeriesKey, list[float]] = defaultdict(list)
    for key, series in history.series.items():
        if series.times_s and series.times_s[-1] > time_s:
            times_s[key] += series.times_s[bisect_right(series.times_s, time_s) :]
    for kind, records in history.store.by_kind.items():
        if kind != "asset" and kind not in COMMAND_KINDS:
            for record in records[bisect_right(records, time_s, key=lambda record: record.time_s) :]:
                times_s[kind, record.component, record.source].append(record.time_s)
    return times_s
