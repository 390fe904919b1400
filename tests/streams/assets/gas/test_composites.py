"""Monitors that give one figure for several gases."""

import pytest

from tests.support.files import read_file
from tests.support.gas import ARC, HEALTHY, REGISTRATION, add, at, fired, lab, monitor, run, wakes

TOTAL = {"tdcg_ppm": 300.0}


@pytest.mark.parametrize(
    ("field", "usual", "gain", "severity"),
    [
        ("tdcg_ppm", 300.0, 500, "warning"),
        ("tdcg_ppm", 300.0, 2500, "critical"),
        ("composite_gas_ppm", 40.0, 120, "warning"),
    ],
)
def test_a_rise_alerts_at_its_second_reading_and_names_no_fault(field, usual, gain, severity):
    readings = monitor(45, {field: usual})
    add(readings[40:], {field: gain})
    result = run([REGISTRATION, *readings])
    (alert,) = fired(result)
    assert (alert["rule"], alert["severity"], alert["time"]) == ("gas_rate", severity, at(41))
    assert "cannot show the kind of fault" in alert["message"]
    diagnosis = result["assets"]["T1"]["diagnosis"]
    assert (diagnosis["fault"], diagnosis["reason"], diagnosis["gases"]) == (None, "gases_missing", {})


def test_a_high_steady_reading_and_a_lone_wild_one_raise_nothing():
    readings = monitor(200, {"tdcg_ppm": 2500.0})
    add(readings[100:101], {"tdcg_ppm": 9000})
    assert fired(run(readings)) == []


def test_the_alert_resolves_a_month_after_the_reading_falls_back():
    readings = monitor(90, TOTAL)
    add(readings[40:45], {"tdcg_ppm": 500})
    assert [(a["state"], a["time"]) for a in run(readings)["alerts"]] == [
        ("firing", at(41)),
        ("resolved", at(46 + 30)),
    ]


def test_a_rise_too_slow_for_the_baseline_warns_once_it_is_high():
    readings = monitor(500, TOTAL, noise=0.01)
    for day, each in enumerate(readings):
        each["tdcg_ppm"] += 1.5 * day
    alert = fired(run(readings))[0]
    # The baseline lags by 34 days, and passes 720 ppm when the reading did: on day 280.
    assert "over months" in alert["message"]
    assert at(305) < alert["time"] < at(325)


def test_it_moves_no_score_and_excuses_no_laboratory_sample():
    events, readings = [REGISTRATION, lab(0, HEALTHY | {"c2h6_ppm": 150.0})], monitor(30, TOTAL)
    add(readings[20:], {"tdcg_ppm": 5000})
    with_it = run(events + readings)["assets"]["T1"]
    without = run([*events, REGISTRATION | {"time": at(29)}])["assets"]["T1"]
    assert (with_it["eol"], with_it["eol_range"]) == (without["eol"], without["eol_range"])
    quiet = run(events + monitor(30, TOTAL))["assets"]["T1"]
    assert quiet["next_sample_due"] == without["next_sample_due"]


def test_beside_hydrogen_one_fault_notifies_once():
    readings = monitor(50, {"h2_ppm": 20.0} | TOTAL)
    add(readings[40:], {"tdcg_ppm": 400})
    add(readings[40:], {"h2_ppm": 200})
    assert wakes(run(readings)) == [at(41)]


def test_beside_every_fault_gas_the_total_is_not_judged():
    readings = monitor(50, HEALTHY | TOTAL)
    add(readings[40:], {"tdcg_ppm": 400, "co_ppm": 400})
    assert wakes(run(readings)) == []
    add(readings[45:], ARC)
    assert wakes(run(readings)) == [at(46)]


def test_a_portable_instruments_result_is_compared_with_its_last():
    samples = [lab(day, {"tdcg_ppm": ppm}) for day, ppm in ((0, 300), (30, 420), (60, 800))]
    (alert,) = fired(run(samples))
    assert (alert["time"], alert["value"], alert["threshold"]) == (at(60), 800, 420 + 175)


def test_a_file_gives_a_total_only_where_it_has_not_the_gases(tmp_path):
    (path := tmp_path / "gas.csv").write_text(
        "asset,date,H2,Total Combustible Gas (ppm),Composite\nT1,2024-01-31,5,300,1\n"
    )
    assert [set(each) - {"asset", "kind", "time"} for each in read_file(path).events] == [
        {"h2_ppm", "tdcg_ppm"}
    ]
    path.write_text(path.read_text().replace("H2", "CH4"))
    assert read_file(path).column("tdcg_ppm") == [None]
