"""From when a registration counts, in files and in a service."""

import math

import pytest
from pytest import approx

from gridvigil.streams.codec import as_json_values
from gridvigil.streams.processing.assessment import assessment_of
from gridvigil.studies.past.fleet import PastFleet
from tests.support.assessing import assess
from tests.support.fleets import ARCING, START, at, event, transformer

NOW = 900


@pytest.fixture(params=["files", "service"])
def as_of(request, bench):
    def assessment(events, day):
        if request.param == "files":
            return assess(events, at(day))["assets"]["T1"]
        bench.take(events[::-1], NOW)
        bench.tick(NOW + 0.01)
        fleet = PastFleet(bench.live, START.timestamp() + day * 86400, only="T1")
        return as_json_values(assessment_of(fleet.asset("T1")))

    return assessment


def undated(**fields):
    return event("asset", 0, **fields) | {"time": "1970-01-01"}


def test_a_change_counts_from_its_time_and_a_first_statement_for_all_the_past(as_of):
    events = [transformer(), event("asset", 600, site="Keith", installed="1975-01-01", demand_mw=200)]
    before, after = as_of(events, 366), as_of(events, 600)
    assert (before["site"], before["registration"]["demand_mw"], after["site"]) == ("Beauly", 200, "Keith")
    # NARA Eq 8-9, for 25 years of an expected life.
    life_years = before["components"]["main_tank"]["expected_life_years"]
    assert before["eol"] == approx(0.5 * math.exp(math.log(11) * 25 / life_years), rel=1e-3)
    assert after["eol"] > 5


def test_a_dated_registration_outranks_an_undated_one_before_its_own_time(as_of):
    events = [undated(type="transformer", site="Old list", voltage_kv=132), event("asset", 600, site="Keith")]
    assert [as_of(events, 10)["registration"][name] for name in ("site", "voltage_kv")] == ["Keith", 132]


def test_a_higher_revision_rewrites_the_statement_before_it(as_of):
    events = [transformer(), event("asset", 300, site="Kieth"), event("asset", 600, site="Keith", revision=1)]
    assert [as_of(events, day)["site"] for day in (299, 300, 700)] == ["Beauly", "Keith", "Keith"]


def test_a_correction_of_a_change_leaves_the_time_before_that_change_alone(as_of):
    events = [transformer(), event("asset", 300, site="Kieth"), event("asset", 300, site="Keith", revision=1)]
    assert [as_of(events, day)["site"] for day in (299, 300)] == ["Beauly", "Keith"]


@pytest.mark.parametrize("decision", [{"retired": True}, {"in_service": False}])
def test_leaving_service_is_never_backdated(as_of, decision):
    events = [transformer(), event("dga", 100, **ARCING), event("asset", 600, **decision)]
    before, after = as_of(events, 101), as_of(events, 600)
    assert (before["retired"], before["in_service"], before["urgency"]) == (False, True, "now")
    assert after | decision == after


def test_a_new_register_s_state_gives_way_to_the_service_events_before_it(as_of):
    events = [event("service", 100, in_service=True), transformer(day=600, in_service=False)]
    assert [as_of(events, day)["in_service"] for day in (50, 200, 600)] == [False, True, False]


def test_a_service_event_dated_tomorrow_waits_until_tomorrow(bench):
    bench.take([transformer(), event("service", 11, in_service=False)], 10.5)
    assert bench.assessment()["in_service"] and next(bench.live.summaries()).in_service
    bench.tick(11.001)
    assert not (bench.assessment()["in_service"] or next(bench.live.summaries()).in_service)
