"""Tells a monitor's log from tests made on site, by how often its readings come."""

from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise
from statistics import median

from gridvigil.ingest.files.cells.dates import read_moment, with_clock
from gridvigil.ingest.files.cells.grid import BadCell, Unreadable
from gridvigil.ingest.files.columns.bushings.roles import NAME, SIDE, TEST
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.models.ages import DAY_S, HOUR_S

# Nobody takes these by hand every day. Gas may be sampled so, on a transformer that is being watched.
LOGGED_KINDS = frozenset({"load", "temperature", "bushing"})
DAILY_READINGS = 20
_HOURLY_READINGS = 6


def is_frequent(times_s: Collection[float]) -> bool:
    return len(times_s) >= DAILY_READINGS and _usual_gap_s(times_s) < 1.5 * DAY_S


def _usual_gap_s(times_s: Collection[float]) -> float:
    return median(later - earlier for earlier, later in pairwise(sorted(times_s)))


def is_log(layout: TableLayout) -> bool:
    """Whether one asset's readings come daily or faster. A few are enough if they come hourly."""
    if not layout.kinds & LOGGED_KINDS or "time" not in layout.roles or "kind" in layout.roles:
        return False
    times_s = _longest_series(layout)
    return is_frequent(times_s) or (len(times_s) >= _HOURLY_READINGS and _usual_gap_s(times_s) <= HOUR_S)


def _longest_series(layout: TableLayout) -> set[float]:
    time, clocks = layout.roles["time"][0], layout.roles.get("clock", [])[:1]
    names = [
        index for role in ("asset", "component", NAME, SIDE, TEST) for index in layout.roles.get(role, ())
    ]
    by_name: dict[str, set[float]] = {}
    with suppress(Unreadable):  # It is raised again when the dates are read.
        day_first = layout.survey.day_first(time)
        for date, *rest in layout.first_rows([time, *clocks, *names]):
            with suppress(BadCell, OverflowError):
                if moment := read_moment(date, day_first):
                    moment = with_clock(moment, rest[0]) if clocks else moment
                    times_s = by_name.setdefault(str(rest[len(clocks) :]), set())
                    times_s.add((moment.replace(tzinfo=None) - moment.min).total_seconds())
                    if len(times_s) >= 10 * DAILY_READINGS:
                        break
    return max(by_name.values(), key=len, default=set())
