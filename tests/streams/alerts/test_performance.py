"""The measures of ISA-18.2, on journals whose figures can be counted by hand."""

import random

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.alerts.journal import JournalEntry
from gridvigil.streams.alerts.performance import alarm_performance
from tests.support.fleets import ARCING, QUIET, START, event, transformer

START_S, DAY_S = START.timestamp(), 86400
ALERTING = load_profile().alerting


def entry(minute, asset, change="raised", severity="critical", rule="gas_rate", wakes=True, of=None):
    """An operator's entry answers the alert of the minute `of`."""
    name = f"{asset} {minute if of is None else of}"
    about = asset, None, rule, "main_tank", severity
    return JournalEntry(START_S + 60 * minute, change, name + rule, asset, *about, name if wakes else None)


def measured(journal, days=30, firing=()):
    journal, assets = sorted(journal, key=lambda each: each.time_s), {each.asset for each in journal}
    return alarm_performance(journal, firing, assets, START_S, START_S + days * DAY_S - 1, ALERTING)


def burst(period, count):
    return [entry(10 * period + number / 10, f"T{period}-{number}") for number in range(count)]


def test_a_flood_starts_above_ten_alarms_in_a_period_and_ends_below_five():
    counts = [10, 0, 11, 5, 4, 5, 30]
    found = measured([each for period, count in enumerate(counts) for each in burst(period, count)])
    spans = [(each.time[11:16], each.until[11:16], each.alarms) for each in found.floods]
    assert spans == [("01:00", "01:10", 30), ("00:20", "00:40", 16)]
    # Thirty days have 4,320 periods of ten minutes.
    assert found.measures["rate"].value == pytest.approx(65 / 4320) and found.measures["rate"].met
    assert (found.measures["peak"].value, found.measures["peak"].met) == (30, False)
    assert found.measures["time_in_flood_pct"].value == pytest.approx(100 * 3 / 4320)
    assert found.long_enough and not found.in_flood


def test_only_what_wakes_someone_is_an_alarm_and_one_fault_is_one():
    journal = [
        entry(1, "A"),
        entry(1, "A", rule="risk"),
        entry(2, "B", severity="info"),
        entry(3, "C", wakes=False),
        entry(4, "A", "resolved"),
    ]
    found = measured(journal)
    assert found.alarms == 1 and [(each.rule, each.times) for each in found.worst] == [("gas_rate", 1)]


def test_the_worst_ten_and_their_share():
    often = [entry(day * 1440 + number, f"T{number}") for number in range(12) for day in range(10 + number)]
    once = [entry(100 + 20 * number, f"U{number}") for number in range(114)]
    found = measured(often + once)
    assert [(each.asset, each.times) for each in found.worst] == [(f"T{n}", 10 + n) for n in range(11, 1, -1)]
    # 12 + 13 + … + 21 of 186 + 114.
    assert (found.measures["worst_ten_pct"].value, found.measures["worst_ten_pct"].met) == (55, False)


def test_an_alert_chatters_if_it_comes_three_times_in_a_day():
    hours = {"Thrice": (0, 10, 23), "Slowly": (0, 13, 26), "Twice": (0, 1)}
    journal = [entry(60 * hour, asset, "recurred") for asset, times in hours.items() for hour in times]
    assert [(each.asset, each.times) for each in measured(journal).chattering] == [("Thrice", 3)]


def test_the_time_to_acknowledge_runs_to_the_first_answer():
    journal = [entry(0, name) for name in "ABCD"]
    for name, minute, change in ("A", 1, "acknowledged"), ("B", 3, "shelved"), ("C", 11, "closed"):
        journal.append(entry(minute, name, change, wakes=False, of=0))
    journal.append(entry(50, "A", "closed", wakes=False, of=0))
    critical = measured(journal).by_severity[0]
    # The 90th percentile of 1, 3 and 11 minutes lies 0.8 of the way from 3 to 11.
    assert (critical.notifications, critical.answered) == (4, 3)
    assert (critical.median_seconds, critical.p90_seconds) == (180, pytest.approx(9.4 * 60))


def test_an_alert_stands_after_a_day_unless_it_is_shelved(bench):
    for name, day in ("Old", 20), ("Shelved", 20), ("New", 29.5):
        bench.take_as_they_happen(
            [transformer(name), event("dga", 1, name, **QUIET), event("dga", day, name, **ARCING)]
        )
    shelve = event("shelve", 29.6, "Shelved", by="Ada", reason="booked", until=event("", 40)["time"])
    bench.take([shelve], 29.6)
    assert [each.asset for each in measured([], firing=bench.live.firing()).standing] == ["Old"]


def test_with_no_alarm_nothing_is_made_up():
    found = measured([], days=2)
    assert (found.alarms, found.long_enough, found.measures["worst_ten_pct"].value) == (0, False, None)
    assert {each.median_seconds for each in found.by_severity} == {None}


@pytest.mark.parametrize("seed", range(5))
def test_the_days_and_the_floods_never_count_an_alarm_twice(seed):
    chance = random.Random(seed)
    counts = {chance.randrange(130, 160): chance.randrange(25) for _ in range(20)}
    found = measured([each for period, count in counts.items() for each in burst(period, count)])
    assert sum(each.alarms for each in found.by_day) == found.alarms == sum(counts.values())
    in_floods = sum(each.alarms for each in found.floods)
    assert sum(n for n in counts.values() if n > 10) <= in_floods <= sum(n for n in counts.values() if n >= 5)
