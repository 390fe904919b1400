from itertools import count

from hypothesis import example, given, settings
from hypothesis import strategies as st

from gridvigil.streams.history.series import Series

DAY, HOUR = 86400, 3600


def filled(times_s, source="online", kind="dga", field="h2_ppm"):
    series = Series(kind, "", source)
    for time_s in times_s:
        series.fold(float(time_s), {field: 1.0}, 0)
    return series


def test_ten_years_of_hourly_readings_keep_a_week_in_full_then_days_then_months():
    last_day = 3700
    kept = list(filled(range(0, last_day * DAY + 1, HOUR)).times_s)
    months = [day * DAY - HOUR for day in range(30, last_day - 100 + 1, 30)]
    days = [day * DAY - HOUR for day in range(last_day - 99, last_day - 6)]
    assert kept == months + days + list(range((last_day - 7) * DAY, last_day * DAY + 1, HOUR))


def test_manual_samples_are_all_kept():
    assert len(filled(range(0, 500 * DAY, 6 * HOUR), "manual").times_s) == 2000


def test_a_very_fast_feed_is_thinned_to_hours_early():
    kept = list(filled(range(8 * HOUR)).times_s)
    assert kept == [hour * HOUR - 1 for hour in (1, 2, 3, 4)] + list(range(4 * HOUR, 8 * HOUR))


def test_thinning_keeps_each_field_and_every_top_up():
    series = Series("sf6", "", "online")
    series.fold(1.0, {"topped_up_kg": 2.0}, 0)
    series.fold(2.0, {"topped_up_kg": 3.0}, 0)
    series.fold(3.0, {"purity_pct": 99.0}, 0)
    for time_s in (4.0, 5.0, 200.0 * DAY, 201.0 * DAY):
        series.fold(time_s, {"pressure_bar": 6.0}, 0)
    assert list(series.times_s) == [1, 2, 3, 5, 200 * DAY, 201 * DAY]


def test_thinning_keeps_the_last_three_readings_that_are_not_zero():
    series = Series("dga", "", "online")
    for time_s, ppm in ((1.0, 9.0), (2.0, 9.0), (3.0, 9.0), (4.0, 9.0), (5.0, 0.0), (200.0 * DAY, 0.0)):
        series.fold(time_s, {"h2_ppm": ppm}, 0)
    assert list(series.times_s) == [2, 3, 4, 5, 200 * DAY]


# A run of readings: the hours from the newest so far to its first (late if negative), how many follow
# hourly, and the gases that they measure.
RUNS = st.tuples(
    st.sampled_from([1, 30, 200]) | st.integers(-300, 0),
    st.sampled_from([1, 2, 20, 60]),
    st.sampled_from([("h2_ppm",), ("h2_ppm", "co_ppm"), ("co_ppm",)]),
)
# Long enough to be packed.
LONG_RUN = (1, 60, ("h2_ppm",))


def readings_of(runs):
    newest_hour, ppm = 0, count(1)
    for gap_hours, length, gases in runs:
        first_hour = newest_hour + gap_hours
        for hour in range(first_hour, first_hour + length):
            yield float(hour * HOUR), {gas: float(next(ppm)) for gas in gases}
            newest_hour = max(newest_hour, hour)


@settings(max_examples=50)
@given(st.lists(RUNS, max_size=8))
@example([(1, 500, ("h2_ppm",)), (-299, 1, ("h2_ppm",)), (1, 1, ("h2_ppm", "co_ppm")), (1, 300, ("h2_ppm",))])
def test_packing_the_older_rows_changes_nothing(runs):
    plain, packed = Series("dga", "", "online"), Series("dga", "", "online")
    for time_s, fields in readings_of([LONG_RUN, *runs, LONG_RUN]):
        packed.pack()
        assert packed.fold(time_s, fields, 0) == plain.fold(time_s, fields, 0)
        assert (packed.every_value(), packed.row(-1)) == (plain.every_value(), plain.row(-1))
    packed.pack()
    assert packed.size_bytes < plain.size_bytes
    assert packed.row(3) == plain.row(3)
