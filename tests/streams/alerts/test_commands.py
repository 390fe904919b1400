"""Acknowledging and shelving: a command applies to what its sender could have seen, in any order."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.streams.events import limits
from tests.support.fleets import HOT_SPOT, QUIET, Bench, at, event, monitor, transformer

UNIT = [transformer(), event("dga", 0, **QUIET)]
WARM = QUIET | {"ch4_ppm": 90, "c2h6_ppm": 120}
ARC = WARM | {"c2h2_ppm": 30}


def shelve(day, until=50, rule="gas_rate", **fields):
    return event("shelve", day, by="Isla", until=at(until), rule=rule, **fields)


def told(bench, rule="gas_rate"):
    return [(alert["change"], alert["severity"]) for alert in bench.notified() if alert["rule"] == rule]


@pytest.fixture
def warned(bench):
    bench.take_as_they_happen([*UNIT, event("dga", 1, **WARM)])
    assert told(bench) == [("raised", "warning")]
    return bench


@pytest.mark.parametrize("kind", ["shelve", "acknowledge"])
def test_a_command_from_before_an_escalation_does_not_apply_to_it(warned, kind):
    warned.take_as_they_happen([event("dga", 3, **ARC)])
    warned.take([shelve(2.9) | {"kind": kind}], 3.1)
    alert = warned.firing()["gas_rate"]
    assert (alert["severity"], alert["shelved"], alert["acknowledged"]) == ("critical", None, None)


@pytest.mark.parametrize(
    "escalation",
    [event("dga", 2, **ARC), event("dga", 1, revision=1, **ARC)],
    ids=["a sample that took a day to come", "a correction"],
)
def test_a_command_that_names_the_warning_never_applies_to_its_escalation(warned, escalation):
    seen = warned.firing()["gas_rate"]["id"]
    warned.take([escalation, shelve(3, alert=seen)], 3)
    assert warned.firing()["gas_rate"]["shelved"] is None
    warned.take([shelve(3.1, alert=warned.firing()["gas_rate"]["id"])], 3.1)
    assert warned.firing()["gas_rate"]["shelved"]["until"] == at(50)


def test_a_command_that_names_an_alert_applies_though_the_monitor_s_clock_is_a_little_fast(bench):
    bench.take([*UNIT, event("dga", 1.003, **WARM)], 1)
    bench.take(
        [shelve(1.001, alert=bench.firing()["gas_rate"]["id"]), shelve(1.002, rule="gas_level")], 1.002
    )
    assert bench.firing()["gas_rate"]["shelved"] and bench.firing()["gas_level"]["shelved"]


def test_a_replay_may_bring_a_command_before_its_alert(warned, valkey):
    command = shelve(2, alert=warned.firing()["gas_rate"]["id"])
    valkey.flushall()
    warned.restart()
    warned.take([*UNIT, command, shelve(2.1, rule="gas_level")], 2.1)
    warned.take([event("dga", 1, **WARM)], 2.1)
    assert warned.firing()["gas_rate"]["shelved"]["by"] == "Isla"
    assert warned.firing()["gas_level"]["shelved"] is None


@pytest.mark.parametrize(
    "ending",
    [event("shelve", 2, withdrawn=True), shelve(2, withdrawn=True), event("unshelve", 4, by="Mo")],
    ids=["bare withdrawal", "whole withdrawal", "unshelve"],
)
@pytest.mark.parametrize("arrives_first", [False, True])
def test_a_shelve_can_be_taken_back(warned, ending, arrives_first):
    for each in [ending, shelve(2)] if arrives_first else [shelve(2), ending]:
        assert warned.take([each], 4) == []
    warned.take([shelve(2)], 4)
    warned.tick(4.1)
    assert warned.firing()["gas_rate"]["shelved"] is None
    assert told(warned) == ([] if arrives_first else [("unshelved", "warning")])


def test_a_withdrawn_acknowledgement_is_gone_until_it_is_reinstated(warned):
    warned.take([event("acknowledge", 2, by="Isla"), event("acknowledge", 2, withdrawn=True)], 2)
    assert warned.firing()["gas_rate"]["acknowledged"] is None
    warned.take([event("acknowledge", 2, withdrawn=False, revision=1)], 2)
    assert warned.firing()["gas_rate"]["acknowledged"]["by"] == "Isla"


def test_a_command_must_say_who_gave_it_and_a_shelve_until_when(warned):
    (refused,) = warned.take([event("shelve", 2)], 2)
    assert refused.reason == "by: is required; until: is required"


def test_two_commands_of_one_moment_for_different_rules_both_apply(warned):
    warned.take([shelve(2), shelve(2, rule="gas_level")], 2)
    assert {rule for rule, alert in warned.firing().items() if alert["shelved"]} == {"gas_rate", "gas_level"}


def test_a_shelve_dated_ahead_waits_until_its_time(warned):
    warned.take([shelve(2.5, until=3)], 2)
    assert warned.firing()["gas_rate"]["shelved"] is None
    warned.tick(2.6)
    assert warned.firing()["gas_rate"]["shelved"]
    warned.tick(3.1)
    assert told(warned) == [("unshelved", "warning")]


def test_a_planned_shelve_does_not_cover_an_escalation_that_came_meanwhile(warned):
    warned.take([shelve(2.5)], 2)
    warned.take_as_they_happen([event("dga", 2.2, **ARC)])
    warned.tick(2.6)
    assert warned.firing()["gas_rate"]["shelved"] is None


@pytest.mark.parametrize("until", [80, 200], ids=["expired", "unshelved"])
def test_a_shelve_that_ends_during_the_off_delay_notifies_when_the_fault_is_back(bench, until):
    bench.take([transformer(), *monitor(QUIET, range(70))], 69)
    ending = [event("unshelve", 80, by="Mo")] if until > 80 else []
    events = [
        *monitor(HOT_SPOT, range(70, 75)),
        shelve(74.5, until),
        *monitor(QUIET, range(75, 80)),
    ]
    bench.take_as_they_happen(events)
    bench.notified()
    bench.take_as_they_happen([*ending, *monitor(QUIET, range(80, 83))])
    assert bench.firing()["gas_rate"]["shelved"] is None
    assert [a["change"] for a in bench.alerts if a["rule"] == "gas_rate"] == ["unshelved"]
    assert told(bench) == []
    bench.restart()
    bench.take_as_they_happen(monitor(HOT_SPOT, range(83, 86)))
    assert told(bench) == [("recurred", "critical")]


@pytest.mark.parametrize("limit", ["MAX_RECORDS", "MAX_RECORD_BYTES"])
def test_an_asset_at_its_limit_can_be_acknowledged_and_retired(warned, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    monkeypatch.setattr(limits, "MAX_ALERT_COMMANDS", 3)
    assert len(warned.take([event("defect", 2), event("asset", 2, indoor=True)], 2)) == 2
    assert warned.take([event("acknowledge", 2 + n / 10, by=f"Shift {n}") for n in range(6)], 3) == []
    assert warned.firing()["gas_rate"]["acknowledged"]["by"] == "Shift 0"
    assert len(warned.live.asset("T1").history.records("acknowledge")) == 3
    assert warned.take([event("asset", 3, retired=True)], 3) == []
    assert warned.firing() == {}


@st.composite
def commands_around_an_escalation(draw):
    commands = [
        shelve(day, draw(st.sampled_from([day + 0.5, 50])))
        | {"kind": draw(st.sampled_from(["shelve", "acknowledge"]))}
        for day in draw(st.lists(st.sampled_from([1.5, 2, 2.5, 2.9]), min_size=1, unique=True))
    ]
    return draw(st.permutations([*commands, *commands, event("dga", 3, **ARC)]))


@settings(max_examples=10)
@given(commands_around_an_escalation())
def test_no_order_of_arrival_lets_a_command_cover_news_from_after_it(valkey, arrivals):
    valkey.flushall()
    warned = Bench(valkey)
    warned.take_as_they_happen([*UNIT, event("dga", 1, **WARM)])
    for each in arrivals:
        warned.take([each], 3.2)
    warned.tick(3.3)
    alert = warned.firing()["gas_rate"]
    assert (alert["severity"], alert["shelved"], alert["acknowledged"]) == ("critical", None, None)
    assert ("escalated", "critical") in told(warned)
