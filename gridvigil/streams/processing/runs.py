"""Takes many of a backlog's readings at once, where they change no finding: fast heat, or daily gas.

Each would otherwise go through every prefilter by itself, at several times the cost. The result is the same.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.signals.feed import timely_readings
from gridvigil.streams.assets.feeds import FeedHealthPrefilter
from gridvigil.streams.assets.gas.prefilter import DgaPrefilter
from gridvigil.streams.assets.heat.prefilter import HeatPrefilter
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.kinds import HEAT_KINDS
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import Series
from gridvigil.streams.processing.prefilter import Prefilters

# Fewer events are quicker one by one.
_SHORTEST_RUN = 6
_LONGEST_RUN = 500


@dataclass(slots=True)
class _Feed:
    series: Series
    newest_s: float
    # What more it can take with no change to its thinning or its health.
    rows: int
    until_s: float
    longest_gap_s: float


def may_start_run(events: Sequence[Event], start: int) -> bool:
    if (last := start + _SHORTEST_RUN - 1) >= len(events):
        return False
    first = events[start]
    is_slow = events[last].time_s - first.time_s > (_SHORTEST_RUN - 2) * DAY_S
    return first.kind in HEAT_KINDS or (is_slow and first.kind == "dga" and first.source == "online")


def fold_gas_run(
    history: History,
    prefilters: Prefilters,
    events: Sequence[Event],
    start: int,
    until_s: float,
    profile: Profile,
) -> int:
    """As `fold_heat_run`, for an asset's only feed. It may go past that feed's deadline."""
    first = events[start]
    prefilter = prefilters.get(key := (first.kind, first.component, first.source))
    if not (prefilter and isinstance(prefilter.condition, DgaPrefilter)) or len(history.feeds()) > 1:
        return 0
    series = history.series[key]

    def backlog(until_s: float) -> Sequence[Event]:
        run = _next_readings(series, events, start, until_s)
        recent_s = series.times_s[-profile.feeds.silence.recent_gaps - 1 :]
        return run[: timely_readings(recent_s, [each.time_s for each in run], profile.feeds.silence)]

    if series.has_versions_ahead or not (count := prefilter.condition.unchanged_ahead(first.time_s, backlog)):
        return 0
    if run := list(takewhile(lambda event: event.time_s < until_s, events[start : start + count])):
        history.append(run)
        prefilter.feed.skip(len(run))
        prefilter.condition.skip()
        series.thin_if_window_moved()
    return len(run)


def fold_unjudged_run(history: History, events: Sequence[Event], start: int, until_s: float) -> int:
    """For old readings of gas, whose rules wait for a replay."""
    first = events[start]
    series = history.series.get((first.kind, first.component, first.source))
    if not (series and series.times_s) or series.has_versions_ahead:
        return 0
    if run := _next_readings(series, events, start, until_s):
        history.append(run)
        series.thin_if_window_moved()
    return len(run)


def fold_heat_run(
    history: History, prefilters: Prefilters, events: Sequence[Event], start: int, until_s: float
) -> int:
    """Adds the events from `start` on that come before `until_s` and need no evaluation. Says how many."""
    feeds: dict[str, _Feed] = {}
    health: dict[str, FeedHealthPrefilter] = {}
    heat = None
    for key, prefilter in prefilters.items():
        if prefilter and isinstance(prefilter.condition, HeatPrefilter) and key[0] != "oil":
            heat, series = prefilter.condition, history.series[key]
            (rows, day_end_s), (healthy_s, gap_s) = series.room(), prefilter.feed.room()
            feeds[key[0]] = _Feed(series, series.times_s[-1], rows, min(until_s, day_end_s, healthy_s), gap_s)
            health[key[0]] = prefilter.feed
    run = _plain_appends(events[start : start + _LONGEST_RUN], feeds)
    if heat is None or len(run) < _SHORTEST_RUN or not (run := run[: heat.take_ahead(run)]):
        return 0
    for kind in feeds:
        if own := [event for event in run if event.kind == kind]:
            history.append(own)
            health[kind].skip(len(own))
    return len(run)


def _next_readings(series: Series, events: Sequence[Event], start: int, until_s: float) -> Sequence[Event]:
    feed = _Feed(series, series.times_s[-1], _LONGEST_RUN, until_s, math.inf)
    return _plain_appends(events[start : start + _LONGEST_RUN], {series.kind: feed})


def _plain_appends(events: Sequence[Event], feeds: dict[str, _Feed]) -> Sequence[Event]:
    """The first events, as long as each is just its feed's next reading."""
    before_s, import_id = events[0].time_s, events[0].import_id
    for count, event in enumerate(events):
        time_s, feed = event.time_s, feeds.get(event.kind)
        if (
            feed is None
            or not (before_s <= time_s < feed.until_s and 0 < time_s - feed.newest_s <= feed.longest_gap_s)
            or not feed.rows
            or event.source != feed.series.source
            or event.component != feed.series.component
            or event.revision
            or event.import_id != import_id
            or tuple(event.fields) != feed.series.fields
            or not any(event.fields.values())
        ):
            return events[:count]
        before_s = feed.newest_s = time_s
        feed.rows -= 1
    return events
