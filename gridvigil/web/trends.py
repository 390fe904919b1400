"""An asset's measurements, made ready to plot."""

import math
from typing import Any

import numpy as np
from msgspec import Struct, structs

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.oil.methods import breakdown_method
from gridvigil.models.samples import TEST_CONDITIONS, Samples
from gridvigil.models.tables import Bands
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.assets.registry import bands_of
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.events.kinds import choice_fields
from gridvigil.streams.history.history import History

_WORST_BANDS: tuple[tuple[str, Severity], ...] = (("bad", "warning"), ("very bad", "critical"))


class ChartLimit(Struct, frozen=True):
    """A line on a chart, where a band of bad readings begins."""

    value: float
    name: str
    severity: Severity
    # Whether it is a low reading that passes it.
    low: bool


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
        tables = bands_of(history, kind, component, profile)
        limits = {field: _limits(table) for field, table in tables.items()}
        if "breakdown_kv" in limits:
            limits["breakdown_kv"] = _by_latest_method(limits["breakdown_kv"], history, component, profile)
        items.append(
            ReadingSeries(
                kind=kind,
                component=component or (MAIN_TANK if kind in ("dga", "oil") else None),
                source=source,
                kept=len(samples),
                times_s=shown.times_s.tolist(),
                values={field: shown.column(field).tolist() for field in shown.results().fields},
                conditions=_conditions(shown),
                limits=limits,
            )
        )
    return items


def _by_latest_method(
    limits: list[ChartLimit], history: History, component: str, profile: Profile
) -> list[ChartLimit]:
    """NARA's breakdown bands are for IEC 60156, and the chart judges the latest result by them."""
    oil = history.online("oil", component).merged(history.manual("oil", component))
    method = breakdown_method(oil.condition_of_latest("breakdown_method"))
    ratio = profile.nara.oil.breakdown_to_iec.ratio(method)
    return [structs.replace(each, value=each.value / ratio) for each in limits]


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


def _limits(table: Bands[Any]) -> list[ChartLimit]:
    """Where its two worst bands begin, the milder first."""
    low = table.values[0] > table.values[-1]
    edges = table.up_to[::-1] if low else table.up_to
    names = _WORST_BANDS[-len(edges) :]
    return [ChartLimit(edge, *name, low) for edge, name in zip(edges[-2:], names, strict=False)]
