"""An asset's measurements, made ready to plot."""

import math

import numpy as np
from msgspec import Struct

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.samples import TEST_CONDITIONS, Samples
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.events.kinds import choice_fields
from gridvigil.streams.history.history import History
from gridvigil.web.chart_limits import ChartLimit, chart_limits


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


def trends(history: History, profile: Profile, most: int, days: float | None) -> list[ReadingSeries]:
    """`days` counts back from each kind's latest sample, so that a silent feed still shows how it ended."""
    kept = {key: samples for key, series in sorted(history.series.items()) if (samples := series.samples())}
    items = []
    for (kind, component, source), samples in kept.items():
        latest_s = max(other.times_s[-1] for key, other in kept.items() if key[:2] == (kind, component))
        shown = samples if days is None else samples.since(latest_s - days * DAY_S)
        shown = with_its_peaks(shown, most)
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


def with_its_peaks(samples: Samples, most: int) -> Samples:
    """At most `most` rows: the ends, and each field's highest and lowest in equal stretches of time."""
    if len(samples) <= most:
        return samples
    rows = {0, len(samples) - 1}
    results = samples.results()
    stretches = (most - 2) // (2 * max(len(results.fields), 1))
    edges_s = np.linspace(samples.times_s[0], samples.times_s[-1], stretches + 1)[:-1]
    starts = np.unique(samples.times_s.searchsorted(edges_s)).tolist()
    unmeasured = np.isnan(results.values)
    lows, highs = np.where(unmeasured, np.inf, results.values), np.where(unmeasured, -np.inf, results.values)
    for start, end in zip(starts, [*starts[1:], len(samples)], strict=False):
        rows.update((start + lows[start:end].argmin(axis=0)).tolist())
        rows.update((start + highs[start:end].argmax(axis=0)).tolist())
    return samples.rows(np.array(sorted(rows), dtype=np.intp))
