"""The life cycle, through events into the live store. Each step reloads what it can from Redis."""

import pytest

from gridvigil.calibration.loader import profile_with
from tests.support.assessing import assess
from tests.support.fleets import ARCING, HOT_SPOT, QUIET, Bench, at, event, monitor, transformer

# NARA Eq 30: EoL = 0.02125 ppb^0.7056, which is 6.7 at 3,500 ppb.
WORN = {"furan_ppb": 3500}


def changes(alerts, rule):
    return [(alert["change"], alert["severity"]) for alert in alerts if alert["rule"] == rule]


def test_an_alert_fires_once_escalates_once_and_resolves_once():
    events = [
        transformer(),
        event("dga", 1, **HOT_SPOT),
        event("dga", 2, **HOT_SPOT),
        event("dga", 3, **ARCING),
        event("dga", 4, **ARCING),
        event("intervention", 5, action="replacement"),
    ]
    alerts = [alert for alert in assess(events, at(9))["alerts"] if alert["rule"] == "gas_level"]
    assert [(alert["state"], alert["severity"], alert["time"]) for alert in alerts] == [
        ("firing", "warning", at(1)),
        ("firing", "critical", at(3)),
        ("resolved", "critical", at(5)),
    ]
    assert len({alert["id"] for alert in alerts}) == 3
    assert {alert["episode"] for alert in alerts} == {alerts[0]["id"]}


def test_a_value_inside_the_deadband_keeps_its_alert(valkey):
    profile = profile_with({"nara": {"alerts": {"eol": {"warning": 6.0, "critical": 9.0, "deadband": 0.1}}}})

    def state(corrected_ppb):
        valkey.flushall()
        bench, correction = Bench(valkey, profile), event("oil", 1, furan_ppb=corrected_ppb, revision=1)
        bench.take([transformer(), event("oil", 1, **WORN), correction], 1)
        return [alert["state"] for alert in bench.alerts if alert["rule"] == "eol"][-1]

    assert state(2800) == "firing"  # EoL 5.75
    assert state(2400) == "resolved"  # EoL 5.16


def test_a_monitor_must_stay_clear_for_the_off_delay():
    events = [*monitor(QUIET, range(70)), *monitor(HOT_SPOT, range(70, 75)), *monitor(QUIET, range(75, 130))]
    alerts = [alert for alert in assess(events, at(129))["alerts"] if alert["rule"] == "gas_level"]
    # The median of three follows on the second reading, and the off-delay is 30 days.
    assert [(alert["state"], alert["time"]) for alert in alerts] == [
        ("firing", at(71)),
        ("resolved", at(106)),
    ]


@pytest.mark.parametrize(
    "afterwards", [[], monitor(dict.fromkeys(QUIET, 0), range(78, 200))], ids=["silent", "zeros"]
)
def test_a_dead_feed_does_not_let_the_off_delay_run_out(afterwards):
    events = [*monitor(QUIET, range(70)), *monitor(HOT_SPOT, range(70, 75)), *monitor(QUIET, range(75, 78))]
    alerts = assess(events + afterwards, at(199))["alerts"]
    assert changes(alerts, "feed_silent") == [("raised", "warning")]
    assert changes(alerts, "gas_level") == [("raised", "critical")]


def test_a_batch_does_not_hide_an_excursion(bench):
    bench.take([transformer()], 0)
    bench.take([event("oil", 1, **WORN), event("oil", 1, furan_ppb=100, revision=1)], 1)
    assert changes(bench.notified(), "oil_quality") == [("raised", "warning"), ("resolved", "warning")]


def test_rules_tripped_by_one_event_share_one_notification(bench):
    bench.take_as_they_happen([transformer(), event("dga", 1, **ARCING)])
    joined = {alert["rule"]: alert["joins"] for alert in bench.alerts}
    (lead,) = bench.notified()
    assert joined == {"gas_level": None} | dict.fromkeys(("eol", "pof", "risk"), lead["id"])


@pytest.mark.parametrize(
    "command",
    [None, event("acknowledge", 75.5, by="Isla"), event("shelve", 75.5, by="Isla", until=at(200))],
    ids=["alerting", "acknowledged", "shelved"],
)
def test_a_new_fault_notifies_whatever_was_done_about_the_old(bench, command):
    bench.take_as_they_happen([transformer(), *monitor(QUIET, range(70)), *monitor(HOT_SPOT, range(70, 76))])
    bench.take_as_they_happen([command] if command else [])
    bench.notified()
    bench.take_as_they_happen(monitor(HOT_SPOT, range(76, 80)))
    assert bench.notified() == []
    bench.take_as_they_happen(monitor(ARCING, range(80, 83)))
    assert ("gas_rate", "critical") in {(alert["rule"], alert["severity"]) for alert in bench.notified()}
    assert bench.firing()["gas_rate"]["acknowledged"] is None
    assert bench.firing()["gas_rate"]["shelved"] is None


def test_an_acknowledgement_keeps_who_and_why_over_a_restart(bench):
    acknowledge = event("acknowledge", 2, by="Isla", reason="sample ordered", rule="eol")
    bench.take_as_they_happen([transformer(), event("oil", 1, **WORN), acknowledge])
    bench.restart()
    bench.tick(5)
    done = {"by": "Isla", "time": at(2), "reason": "sample ordered", "until": None}
    assert bench.firing()["eol"]["acknowledged"] == done
    assert bench.firing()["pof"]["acknowledged"] is None
    history = bench.live.asset("T1").state.alert_history()
    assert [alert.change for alert in history if alert.rule == "eol"] == ["raised", "acknowledged"]


@pytest.mark.parametrize(("ending", "day"), [([], 10), ([event("unshelve", 6, by="Isla")], 6)])
def test_a_shelved_alert_notifies_again_when_it_comes_back(bench, ending, day):
    shelve = event("shelve", 2, by="Isla", until=at(10), rule="eol")
    bench.take_as_they_happen([transformer(), event("oil", 1, **WORN), shelve])
    bench.notified()
    bench.restart()
    bench.tick(5)
    assert bench.notified() == []
    bench.take_as_they_happen(ending)
    bench.tick(10.01)
    assert [(alert["change"], alert["time"]) for alert in bench.notified()] == [("unshelved", at(day))]


def test_old_history_is_recorded_and_only_what_still_holds_notifies(bench):
    past = [*monitor(QUIET, range(70)), *monitor(HOT_SPOT, range(70, 75)), *monitor(QUIET, range(75, 400))]
    events = sorted([transformer(), event("oil", 300, **WORN), *past], key=lambda each: each["time"])
    for start in range(0, len(events), 36):
        bench.take(events[start : start + 36], 400.5 + start / 36 / 86400)
        bench.tick(400.5 + start / 36 / 86400)
    bench.tick(400.6)
    assert changes(bench.alerts, "gas_level") == [("raised", "critical"), ("resolved", "critical")]
    assert {alert["rule"] for alert in bench.notified()} == {"oil_quality"}


def test_an_old_alert_that_told_nobody_notifies_if_it_comes_back(bench):
    bench.take(
        [*monitor(QUIET, range(70)), *monitor(HOT_SPOT, range(70, 75)), *monitor(QUIET, range(75, 85))], 85
    )
    bench.tick(85.1)
    assert bench.notified() == []
    bench.take_as_they_happen(monitor(HOT_SPOT, [86, 87]))
    assert changes(bench.notified(), "gas_rate") == [("recurred", "critical")]


def test_the_tick_ages_an_asset_with_no_events_and_can_trip_an_alert(valkey):
    valkey.flushall()
    bench = Bench(valkey, profile_with({"nara": {"alerts": {"eol": {"warning": 1.6}}}}))
    bench.take([transformer()], 0)
    assert bench.assessment()["eol"] == pytest.approx(0.5 * 11 ** (8766 / 365.25 / 50))
    assert bench.notified() == []
    bench.tick(366.5)
    assert next(bench.live.summaries()).figures.eol == pytest.approx(0.5 * 11 ** (9132 / 365.25 / 50))
    assert changes(bench.notified(), "eol") == [("raised", "warning")]


def test_retiring_an_asset_resolves_its_alerts_and_takes_it_out_of_the_totals(bench):
    bench.take_as_they_happen([transformer(), transformer("T2"), event("oil", 1, **WORN)])
    bench.take_as_they_happen([event("asset", 2, retired=True)])
    assert bench.firing() == {}
    assert bench.assessment()["retired"]
    site = bench.live.site("Beauly")
    assert site.assets == 1
    assert site.risk.total == pytest.approx(next(bench.live.summaries()).figures.risk.total)
