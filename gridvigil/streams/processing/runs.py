"""Takes a backlog of fast load and temperature readings an hour at a time, where they change no finding.

Each would otherwise go through every prefilter by itself, at several times the cost. The result is the same.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from gridvigil.streams.assets.heat.prefilter import HeatPrefilter
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import Series
from gridvigil.streams.processing.prefilter import FeedPrefilter, Prefilters

# Fewer events are quicker one by one.
SHORTEST_RUN = 6
_LONGEST_RUN = 500


@dataclass(slots=True)
class _Feed:
    series: Series
    prefilter: FeedPrefilter
    source: str
    newest_s: float
    # What more it can take with no change to its thinning or its health.
    rows: int
    until_s: float
    longest_gap_s: float


def fold_run(
    history: History, prefilters: Prefilters, events: Sequence[Event], start: int, until_s: float
) -> int:
    """Adds the events from `start` on that come before `until_s` and need no evaluation. Says how many."""
    feeds: dict[str, _Feed] = {}
    heat = None
    for key, prefilter in prefilters.items():
        if prefilter and isinstance(prefilter.condition, HeatPrefilter) and key[0] != "oil":
            heat, series = prefilter.condition, history.series[key]
            (rows, day_end_s), (healthy_s, gap_s) = series.room(), prefilter.feed.room()
            feeds[key[0]] = _Feed(
                series, prefilter, key[2], series.times_s[-1], rows, min(until_s, day_end_s, healthy_s), gap_s
            )
    run = _plain_appends(events[start : start + _LONGEST_RUN], feeds)
    if heat is None or len(run) < SHORTEST_RUN or not (run := run[: heat.take_ahead(run)]):
        return 0
    for kind, feed in feeds.items():
        if own := [event for event in run if event.kind == kind]:
            history.append(own)
            feed.prefilter.feed.skip(len(own))
    return len(run)


def _plain_appends(events: Sequence[Event], feeds: dict[str, _Feed]) -> Sequence[Event]:
    """The first events, as long as each is just its feed's next reading."""
    before_s, import_id = events[0].time_s, events[0].import_id
    for count, event in enumerate(events):
        time_s, feed = event.time_s, feeds.get(event.kind)
        if (
            feed is None
            or not (before_s <= time_s < feed.until_s and 0 < time_s - feed.newest_s <= feed.longest_gap_s)
            or not feed.rows
            or event.source != feed.source
            or event.component
            or event.revision
            or event.import_id != import_id
            or tuple(event.fields) != feed.series.fields
            or not any(event.fields.values())
        ):
            return events[:count]
        before_s = feed.newest_s = time_s
        feed.rows -= 1
    return events
