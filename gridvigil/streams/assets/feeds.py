"""The health of an asset's online feeds, whatever its class."""

import math
from array import array
from collections.abc import Hashable, Sequence
from functools import partial
from itertools import compress, cycle

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import HOUR_S
from gridvigil.models.samples import TEST_CONDITIONS
from gridvigil.models.signals.feed import (
    FeedRules,
    RepeatedRun,
    allowed_silence_s,
    cadence_s,
    dead_rows,
    silent_at_s,
    trailing_run,
)
from gridvigil.streams.alerts.finding import Finding, NextStep, Severity
from gridvigil.streams.alerts.words import day_and_time, duration
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.history.dated_ahead import DatedAhead
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import Series

_TO_CHECK = {
    "silent": "the monitor's power and communications",
    "zeroed": "the monitor's status and its sensor",
    "stuck": "the monitor and its gateway",
}
_IF_GONE = "If it is gone for good, register it in ended_feeds."


def feed_findings(
    history: History, context: EvaluationContext, ahead: Sequence[DatedAhead] = ()
) -> tuple[list[Finding], float | None]:
    """The feeds that are silent, stuck or zeroed, and when the next would fall silent.

    Ordinary readings do not move that deadline, so the caller must ask again when it passes.
    """
    rules, findings, deadlines_s = context.profile.feeds, [], []
    heard_s = {each.key: each.heard_s for each in ahead}
    for series in history.feeds():
        if (end_s := ended_s(history, series)) is not None:
            if context.as_of_s >= end_s:
                continue
            deadlines_s.append(end_s)
        # A feed whose clock has jumped ahead is still reporting.
        last_s = max(series.times_s[-1], heard_s.get((series.kind, series.component, "online"), -math.inf))
        if context.as_of_s >= (deadline_s := last_s + allowed_silence_s(series.times_s, rules.silence)):
            findings.append(_finding(history.asset, series, "silent", last_s, rules))
            continue
        deadlines_s.append(deadline_s)
        if (since_s := _zeroed_since_s(series, rules)) is not None:
            findings.append(_finding(history.asset, series, "zeroed", since_s, rules))
        elif _repeats(series, rules.stuck.fewest_readings):
            run = trailing_run(series.samples(), rules)
            if run.is_stuck(len(series.times_s), series.times_s[-1]):
                findings.append(_finding(history.asset, series, "stuck", run.since_s, rules))
    return findings, min(deadlines_s, default=None)


def ended_s(history: History, series: Series) -> float | None:
    """When a registration said that the monitor is gone, unless it has reported since."""
    listed = history.registration.get("ended_feeds")
    if not listed or not {_subject(series), f"{series.component or MAIN_TANK} {series.kind}"} & set(listed):
        return None
    time_s = history.latest("asset")["ended_feeds"].time_s
    return time_s if series.times_s[-1] <= time_s else None


class FeedHealthPrefilter:
    """The `Prefilter` of `feed_findings`."""

    __slots__ = (
        "_allowed_s",
        "_changed_s",
        "_deadline_s",
        "_repeating",
        "_reshapes",
        "_returns",
        "_row",
        "_rows",
        "_rules",
        "_run",
        "_series",
        "_zeroed_s",
        "earlier_deadline_s",
    )

    def __init__(self, series: Series, profile: Profile) -> None:
        self._series, self._rules = series, profile.feeds
        self._deadline_s = silent_at_s(series.times_s, self._rules.silence)
        self._allowed_s = 0.0
        # Set when the feed has sped up, so that the stored deadline is too late. The caller clears it.
        self.earlier_deadline_s: float | None = None
        # How often it has come back from silence.
        self._returns = 0
        self._reshapes = self._rows = 0
        self._row, self._repeating = b"", False
        # The present run of equal readings began no earlier.
        self._changed_s = -math.inf
        self._run: RepeatedRun | None = None
        self._zeroed_s: float | None = None

    def digest(self) -> Hashable:
        series, rules = self._series, self._rules
        times_s, before_s = series.times_s, self._deadline_s
        rows, gaps = len(times_s), rules.silence.recent_gaps
        # The cadence is unchanged if the gap that joins the recent ones equals the gap that leaves them.
        if not (
            gaps < self._rows == rows - 1
            and times_s[-1] - times_s[-2] == times_s[-gaps - 1] - times_s[-gaps - 2]
        ):
            self._allowed_s = allowed_silence_s(times_s, rules.silence)
        self._rows, self._deadline_s = rows, times_s[-1] + self._allowed_s
        self._returns += times_s[-1] >= before_s
        if self._deadline_s < before_s:
            self.earlier_deadline_s = self._deadline_s
        results = recent_results(series, 1)
        row = results.tobytes()
        if row != self._row and self._row:
            self._changed_s = times_s[-1]
            if results and results[-1] > 0:
                # The usual reading, which is neither a repeat nor all zeros.
                self._row, self._run, self._zeroed_s, self._repeating = row, None, None, False
                return self._returns, None
        if row != self._row or series.reshapes != self._reshapes:
            self._row, self._reshapes, self._run, self._repeating = row, series.reshapes, None, False
        # Finding a run or dead zeros reads the whole series. Once found, they hold until the reading changes.
        if not self._repeating:
            self._zeroed_s = _zeroed_since_s(series, rules)
            self._repeating = _repeats(series, rules.stuck.fewest_readings)
        may_be_stuck = times_s[-1] >= self._changed_s + rules.stuck.least_hours * HOUR_S
        if self._repeating and may_be_stuck and self._run is None:
            self._run = trailing_run(series.samples(), rules)
        if self._zeroed_s is not None:
            return self._returns, ("zeroed", _severity(series, self._zeroed_s, rules))
        if self._run and self._run.is_stuck(rows, times_s[-1]):
            return self._returns, ("stuck", _severity(series, self._run.since_s, rules))
        return self._returns, None

    def room(self) -> tuple[float, float]:
        """Until when, and at most how far apart, readings that are not zero leave the digest as it is."""
        silence, stuck_s = self._rules.silence, self._rules.stuck.least_hours * HOUR_S
        least_s = silence.least_hours * HOUR_S
        if self._zeroed_s is not None or self._allowed_s != least_s:
            return -math.inf, 0.0
        until_s = self._run.stuck_from_s if self._run else self._changed_s + stuck_s
        gap_s = least_s / max(silence.missed_readings, silence.patience_readings)
        return min(until_s, self._series.times_s[-1] + stuck_s), gap_s

    def skip(self, readings: int) -> None:
        """For the newest readings, if they left the digest as it is."""
        series = self._series
        if not _repeats(series, readings + 1):
            self._row, self._changed_s = recent_results(series, 1).tobytes(), series.times_s[-readings]
            self._run, self._repeating = None, False
        self._allowed_s = allowed_silence_s(series.times_s, self._rules.silence)
        self._rows, self._deadline_s = len(series.times_s), series.times_s[-1] + self._allowed_s


def recent_results(series: Series, readings: int) -> "array[float]":
    """The newest rows' values in one flat array, without test conditions such as the method."""
    values = series.values[-readings * len(series.fields) :]
    if series.kind != "oil":
        return values
    return array("d", compress(values, cycle([field not in TEST_CONDITIONS for field in series.fields])))


def _repeats(series: Series, readings: int) -> bool:
    return recent_results(series, readings).tobytes() == recent_results(series, 1).tobytes() * readings


def _zeroed_since_s(series: Series, rules: FeedRules) -> float | None:
    for value in recent_results(series, rules.zeros.fewest_readings):
        if value and not math.isnan(value):
            return None
    working = np.flatnonzero(~dead_rows(series.samples(), rules.zeros))
    first = int(working[-1]) + 1 if len(working) else 0
    return series.times_s[first] if len(series.times_s) - first >= rules.zeros.fewest_readings else None


def feed_subject(kind: str, component: str) -> str:
    return f"{component} {kind}".strip()


def _subject(series: Series) -> str:
    return feed_subject(series.kind, series.component)


def _severity(series: Series, since_s: float, rules: FeedRules) -> Severity:
    """Of a feed that is stuck or zeroed."""
    return "info" if rules.dropouts.is_brief(series.kind, series.times_s[-1] - since_s) else "warning"


def _finding(asset: str, series: Series, state: str, since_s: float, rules: FeedRules) -> Finding:
    subject = _subject(series)
    message = partial(_message, asset, subject, series, state, since_s, rules)
    check = _TO_CHECK[state]
    step = NextStep(
        f"Check {check}, and sample by hand until it is back. {_IF_GONE}",
        f"Before it is energised, check {check}. {_IF_GONE}",
    )
    return Finding(
        "feed_silent",
        subject,
        "warning" if state == "silent" else _severity(series, since_s, rules),
        message,
        state,
        causes=frozenset({state}),
        # One monitor serves all of an asset's bushings.
        origin="bushing feed" if series.kind == "bushing" else f"{subject} feed",
        next_step=step,
    )


def _message(asset: str, subject: str, series: Series, state: str, since_s: float, rules: FeedRules) -> str:
    since = day_and_time(since_s)
    if state == "silent":
        cadence = cadence_s(series.times_s, rules.silence)
        usual = "" if cadence is None else f", though it usually reports within {duration(cadence)}"
        what = f"has sent nothing since {since}{usual}. The monitor or its link is probably down"
    elif state == "zeroed":
        what = f"has sent only zeros since {since}. They are ignored, as the monitor has probably failed"
    else:
        span = duration(max(series.times_s[-1] - since_s, HOUR_S))
        what = f"has repeated one reading for {span}, since {since}. It is probably stuck"
    return f"{asset}: the {subject} feed {what}. The asset's other alerts are held meanwhile."
