"""What is kept of thinned readings."""

import math
import random
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridvigil.streams.events.event import Event
from gridvigil.streams.history.archive.values import VALUE, packed, unpacked
from gridvigil.streams.history.history import History
from gridvigil.streams.history.recall import as_recalled, gaps_s, with_peaks
from gridvigil.streams.history.snapshot import history_from, snapshot_of
from tests.support.fleets import ARCING, QUIET, START, event, monitor, transformer

DAY, HOUR = 86400, 3600
FEED = "dga", "", "online"


def reading(time_s, import_id="", revision=0, **fields):
    return Event("T1", "dga", float(time_s), "", "online", revision, fields, import_id)


def filled(events):
    history = History("T1")
    for each in events:
        history.fold(each)
    return history_from("T1", snapshot_of(history))


def rows(samples):
    return {
        (time_s, field): value
        for field in samples.fields
        for time_s, value in zip(samples.times_s.tolist(), samples.column(field).tolist(), strict=True)
        if not math.isnan(value)
    }


def noisy(days, step_s=6 * HOUR, **more):
    chance = random.Random(2)
    return [
        reading(
            time_s, h2_ppm=round(chance.uniform(1, 99), 1), c2h2_ppm=round(chance.uniform(0.1, 3), 2), **more
        )
        for time_s in range(0, days * DAY, step_s)
    ]


def test_each_slot_keeps_its_extremes_as_the_readings_that_they_were():
    events = noisy(400)
    series = filled(events).series[FEED]
    sent = {(each.time_s, field): value for each in events for field, value in each.fields.items()}

    def extremes(values):
        by_slot = defaultdict(list)
        for (time_s, field), value in values.items():
            by_slot[field, ("month", time_s // (30 * DAY)) if time_s < 299 * DAY else time_s // DAY].append(
                value
            )
        return {slot: (min(each), max(each)) for slot, each in by_slot.items()}

    kept = rows(with_peaks(series))
    assert kept.items() <= sent.items() and len(kept) < len(sent) / 3
    assert extremes(kept) == extremes(sent) != extremes(rows(series.samples()))


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_arrival_and_repeats_change_nothing_that_is_kept(seed):
    events = noisy(200, 12 * HOUR)
    ordered = filled(events).series[FEED]
    shuffled = filled(
        random.Random(seed).sample(events + events[::7], len(events) + len(events[::7]))
    ).series[FEED]
    assert rows(with_peaks(shuffled)) == rows(with_peaks(ordered))
    assert rows(as_recalled(shuffled)) == rows(as_recalled(ordered))


def test_a_thinned_day_s_last_gas_reading_is_recalled_rounded_up_and_within_its_band():
    ppm = [0, 0.07, 1, 19.9, 20, 20.1, 100, 101, 333, 2501]
    events = [reading(day * DAY + 5, h2_ppm=value) for day, value in enumerate(ppm)]
    series = filled([*events, *(reading(day * DAY, h2_ppm=7) for day in (20, 300, 301, 302))]).series[FEED]
    assert as_recalled(series).column("h2_ppm")[:10].tolist() == [
        0,
        0.07,
        1,
        20,
        20,
        20.5,
        100,
        102,
        335,
        2550,
    ]
    assert rows(with_peaks(series)).keys() - rows(series.samples()).keys() == {
        (5, "h2_ppm"),
        (9 * DAY + 5, "h2_ppm"),
    }


def test_days_with_no_reading_are_gaps_and_thinned_days_are_not():
    events = [each for each in noisy(400) if not 40 * DAY <= each.time_s < 52 * DAY]
    assert gaps_s(filled(events).series[FEED]) == [(40 * DAY, 52 * DAY)]


@pytest.mark.parametrize(
    "removal",
    [
        reading(3 * DAY + 1, withdrawn=True),
        reading(3 * DAY + 1, revision=1, h2_ppm=5),
        Event("T1", "undo", 300.0 * DAY, "", "manual", 0, {"undoes": "wild", "by": "Ada"}),
        Event("T1", "delete", 300.0 * DAY, "", "manual", 0, {"through": "1970-01-05", "by": "Ada"}),
    ],
)
def test_a_peak_that_is_taken_back_leaves_the_archive(removal):
    history = filled([reading(3 * DAY + 1, "wild", h2_ppm=5000), *noisy(300)])
    assert np.nanmax(with_peaks(history.series[FEED]).column("h2_ppm")) == 5000
    history.fold(removal)
    assert np.nanmax(with_peaks(history.series[FEED]).column("h2_ppm")) < 100


def test_the_three_readings_behind_an_alert_outlast_thinning(bench):
    arcing = monitor(ARCING, [20 + hour / 24 for hour in range(12)])
    quiet = monitor(QUIET, [day / 2 for day in range(600) if day != 40])
    bench.take(sorted([transformer(), *quiet, *arcing], key=lambda each: each["time"]), 300)
    bench.tick(300.1)
    asset = bench.live.asset("T1")
    raised = next(each for each in asset.state.alert_history() if each.rule == "gas_rate")
    behind = [
        each for each in sorted(quiet + arcing, key=lambda each: each["time"]) if each["time"] <= raised.time
    ][-3:]
    kept = with_peaks(asset.history.series[FEED]).columns(tuple(QUIET)).tolist()
    assert all([each[gas] for gas in QUIET] in kept for each in behind)
    assert asset.history.online("dga").column("c2h2_ppm").max() < 1


@given(
    st.lists(
        st.tuples(
            st.integers(-(10**15), 2 * 10**15).map(lambda time_us: time_us / 10**6),
            st.integers(0, 30),
            st.floats(width=32, allow_nan=False, allow_infinity=False)
            | st.integers(-999, 10**5).map(lambda n: n / 100),
        )
    )
)
def test_packing_values_loses_nothing(values):
    values = np.array(values, VALUE)
    assert unpacked(packed(values)).tolist() == values.tolist()


@given(st.lists(st.floats(2**-20, 2**20, width=32) | st.just(0.0), min_size=1), st.sampled_from([3, 4]))
def test_fewer_digits_move_a_value_little_and_only_once(numbers, digits):
    values = np.array([(place, 0, each) for place, each in enumerate(numbers)], VALUE)
    rounded = unpacked(packed(values, digits))
    for before, after in zip(values["value"].tolist(), rounded["value"].tolist(), strict=True):
        assert before * (1 - 10 ** (-1 - digits)) <= after <= before * (1 + 10 ** (1 - digits))
        assert after == pytest.approx(float(f"{after:.{digits}g}"), rel=1e-6)
    assert unpacked(packed(rounded, digits)).tolist() == rounded.tolist()


@pytest.mark.slow
@pytest.mark.parametrize(("decimals", "most_error"), [(2, 1e-7), (None, 0.01)])
def test_ten_years_of_nine_gases_with_faults_stay_under_64_kb_with_their_peaks(bench, decimals, most_error):
    chance = random.Random(1)
    levels = QUIET | {"co_ppm": 300, "co2_ppm": 2500, "o2_ppm": 9000, "n2_ppm": 50_000}
    bench.take([transformer()], 0)
    highest = defaultdict(float)
    for year in range(10):
        # Before the last week, as much is kept of three readings a day as of 24.
        hours = range(year * 8766, (year + 1) * 8766, 8)
        hours = sorted({*hours, *range(87_660 - 200, 87_660)}) if year == 9 else hours
        readings = []
        for hour in hours:
            gases = levels | ARCING if hour % 8766 < 400 else levels
            gases = {gas: round(ppm * chance.gauss(1, 0.03), decimals or 20) for gas, ppm in gases.items()}
            readings.append(event("dga", hour / 24, source="online", **gases))
            highest[year] = max(highest[year], gases["c2h2_ppm"])
        bench.take(readings, hours[-1] / 24)
        bench.tick(hours[-1] / 24 + 0.001)
    asset = bench.live.asset("T1")
    assert len(asset.state.alert_history()) > 50
    assert sum(bench.client.memory_usage(key, samples=0) for key in bench.client.scan_iter()) < 64_000
    kept = with_peaks(asset.history.series[FEED])
    years = (kept.times_s - START.timestamp()) // (8766 * HOUR)
    peaks = [np.nanmax(kept.column("c2h2_ppm")[years == year]) for year in range(10)]
    assert peaks == pytest.approx(list(highest.values()), rel=most_error)
