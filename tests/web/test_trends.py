"""What a series of readings says of its thinned stretches and its gaps."""

import random

import numpy as np
import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.history import History
from gridvigil.web.trends import trends

START_S = 18_000 * DAY_S


def shown(times_s, values=None, most=100_000, days=None, source="online"):
    history = History("T1")
    for place, time_s in enumerate(times_s):
        fields = dict(zip(("h2_ppm", "ch4_ppm"), values[place] if values else (5.0, 6.0), strict=True))
        history.fold(Event("T1", "dga", START_S + time_s, "", source, 0, fields))
    (series,) = trends(history, load_profile(), most, days)
    return series


def in_days(spans):
    return [((each.start_s - START_S) / DAY_S, (each.end_s - START_S) / DAY_S) for each in spans]


@pytest.mark.parametrize("most", [100_000, 300, 40])
@pytest.mark.parametrize("seed", range(3))
def test_every_reading_is_a_row_or_lies_in_a_range_that_has_its_true_extremes(seed, most):
    rng = random.Random(seed)
    times_s = sorted(rng.sample(range(0, int(400 * DAY_S), int(HOUR_S)), 2000))
    values = [(float(rng.randint(1, 9999)), float(rng.randint(1, 9999))) for _ in times_s]
    series = shown(times_s, values, most)
    assert len(series.times_s) <= most and bool(series.reduced) == (series.kept > most)
    apart = [
        slot
        for slot in series.thinned
        if not any(each.start_s < slot.end_s and each.end_s > slot.start_s for each in series.reduced)
    ]
    sent_s, rows_s = START_S + np.array(times_s), np.array(series.times_s)
    rows = np.array([series.values["h2_ppm"], series.values["ch4_ppm"]]).T
    for span in [*apart, *series.reduced]:
        sent = np.array(values)[(sent_s >= span.start_s) & (sent_s < span.end_s)]
        for extreme in (np.nanmin, np.nanmax):
            kept = rows[(rows_s >= span.start_s) & (rows_s < span.end_s)]
            assert extreme(kept, axis=0).tolist() == extreme(sent, axis=0).tolist()
    spans = [*series.thinned, *series.reduced]
    assert all(any(s.start_s <= at_s < s.end_s for s in spans) for at_s in np.setdiff1d(sent_s, rows_s))


def test_gaps_are_found_in_the_thinned_past_and_among_recent_readings():
    silent = [(50, 90), (250, 253), (296, 298)]
    hours = [hour for hour in range(300 * 24) if not any(24 * a <= hour < 24 * b for a, b in silent)]
    series = shown([hour * HOUR_S for hour in hours])
    assert in_days(series.gaps) == [(50, 90), (250, 253), (pytest.approx(296 - 1 / 24), 298)]
    assert len(shown([hour * HOUR_S for hour in hours], days=30).gaps) == 1


def test_a_daily_monitor_has_a_gap_just_after_its_thinned_past():
    days = [day for day in range(300) if not 203 <= day < 230]
    assert in_days(shown([day * DAY_S for day in days]).gaps) == [(202, 230)]


@pytest.mark.parametrize(
    "times_s",
    [
        [week * 7 * DAY_S for week in range(60)],
        [*range(0, int(DAY_S), 600), *range(int(DAY_S), int(6 * DAY_S), int(8 * HOUR_S))],
        [burst * 6 * HOUR_S + minute * 60 for burst in range(24) for minute in range(3)],
    ],
    ids=["weekly", "slowed down", "in bursts"],
)
def test_a_monitor_that_keeps_to_its_own_pace_has_no_gap(times_s):
    assert shown(times_s).gaps == []


def test_laboratory_samples_have_no_gaps_and_are_not_thinned():
    series = shown([*(day * DAY_S for day in range(20)), 900 * DAY_S], source="manual")
    assert (series.gaps, series.thinned, series.kept) == ([], [], 21)
