"""Owners, notes, and closing an action with what was found."""

import pytest

from gridvigil.streams.codec import as_json_values
from gridvigil.studies.shift.outcomes import outcomes
from tests.support.assessing import assess
from tests.support.fleets import ARCING, HOT_SPOT, QUIET, at, event, transformer


def faulty(asset="T1", gases=ARCING):
    return [transformer(asset), event("dga", 1, asset, **QUIET), event("dga", 100, asset, **gases)]


def close(day, asset="T1", outcome="confirmed", **fields):
    return event("close", day, asset, by="Ada", outcome=outcome, **fields)


@pytest.fixture
def arcing(bench):
    bench.take_as_they_happen(faulty())
    assert bench.notified() and bench.assessment()["urgency"] == "now"
    return bench


def test_the_newest_assignment_stands_whatever_order_they_come_in(arcing):
    first = event("assign", 101, by="Ada", owner="Raj", work_order="WO-1")
    arcing.take([event("assign", 102, by="Ada", owner="Isla"), first], 103)
    arcing.tick(103.1)
    assert [arcing.assessment()[name] for name in ("owner", "work_order")] == ["Isla", "WO-1"]
    arcing.take([event("assign", 104, by="Ada")], 104)
    assert [arcing.assessment()[name] for name in ("owner", "work_order")] == [None, None]


def test_an_owner_and_a_note_change_no_figure_and_wake_nobody(arcing):
    before = arcing.assessment()
    arcing.take([event("assign", 100, by="Ada", owner="Raj"), event("note", 100, by="Raj", text="Seen")], 100)
    after = arcing.assessment()
    assert arcing.alerts == [] and after["owner"] == "Raj"
    assert all(before[name] == after[name] for name in ("eol", "risk", "urgency", "actions"))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"kind": "note", "by": "Ada", "text": "  "}, "text"),
        ({"kind": "note", "text": "Seen"}, "by"),
        ({"kind": "close", "by": "Ada", "outcome": "maybe"}, "outcome"),
        ({"kind": "outage", "by": "Ada", "reason": "painting", "until": at(0)}, "until"),
        ({"kind": "outage", "by": "Ada", "reason": "painting", "until": at(400)}, "until"),
        ({"kind": "outage", "by": "Ada", "reason": " ", "until": at(2)}, "reason"),
    ],
)
def test_a_bad_command_is_rejected_by_its_field(bench, fields, words):
    (rejected,) = bench.take([transformer(), {"asset": "T1", "time": at(1), **fields}], 1)
    assert words in rejected.reason


def test_a_closed_action_leaves_the_list_and_its_scores_stay(arcing):
    before = arcing.assessment()
    arcing.take([close(100.1, text="Loose core earth")], 100.1)
    after, alert = arcing.assessment(), arcing.firing()["gas_rate"]
    assert (after["urgency"], after["actions"], after["eol"]) == ("routine", [], before["eol"])
    assert (alert["closed"]["outcome"], alert["closed"]["text"]) == ("confirmed", "Loose core earth")
    assert alert["acknowledged"]["by"] == "Ada" and arcing.notified() == []


def test_a_closed_action_comes_back_after_a_week_if_its_critical_alert_still_fires(arcing):
    arcing.take([close(101)], 101)
    arcing.tick(107.9)
    assert arcing.assessment()["urgency"] != "now"
    arcing.tick(108.1)
    assert arcing.assessment()["urgency"] == "now" and not arcing.firing()["gas_rate"]["closed"]


def test_a_closed_action_that_gets_worse_comes_back_at_once_and_notifies(bench):
    bench.take_as_they_happen([*faulty(gases=HOT_SPOT), close(101, outcome="no_fault")])
    assert bench.notified() and bench.assessment()["actions"] == []
    bench.take_as_they_happen([event("dga", 103, **ARCING)])
    assert bench.assessment()["urgency"] == "now"
    assert "critical" in {alert["severity"] for alert in bench.notified()}


def test_withdrawing_a_closing_reopens_the_action_and_takes_back_its_outcome(arcing):
    arcing.take([close(101)], 101)
    arcing.take([event("close", 101, revision=1, withdrawn=True, by="Raj", reason="wrong unit")], 102)
    assert arcing.assessment()["urgency"] == "now" and outcomes(arcing.live, None).items == []


def test_each_rule_is_judged_by_the_outcomes_that_were_not_inconclusive(bench):
    found = ["confirmed", "confirmed", "confirmed", "no_fault", "bad_data", "inconclusive"]
    for number, outcome in enumerate(found):
        bench.take_as_they_happen([*faulty(f"T{number}"), close(101, f"T{number}", outcome)])
    # A second closing of one alert replaces its outcome, and a retired unit still counts.
    bench.take_as_they_happen([close(102, "T2", "no_fault"), event("asset", 103, "T0", retired=True)])
    report = {each["rule"]: each for each in as_json_values(outcomes(bench.live, None).items)}
    assert report["gas_rate"] == {
        "rule": "gas_rate",
        "closed": 6,
        "confirmed": 2,
        "no_fault": 2,
        "bad_data": 1,
        "inconclusive": 1,
        "right_pct": pytest.approx(100 * 2 / 5),
    }


@pytest.mark.parametrize("day", [102, 110])
def test_files_give_what_the_service_does(bench, day):
    events = [*faulty(), event("assign", 100.5, by="Ada", owner="Raj"), close(101)]
    bench.take_as_they_happen(events)
    bench.tick(day)
    from_files = assess(events, as_of=at(day))["assets"]["T1"]
    assert all(from_files[name] == bench.assessment()[name] for name in ("owner", "urgency", "actions"))
