"""Events dated ahead: they hide nothing, move no clock, and their feed is reported."""

import random
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import assess
from tests.support.fleets import ARCING, HOT_SPOT, QUIET, Bench, at, event, monitor, transformer

HOUR = 1 / 24
NOW = 3
AHEAD = NOW + 20 * HOUR


def hours(first, count, step=1):
    return [first + number * step * HOUR for number in range(count)]


def rules(alerts, severity=None):
    return {a["rule"] for a in alerts if a["state"] == "firing" and severity in (None, a["severity"])}


def pressures(bars, days, enclosure="G0"):
    noise = random.Random(enclosure)
    return [
        event("sf6", day, "B1", source="online", component=enclosure, gas_temp_c=20)
        | {"pressure_bar": round(bars + noise.gauss(0, 0.003), 4)}
        for day in days
    ]


def figures(assessment):
    """Without what follows from the alerts, as `feed_clock` depends on when each reading arrived."""
    left_out = "as_of", "urgency", "actions"
    return {name: value for name, value in assessment.items() if name not in left_out}


PAST = [transformer(), *monitor(QUIET, hours(NOW - 1 + HOUR, 24))]


@pytest.fixture
def monitored(bench):
    bench.take(PAST, NOW - 0.001)
    bench.tick(NOW)
    assert bench.notified() == []
    return bench


@pytest.fixture
def bay(bench):
    registration = event("asset", 0, "B1", type="gis_bay", enclosures={"G0": "breaker", "G1": "switch"})
    days = hours(NOW - 0.5, 73, step=1 / 6)
    readings = sorted(pressures(6, days) + pressures(6, days, "G1"), key=lambda each: each["time"])
    bench.take([registration, *readings], NOW - 0.001)
    bench.tick(NOW)
    bench.notified()
    return bench


@pytest.mark.parametrize("restarts", [False, True])
def test_normal_readings_dated_ahead_do_not_hide_arcing(monitored, restarts):
    monitored.take(monitor(QUIET, [AHEAD, AHEAD + HOUR]), NOW)
    (report,) = monitored.notified()
    assert (report["rule"], report["subject"], report["severity"]) == ("feed_clock", "dga", "warning")
    assert "2024-01-04 20:00 UTC, 20 hours ahead" in report["message"]
    assert report["time"] == at(NOW)
    arcing = monitor(ARCING, hours(NOW + HOUR, 3))
    for reading in arcing:
        if restarts:
            monitored.restart()
        monitored.take_as_they_happen([reading])
    expected = assess(PAST + arcing, at(NOW + 3 * HOUR))
    assert rules(monitored.alerts, "critical") == rules(expected["alerts"], "critical")
    assert rules(monitored.notified(), "critical") == {"gas_rate"}
    assert figures(monitored.assessment()) == figures(expected["assets"]["T1"])


def test_they_do_not_hide_true_readings_that_were_sent_late(monitored):
    monitored.take(monitor(QUIET, [AHEAD, AHEAD + HOUR]), NOW + 4 * HOUR)
    monitored.take(monitor(ARCING, hours(NOW + HOUR, 3)), NOW + 4 * HOUR)
    assert "gas_rate" in rules(monitored.notified(), "critical")


def test_they_do_not_hide_a_loss_of_sf6(bay):
    bay.take(pressures(6, [AHEAD, AHEAD + HOUR]), NOW)
    bay.take_as_they_happen(pressures(4, hours(NOW + HOUR / 6, 5, step=1 / 6)))
    assert "sf6_leak" in rules(bay.notified(), "critical")


def test_one_enclosure_s_clock_does_not_make_the_others_silent(bay):
    bay.take(pressures(6, [AHEAD]), NOW)
    assert [(alert["rule"], alert["subject"]) for alert in bay.notified()] == [("feed_clock", "G0 sf6")]


def test_nor_does_it_in_a_backlog(bay):
    days = hours(NOW + HOUR / 6, 60, step=1 / 6)
    backlog = sorted(pressures(6, days) + pressures(6, days, "G1"), key=lambda each: each["time"])
    bay.take([*pressures(6, [NOW + 1]), *backlog], days[-1])
    assert {alert["rule"] for alert in bay.alerts} == {"feed_clock"}


@pytest.mark.parametrize(
    "early",
    [
        *monitor(QUIET, [AHEAD]),
        event("oil", AHEAD, moisture_pct=5),
        event("defect", AHEAD, severity=1),
        event("acknowledge", AHEAD, by="Isla", rule="pof"),
        event("asset", AHEAD, indoor=True),
    ],
    ids=lambda each: each["kind"],
)
def test_nothing_dated_ahead_ends_a_shelve(monitored, early):
    shelve = event("shelve", NOW + HOUR, by="Isla", rule="eol", until=at(NOW + 10 * HOUR))
    monitored.take_as_they_happen([event("oil", NOW, furan_ppb=3500), shelve])
    assert monitored.take([early], NOW + 2 * HOUR) == []
    monitored.tick(NOW + 3 * HOUR)
    assert monitored.firing()["eol"]["shelved"]["until"] == shelve["until"]
    assert monitored.assessment()["as_of"] < at(NOW + 4 * HOUR)


def test_a_monitor_whose_clock_is_always_ahead_pages_at_once_and_is_not_silent(monitored):
    days = hours(NOW + HOUR, 48)
    for day in days:
        monitored.tick(day)
        monitored.take(monitor(QUIET, [day + 23 * HOUR], seed=day), day)
    assert [alert["rule"] for alert in monitored.notified()] == ["feed_clock"]
    for day in hours(days[-1] + HOUR, 2):
        monitored.take(monitor(ARCING, [day + 23 * HOUR], seed=day), day)
    assert "gas_rate" in rules(monitored.notified(), "critical")


def test_a_feed_that_dies_after_a_reading_dated_ahead_is_still_missed(bay):
    bay.take(pressures(6, [AHEAD]), NOW)
    bay.tick(NOW + 5 * HOUR)
    silent = {alert["subject"] for alert in bay.notified() if alert["rule"] == "feed_silent"}
    assert silent == {"G0 sf6", "G1 sf6"}


def test_a_sample_dated_today_in_the_east_pages_at_once_and_counts_from_its_time(bench):
    events = [transformer(), event("dga", 1, **QUIET), event("dga", NOW + 0.5, **ARCING)]
    bench.take_as_they_happen(events[:2])
    bench.take(events[2:], NOW)
    told = bench.notified()
    assert "gas_rate" in rules(told, "critical") and rules(told, "info") == {"feed_clock"}
    assert bench.assessment()["eol"] == assess(events, at(NOW))["assets"]["T1"]["eol"] < 2
    bench.tick(NOW + 0.5)
    assert (
        next(bench.live.summaries()).figures.eol == assess(events, at(NOW + 0.5))["assets"]["T1"]["eol"] > 9
    )
    assert [(alert["rule"], alert["state"]) for alert in bench.notified()] == [("feed_clock", "resolved")]


def test_a_misdated_sample_does_not_hide_a_newer_one_when_its_time_comes(bench):
    bench.take([transformer(), event("dga", AHEAD, **QUIET)], NOW)
    bench.take_as_they_happen([event("dga", NOW + HOUR, **ARCING)])
    bench.restart()
    bench.tick(NOW + 5)
    assert {"gas_level", "feed_clock"} <= bench.firing().keys()
    assert bench.assessment()["latest"]["dga"]["time"] == at(NOW + HOUR)
    bench.take([event("dga", AHEAD, withdrawn=True)], NOW + 5)
    assert "gas_level" in bench.firing() and "feed_clock" not in bench.firing()


def test_work_dated_ahead_waits_until_its_time(bench):
    bench.take_as_they_happen([transformer(), event("oil", NOW, furan_ppb=5000)])
    bench.take([event("intervention", AHEAD, action="replacement")], NOW + HOUR)
    assert "eol" in bench.firing() and "feed_clock" not in bench.firing()
    bench.tick(AHEAD)
    assert bench.firing() == {}


def test_a_clock_a_few_minutes_fast_is_no_fault(monitored):
    monitored.take(monitor(QUIET, [NOW + 4 / 1440]), NOW)
    assert monitored.notified() == []
    assert monitored.assessment()["latest"]["dga"]["time"] == at(NOW + 4 / 1440)


@pytest.mark.parametrize("lead", [0, 10 * HOUR], ids=["once ahead", "always ahead"])
def test_a_wrong_clock_does_not_have_every_reading_evaluated(monitored, monkeypatch, lead):
    evaluations, evaluate = [], NaraAsset.evaluate
    monkeypatch.setattr(NaraAsset, "evaluate", lambda *given: evaluations.append(1) or evaluate(*given))
    monitored.take(monitor(QUIET, [NOW + 9 * HOUR]), NOW)
    days = hours(NOW + HOUR / 60, 200, step=1 / 60)
    for day, reading in zip(days, monitor(QUIET, [day + lead for day in days]), strict=True):
        monitored.take([reading], day)
    assert len(evaluations) < 50


def test_assess_reports_the_clock_and_the_fault_unless_it_is_asked_about_the_past():
    now_s = time.time()
    events = [transformer(), event("dga", 0, **ARCING) | {"time": iso(now_s + 36_000)}]
    assert {"feed_clock", "gas_level"} <= rules(assess(events)["alerts"])
    assert assess(events, iso(now_s))["alerts"] == []


# A reading's gases, how far ahead it is dated in days, and whether the worker restarts after it.
misdated_readings = st.tuples(
    st.sampled_from([QUIET, QUIET, HOT_SPOT]),
    st.sampled_from([0, 0, 0, -0.3]) | st.integers(100, 1350).map(lambda n: n / 10_000 + 1e-5),
    st.booleans(),
)


@settings(max_examples=6)
@given(st.lists(misdated_readings, min_size=14, max_size=14))
def test_once_the_feed_has_passed_them_the_figures_are_those_of_assess(valkey, readings):
    valkey.flushall()
    monitored, sent = Bench(valkey), list(PAST)
    monitored.take(PAST, NOW - 0.001)
    for day, (gases, lead, restarts) in zip(hours(NOW + HOUR / 2, 14, step=0.5), readings, strict=True):
        sent += monitor(gases, [day + lead], seed=day)
        monitored.tick(day)
        monitored.take(sent[-1:], day)
        if restarts:
            monitored.restart()
    sent += monitor(QUIET, [NOW + 0.5])
    monitored.take(sent[-1:], NOW + 0.5)
    expected = assess(sent, at(NOW + 0.5))["assets"]["T1"]
    assert figures(monitored.assessment()) == figures(expected)
    assert next(monitored.live.summaries()).figures.eol == expected["eol"]


def test_a_new_cause_dated_ahead_undoes_an_acknowledgement_at_once(bench):
    acknowledge = event("acknowledge", 2, by="Isla")
    bench.take_as_they_happen([transformer(), event("oil", 1, furan_ppb=4300), acknowledge])
    bench.notified()
    bench.take([event("oil", AHEAD, furan_ppb=30_000)], NOW)
    (alert,) = (alert for alert in bench.notified() if alert["rule"] == "oil_quality")
    assert "30,000" in alert["message"] and alert["acknowledged"] is None


def test_a_later_test_of_something_else_does_not_clear_a_result_dated_ahead(bench):
    bench.take([transformer(day=NOW), event("oil", AHEAD, furan_ppb=9000)], NOW)
    bench.take_as_they_happen([event("oil", NOW + HOUR, moisture_pct=5)])
    bench.tick(NOW + 5)
    assert bench.firing()["eol"]["severity"] == "warning"


def test_a_monitor_s_misdated_readings_do_not_make_a_top_up_look_like_a_loss(bay):
    bay.take(pressures(6, hours(AHEAD, 3, step=1 / 6)), NOW)
    bay.take_as_they_happen(pressures(7, hours(NOW + HOUR / 6, 5, step=1 / 6)))
    assert "sf6_leak" not in rules(bay.alerts)
