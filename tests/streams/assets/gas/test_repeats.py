"""A gateway that sends a monitor's one analysis again and again, under new times."""

import random
from datetime import datetime, timedelta

import pytest

from tests.support.gas import ARC, HEALTHY, REGISTRATION, add, at, fired, monitor, run, wakes


def repeated(analyses, every_min, hold_min):
    return [
        each | {"time": (datetime.fromisoformat(each["time"]) + timedelta(minutes=later)).isoformat()}
        for each in analyses
        for later in range(0, hold_min, every_min)
    ]


def feed_states(result):
    return [alert["value"] for alert in fired(result, "feed_silent")]


@pytest.mark.parametrize("levels", [HEALTHY, {"c2h2_ppm": 1.0}], ids=["seven gases", "one"])
@pytest.mark.parametrize(("per_day", "every_min"), [(1, 60), (6, 10), (6, 60), (24, 15)])
@pytest.mark.parametrize("repeats_from", [0, 30], ids=["always", "from then on"])
def test_a_wild_analysis_does_not_confirm_itself(levels, per_day, every_min, repeats_from):
    analyses = monitor(40, levels, per_day)
    add(analyses[30:31], ARC)
    readings = analyses[:repeats_from] + repeated(analyses[repeats_from:], every_min, 1440 // per_day)
    result = run([REGISTRATION, *readings])
    assert [alert["rule"] for alert in fired(result)] == ["gas_jump"]
    eol_dga = [
        each["assets"]["T1"]["components"]["main_tank"]["eol_dga"]
        for each in (result, run([REGISTRATION, *analyses]))
    ]
    assert eol_dga[0] == eol_dga[1]


@pytest.mark.parametrize("every_min", [5, 60])
def test_a_first_analysis_held_for_a_day_is_neither_confirmed_nor_stuck(every_min):
    result = run(repeated(monitor(1, HEALTHY | ARC), every_min, 1440))
    assert (wakes(result), feed_states(result)) == ([], [])


@pytest.mark.parametrize("seed", range(4))
def test_a_real_fault_notifies_when_it_would_with_no_gateway(seed):
    chance = random.Random(seed)
    per_day = chance.choice([1, 3, 6])
    analyses = monitor(45, per_day=per_day, seed=seed)
    start = chance.randrange(20, 40)
    add(analyses[start:], ARC)
    result = run(repeated(analyses, chance.choice([20, 30, 60]), 1440 // per_day))
    assert wakes(result) == wakes(run(analyses)) == [analyses[start + 1]["time"]]
    assert feed_states(result) == []


def test_gases_repeated_one_to_an_event_do_not_confirm_themselves():
    analyses = monitor(20, per_day=6)
    add(analyses[16:17], ARC)
    singles = [
        {name: each[name] for name in ("asset", "kind", "source", gas)}
        | {"time": (datetime.fromisoformat(each["time"]) + timedelta(seconds=place)).isoformat()}
        for each in repeated(analyses, 60, 240)
        for place, gas in enumerate(HEALTHY)
    ]
    assert wakes(run(singles)) == []


def test_a_monitor_that_stops_behind_such_a_gateway_is_stuck_after_36_hours():
    analyses = monitor(30, per_day=6)
    result = run(repeated(analyses[:-1], 60, 240) + repeated(analyses[-1:], 60, 3 * 1440))
    assert [(a["value"], a["time"]) for a in fired(result, "feed_silent")] == [("stuck", at(29 / 6 + 1.5))]


def test_equal_analyses_at_the_monitors_own_pace_confirm_each_other():
    analyses = monitor(30, per_day=6)
    for each in analyses[27:]:
        each |= HEALTHY | ARC
    assert wakes(run(analyses)) == [analyses[28]["time"]]


def test_a_hydrogen_sensor_that_goes_to_full_scale_is_believed_after_two_holds():
    readings = monitor(600, {"h2_ppm": 20.0}, per_day=144)
    for each in readings[500:]:
        each["h2_ppm"] = 2000
    rising = readings[:500] + repeated(readings[500:], 1, 10)
    assert wakes(run(rising)) == [readings[502]["time"]]


def test_a_service_gives_the_alerts_that_files_do(bench):
    analyses = monitor(24, per_day=6, first_day=1461)
    add(analyses[12:13] + analyses[20:], ARC)
    readings = repeated(analyses, 80, 240)
    bench.take_as_they_happen(readings)
    assert [(a["rule"], a["state"], a["time"]) for a in bench.alerts] == [
        (a["rule"], a["state"], a["time"]) for a in run(readings)["alerts"]
    ]
    assert analyses[21]["time"] in [a["time"] for a in bench.alerts if a["rule"] == "gas_rate"]
