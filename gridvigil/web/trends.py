"""An asset's measurements, made ready to plot."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from msgspec import Struct

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.models.samples import TEST_CONDITIONS, Floats, Samples
from gridvigil.models.signals.feed import SilenceRules, allowed_silence_s
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.events.kinds import choice_fields
from gridvigil.streams.history.history import History
from gridvigil.streams.history.recall import gaps_s, thinned_slots_s, with_peaks
from gridvigil.streams.history.series import Series
from gridvigil.streams.history.thinning import thinning_of
from gridvigil.web.chart_limits import ChartLimit, chart_limits


class TimeSpan(Struct, frozen=True, order=True):
    """From one time up to another."""

    start_s: float
    end_s: float


class ReadingSeries(Struct, frozen=True):
    """The kept measurements of one kind, component and source, oldest first."""

    kind: str
    component: str | None
    source: str
    # How many samples are kept. Fewer may be shown.
    kept: int
    times_s: list[float]
    # By field, one for each time. NaN, which is null in JSON, where the field was not measured.
    values: dict[str, list[float | None]]
    conditions: dict[str, list[float | str | None]]
    limits: dict[str, list[ChartLimit]]
    # The hours, days and 30 days from which readings were dropped. Each field's highest and lowest are rows.
    thinned: list[TimeSpan]
    # The stretches of which only the highest and lowest are shown, so that the rows are no more than `most`.
    reduced: list[TimeSpan]
    # When the feed sent nothing, for long enough to count as silent.
    gaps: list[TimeSpan]


def trends(history: History, profile: Profile, most: int, days: float | None) -> list[ReadingSeries]:
    """`days` counts back from each kind's latest sample, so that a silent feed still shows how it ended."""
    kept = {key: samples for key, series in sorted(history.series.items()) if (samples := with_peaks(series))}
    items = []
    for (kind, component, source), samples in kept.items():
        latest_s = max(other.times_s[-1] for key, other in kept.items() if key[:2] == (kind, component))
        from_s = -math.inf if days is None else latest_s - days * DAY_S
        series = history.series[kind, component, source]
        thinned = [TimeSpan(*slot) for slot in thinned_slots_s(series)]
        recent = samples.since(from_s)
        shown = with_its_peaks(recent, most, thinned)
        gaps = _gaps(series, thinned, profile.feeds.silence) if thinning_of(kind, source) else []
        items.append(
            ReadingSeries(
                kind=kind,
                component=component or (MAIN_TANK if kind in ("dga", "oil") else None),
                source=source,
                kept=len(samples),
                times_s=shown.times_s.tolist(),
                values={field: shown.column(field).tolist() for field in shown.results().fields},
                conditions=_conditions(shown),
                limits=chart_limits(history, kind, component, profile),
                thinned=[each for each in thinned if each.end_s > from_s],
                reduced=[_span(recent.times_s[rows]) for rows in _crowded(recent, most, thinned)],
                gaps=[each for each in gaps if each.end_s > from_s],
            )
        )
    return items


def _conditions(samples: Samples) -> dict[str, list[float | str | None]]:
    """How each row's tests were made. A choice is given as its word."""
    choices = choice_fields(samples.kind)
    return {
        field: [
            None if math.isnan(value) else choices[field][int(value)] if field in choices else value
            for value in samples.column(field).tolist()
        ]
        for field in samples.fields
        if field in TEST_CONDITIONS
    }


def with_its_peaks(samples: Samples, most: int, thinned: Sequence[TimeSpan] = ()) -> Samples:
    """At most `most` rows: the ends, and each field's highest and lowest in equal stretches of time."""
    if len(samples) <= most:
        return samples
    values, kept = samples.results().values, np.ones(len(samples), bool)
    lows, highs = np.where(np.isnan(values), np.inf, values), np.where(np.isnan(values), -np.inf, values)
    for rows in _crowded(samples, most, thinned):
        kept[rows] = False
        kept[rows.start + lows[rows].argmin(axis=0)] = kept[rows.start + highs[rows].argmax(axis=0)] = True
    kept[0] = kept[-1] = True
    # With no room for even one stretch's peaks, only the ends are left.
    return samples.rows(kept if kept.sum() <= most else np.array([0, -1], dtype=np.intp))


def _crowded(samples: Samples, most: int, thinned: Sequence[TimeSpan]) -> list[slice]:
    """The rows of each stretch that has more than its share of `most`."""
    if len(samples) <= most:
        return []
    times_s, share = samples.times_s, 2 * max(len(samples.results().fields), 1)
    edges_s = np.linspace(times_s[0], times_s[-1], max((most - 2) // share, 1) + 1)[:-1]
    # No stretch divides a thinned slot, as the extremes of a part of one are not known.
    starts = np.unique(times_s.searchsorted(np.fmin(edges_s, _slot_starts_s(edges_s, thinned)))).tolist()
    return [slice(start, end) for start, end in pairwise([*starts, len(samples)]) if end - start > share]


def _span(times_s: Floats) -> TimeSpan:
    return TimeSpan(times_s.item(0), math.nextafter(times_s[-1], math.inf))


def _slot_starts_s(times_s: Floats, slots: Sequence[TimeSpan]) -> Floats:
    """For each time, the start of the slot that it is in. NaN if it is in none."""
    starts_s = np.array([-math.inf, *(each.start_s for each in slots)])
    ends_s = np.array([-math.inf, *(each.end_s for each in slots)])
    places = starts_s.searchsorted(times_s, "right") - 1
    return np.where(times_s < ends_s[places], starts_s[places], np.nan)


def _gaps(series: Series, thinned: Sequence[TimeSpan], silence: SilenceRules) -> list[TimeSpan]:
    """Thinning recorded those of the thinned past. The others show in the spacing of the readings."""
    times_s = series.samples().times_s
    # A weekly monitor has six empty days in every week, and those are no gap.
    least_s = allowed_silence_s(times_s.tolist(), silence)
    gaps = [TimeSpan(start_s, end_s) for start_s, end_s in gaps_s(series) if end_s - start_s >= least_s]
    # A slot's last reading is always kept, so the row before one of these was also the reading before it.
    unthinned = np.flatnonzero(np.isnan(_slot_starts_s(times_s, thinned)))
    steps_s = np.diff(times_s, prepend=times_s[0])[unthinned]
    unthinned_s, count = times_s[unthinned].tolist(), silence.recent_gaps + 1
    for place in np.flatnonzero(steps_s > silence.least_hours * HOUR_S).tolist():
        # Both sides are asked, so that a monitor that is set to report less often shows no gap.
        sides = unthinned_s[max(place - count, 0) : place], unthinned_s[place : place + count]
        allowed_s = [allowed_silence_s(side, silence) for side in sides if len(side) > 2]
        if steps_s[place] > max(allowed_s, default=least_s):
            gaps.append(TimeSpan(times_s.item(unthinned[place] - 1), unthinned_s[place]))
    return _joined(gaps)


def _joined(spans: list[TimeSpan]) -> list[TimeSpan]:
    joined: list[TimeSpan] = []
    for span in sorted(spans):
        if joined and span.start_s < joined[-1].end_s:
            joined[-1] = TimeSpan(joined[-1].start_s, max(joined[-1].end_s, span.end_s))
        else:
            joined.append(span)
    return joined
