"""What wakes someone during a planned outage, and what waits for its end."""

import random

import pytest

from gridvigil.streams.processing.modes import Mode
from tests.support import gis, substations
from tests.support.assessing import assess
from tests.support.fleets import ARCING, QUIET, at, event, monitor, transformer

FED = [transformer(), *monitor(QUIET, range(1, 31))]


def outage(start, until, asset="T1", **fields):
    return event("outage", start, asset, until=at(until), by="Ada", reason="overhaul", **fields)


def woken(bench):
    return {(each["rule"], each["severity"]) for each in bench.notified() if each["severity"] != "info"}


def planned(bench, events, *outages):
    """The outages are entered after the first event, long before they start."""
    bench.take(events[:1], 0)
    assert bench.take(outages, 0) == []
    bench.take_as_they_happen(events[1:])


def gas_work(share_after, until_day):
    """The gas of G0 is let down to a fifth on days 30 to 32."""
    gas = lambda day: 1 if day < 30.2 else 0.2 if day < 32 else share_after  # noqa: E731
    return [gis.bay() | {"time": at(0)}, *gis.pressures(until_day, every_hours=6, gas=gas)]


@pytest.mark.parametrize(
    ("outages", "expected"), [([], {("feed_silent", "warning")}), ([outage(30.5, 50)], set())]
)
def test_a_silent_feed_is_recorded_and_wakes_nobody(bench, outages, expected):
    planned(bench, FED, *outages)
    bench.tick(45)
    assert "feed_silent" in bench.firing() and woken(bench) == expected


def test_a_feed_that_is_still_silent_notifies_at_the_end_and_says_why(bench):
    planned(bench, FED, outage(30.5, 50))
    bench.tick(49.9)
    assert woken(bench) == set()
    bench.tick(50.1)
    assert "outage" in bench.firing()["feed_silent"]["back_because"]
    assert woken(bench) == {("feed_silent", "warning")}


def test_a_feed_that_is_back_before_the_end_never_wakes_anyone(bench):
    planned(bench, [*FED, *monitor(QUIET, range(48, 56), seed=1)], outage(30.5, 50))
    assert woken(bench) == set() and "feed_silent" not in bench.firing()


@pytest.mark.parametrize("change", [{"until": at(46)}, {"withdrawn": True}])
def test_ending_an_outage_early_or_cancelling_it_lets_the_alert_through(bench, change):
    planned(bench, FED, outage(30.5, 50))
    bench.tick(45)
    assert bench.take([event("outage", 30.5, revision=1, by="Raj", **change)], 46) == []
    bench.tick(46.1)
    assert woken(bench) == {("feed_silent", "warning")}


def test_an_outage_that_is_ahead_is_listed_and_holds_nothing_back(bench):
    planned(bench, FED, outage(400, 410))
    bench.tick(45)
    assessment = bench.assessment()
    assert woken(bench) == {("feed_silent", "warning")}
    assert [(each["time"], each["until"]) for each in assessment["outages"]] == [(at(400), at(410))]
    assert assessment["as_of"] <= at(45)


def test_a_real_fault_keeps_its_urgency(bench):
    sampled = [transformer(), event("dga", 1, **QUIET), event("dga", 35, **ARCING)]
    planned(bench, sampled, outage(30, 50))
    assert ("gas_rate", "critical") in woken(bench) and bench.assessment()["urgency"] == "now"
    bench.tick(51)
    assert woken(bench) == set()


def test_without_an_outage_gas_work_looks_like_a_burst(bench):
    planned(bench, gas_work(1, 33))
    assert "critical" in {severity for _, severity in woken(bench)}


def test_gas_that_is_let_down_and_filled_again_wakes_nobody_then_or_later(bench):
    planned(bench, gas_work(1, 50), outage(30, 34, "B"))
    assert any(each["state"] == "firing" and "planned work" in each["message"] for each in bench.alerts)
    assert woken(bench) == set()


def test_an_enclosure_that_is_left_empty_notifies_at_the_end(bench):
    events = gas_work(0.2, 35)
    planned(bench, [each for each in events if each["time"] < at(33.9)], outage(30, 34, "B"))
    assert woken(bench) == set()
    bench.take_as_they_happen([each for each in events if each["time"] >= at(33.9)])
    assert "critical" in {severity for _, severity in woken(bench)}


def test_an_outage_of_one_enclosure_does_not_cover_another(bench):
    planned(bench, gas_work(1, 33), outage(30, 34, "B", component="G1"))
    assert "critical" in {severity for _, severity in woken(bench)}


def test_decomposition_products_found_during_gas_work_are_a_real_fault(bench):
    found = gis.event("sf6", 31, so2_ppmv=60)
    planned(bench, [*gas_work(1, 30.9), found], outage(30, 34, "B"))
    assert woken(bench)


@pytest.mark.parametrize("seed", range(4))
def test_live_a_rebuild_and_files_give_the_same_alerts(bench, seed):
    chance = random.Random(seed)
    start = chance.choice([29, 30, 31])
    events, work = gas_work(chance.choice([0.2, 1]), 38), outage(start, start + chance.choice([2, 4]), "B")
    planned(bench, events, work)
    bench.tick(38)

    def changes(alerts):
        return sorted((each["time"], each["rule"], each["change"], each["severity"]) for each in alerts)

    live = changes(bench.alerts)
    assert live and changes(assess([work, *events], as_of=at(38))["alerts"]) == live
    bench.client.flushall()
    bench.alerts.clear()
    bench.restart()
    bench.take([events[0], work, *events[1:]], 38, Mode.REPLAY)
    bench.tick(38.01)
    assert changes(bench.alerts) == live


@pytest.mark.parametrize(("planned_units", "during"), [("A", set()), ("B", {"critical"}), ("", {"critical"})])
def test_a_unit_that_is_out_as_planned_does_not_make_its_substation_page(bench, planned_units, during):
    """The other unit cannot carry the 15 MW."""
    units = [substations.transformer(name) for name in "AB"]
    bench.take([substations.substation(vcr_per_mwh=20000), *units, *substations.load([15] * 4)], 1)
    bench.take([outage(10, 20, name) for name in planned_units], 1)
    for day in (2, 3, 10):
        bench.tick(day)
    bench.notified()
    bench.take([event("service", 10.5, "A", in_service=False)], 10.5)
    for day in (10.6, 11, 12):
        bench.tick(day)
    assert "site_risk" in bench.firing() and {severity for _, severity in woken(bench)} == during
    # The work overruns.
    for day in (20.1, 20.2, 20.3):
        bench.tick(day)
    assert bench.firing()["site_risk"]["severity"] == "critical" and bool(woken(bench)) != bool(during)
