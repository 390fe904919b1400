import pytest

from gridvigil.ingest.files.reader import Unreadable


def table(*times):
    return "asset;date;H2\n" + "".join(f"T;{time};{n}\n" for n, time in enumerate(times))


@pytest.mark.parametrize(
    "written",
    [
        *("31/12/2021", "12/31/2021", "31.12.21", "2021/12/31", "20211231", "44561", "1640908800"),
        *("1640908800000", "31-Dec-21", "December 31st, 2021", "31 de diciembre de 2021", "31 déc. 2021"),
        *(
            "31. Dezember 2021",
            "31DEC2021",
            "12/31/2021 12:00 AM",
            "2021-12-30 24:00",
            "2021-12-31 05:30+0530",
        ),
        "31.12.2021 01:00 CET",
    ],
)
def test_dates_are_read_in_many_spellings(read, written):
    assert read(table(written)).column("time") == ["2021-12-31T00:00:00Z"]


def test_an_ambiguous_column_stops_and_names_the_flags(read):
    with pytest.raises(Unreadable, match=r"line 2.*12 March or 3 December.*--day-first or --month-first"):
        read(table("12/03/2021", "05/05/2022"))
    assert read(table("12/03/2021"), day_first=True).column("time") == ["2021-03-12T00:00:00Z"]
    assert read(table("12/03/2021"), day_first=False).column("time") == ["2021-12-03T00:00:00Z"]


def test_a_column_with_both_orders_stops_until_one_is_chosen(read):
    mixed = table("13/01/2021", "01/13/2021", "02/03/2021")
    with pytest.raises(Unreadable, match=r"line 2.*line 3"):
        read(mixed)
    result = read(mixed, day_first=True)
    assert (result.lines, list(result.rejected)) == ([2, 4], [3])


def test_a_flag_that_the_column_contradicts_is_refused(read):
    with pytest.raises(Unreadable, match="contradicts --month-first"):
        read(table("02/03/2021", "13/01/2021"), day_first=False)


def test_a_heading_can_state_the_order(read):
    assert read("asset,Date (mm/dd/yyyy),H2\nT,02/03/2021,5\n").column("time") == ["2021-02-03T00:00:00Z"]


def test_a_date_and_a_time_of_day_are_joined(read):
    result = read("asset,Time,Date,H2\nT,2:05 PM,2021-02-03,5\n")
    assert result.column("time") == ["2021-02-03T14:05:00Z"]


@pytest.mark.parametrize("step", [1, -1])
def test_the_repeated_hour_of_autumn_loses_no_reading(read, step):
    local = [f"2023-10-29 {clock}" for clock in ("00:30", "01:00", "01:30", "01:00", "01:30", "02:00")]
    times = read(table(*local[::step]), timezone="Europe/London").column("time")
    assert [time[11:16] for time in times[::step]] == ["23:30", "00:00", "00:30", "01:00", "01:30", "02:00"]


def test_a_stated_offset_outranks_the_zone_and_a_skipped_hour_is_reported(read):
    result = read(table("2023-07-01T12:00:00Z", "2023-03-26 01:30"), timezone="Europe/London")
    assert result.column("time") == ["2023-07-01T12:00:00Z"]
    assert "clocks went forward" in result.rejected[3]


def test_the_zone_applies_to_json_events_too(read):
    event = '{"kind": "dga", "time": "2023-07-01T12:00", "h2_ppm": 1}'
    result = read(event, "a.jsonl", timezone="Europe/Berlin", asset="T")
    assert (result.column("time"), result.column("asset")) == (["2023-07-01T10:00:00+00:00"], ["T"])


def test_a_counter_is_not_taken_for_a_date(read):
    assert list(read(table("1", "2021")).rejected) == [2, 3]
