"""Severity follows activity and the kind of fault, not level alone."""

from datetime import datetime, timedelta

import pytest

from tests.support import fleets
from tests.support.gas import HEALTHY, REGISTRATION, add, at, fired, lab, monitor, run, wakes

HOT = HEALTHY | {"h2_ppm": 70, "ch4_ppm": 180, "c2h4_ppm": 260, "c2h6_ppm": 60}


def unit(*events):
    return run([REGISTRATION, *events])["assets"]["T1"]


@pytest.mark.parametrize(
    ("gases", "urgency"),
    [
        ({}, "routine"),
        ({"ch4_ppm": 40}, "watch"),
        ({"co_ppm": 1500, "co2_ppm": 16_000}, "watch"),
        ({"h2_ppm": 70, "ch4_ppm": 45, "c2h4_ppm": 30}, "soon"),
        ({"h2_ppm": 900}, "soon"),
        ({"c2h6_ppm": 300}, "soon"),
        (HOT, "soon"),
        ({"c2h2_ppm": 3}, "soon"),
        ({"c2h2_ppm": 8}, "now"),
        ({"ch4_ppm": 600, "c2h4_ppm": 1100}, "now"),
    ],
)
def test_a_first_sample_is_weighed_by_which_gas_is_over_which_level(gases, urgency):
    assert unit(lab(0, HEALTHY | gases))["urgency"] == urgency


@pytest.mark.parametrize("gases", [HOT, {"c2h6_ppm": 640}, {"c2h2_ppm": 22}])
def test_high_gas_that_has_stopped_rising_is_watched(gases):
    samples = [lab(182 * n, HEALTHY | gases) for n in range(6)]
    result = run([REGISTRATION, *samples])
    assert (result["assets"]["T1"]["urgency"], wakes(result)) == ("watch", [at(0)])
    assert "no clear rise" in result["assets"]["T1"]["actions"][0]["why"]


def test_a_quick_resample_is_no_history():
    assert unit(lab(0, HOT), lab(14, HOT))["urgency"] == "soon"


def test_a_resample_that_confirms_a_step_does_not_clear_it():
    arc = HEALTHY | {"c2h2_ppm": 30}
    assert unit(lab(0), lab(365, arc), lab(372, arc))["urgency"] == "now"


def test_a_creep_just_over_a_percentile_is_watched():
    samples = [lab(365 * n, HEALTHY | {"c2h4_ppm": 46 + 4 * n}) for n in range(6)]
    result = run([REGISTRATION, *samples])
    assert (result["assets"]["T1"]["urgency"], wakes(result)) == ("watch", [])


@pytest.mark.parametrize(
    ("days", "gases", "urgency"),
    [
        (365, {"ch4_ppm": 260, "c2h4_ppm": 380}, "soon"),
        (365, {"ch4_ppm": 400, "c2h4_ppm": 600}, "now"),
        (20, {"ch4_ppm": 230, "c2h4_ppm": 340}, "now"),
        (365, {"c2h2_ppm": 18}, "now"),
        (365, {"co_ppm": 1400}, "watch"),
    ],
)
def test_a_rise_on_a_chronic_unit_is_weighed_by_its_gas_and_speed(days, gases, urgency):
    result = run([REGISTRATION, lab(0, HOT), lab(365, HOT), lab(365 + days, HOT | gases)])
    assert result["assets"]["T1"]["urgency"] == urgency
    assert (at(365 + days) in wakes(result)) == (urgency != "watch")


def test_an_arc_ranks_first_and_is_one_action():
    old = [REGISTRATION | {"asset": "OLD", "installed": "1958-01-01"}, lab(365, asset="OLD")]
    result = run([REGISTRATION, lab(0), lab(365, HEALTHY | {"h2_ppm": 70, "c2h2_ppm": 16}), *old])
    assert [(name, each["urgency"]) for name, each in result["assets"].items()] == [
        ("T1", "now"),
        ("OLD", "routine"),
    ]
    (action,) = result["assets"]["T1"]["actions"]
    assert {"gas_level", "gas_rate"} <= set(action["rules"])
    assert action["due"] == at(365)[:10]


def test_a_trace_of_acetylene_is_resampled_and_names_no_fault():
    found = unit(lab(0, HEALTHY | {"c2h2_ppm": 1}), lab(300, HEALTHY | {"c2h2_ppm": 1.9}))
    assert (found["urgency"], found["diagnosis"]["fault"]) == ("watch", None)
    assert (found["actions"][0]["what"], found["next_sample_due"]) == (
        "Resample, to confirm the rise.",
        at(330)[:10],
    )


def test_the_action_has_the_present_value_and_the_date_it_was_raised():
    samples = [lab(day, HEALTHY | {"c2h2_ppm": ppm}) for day, ppm in ((0, 0), (100, 20), (110, 27))]
    result = run([REGISTRATION, *samples])
    (action,) = result["assets"]["T1"]["actions"]
    assert [alert["value"] for alert in fired(result, "gas_rate")] == [20]
    assert "27 ppm" in action["why"]
    assert action["raised"] == at(100)[:10]


@pytest.mark.parametrize(("ppm", "urgency"), [(700, "routine"), (950, "soon")])
def test_an_asset_s_own_limit_replaces_the_guide_s(ppm, urgency):
    limits = {"c2h6_ppm": 900, "by": "Ada", "reason": "stray gassing"}
    result = run([REGISTRATION | {"limits": limits}, lab(0, HEALTHY | {"c2h6_ppm": ppm})])
    gas_alerts = fired(result, "gas_level")
    assert [alert["severity"] for alert in gas_alerts] == (["warning"] if urgency == "soon" else [])
    assert all("Ada" in each["message"] and "stray gassing" in each["message"] for each in gas_alerts)


def test_an_own_limit_for_one_gas_hides_no_arc():
    limits = {"c2h6_ppm": 900, "by": "Ada", "reason": "stray gassing"}
    assert (
        run([REGISTRATION | {"limits": limits}, lab(0, HEALTHY | {"c2h2_ppm": 20})])["assets"]["T1"][
            "urgency"
        ]
        == "now"
    )


def monitor_changed(action):
    work = [{"asset": "T1", "kind": "intervention", "time": at(199.5), "action": action}] if action else []
    offset = HEALTHY | {"h2_ppm": 55.0, "c2h4_ppm": 22.0}
    return [REGISTRATION, *monitor(200), *work], monitor(60, offset, first_day=200)


@pytest.mark.parametrize(
    ("action", "times"), [(None, [at(201)]), ("monitor_replacement", []), ("monitor_calibration", [])]
)
def test_a_new_monitor_starts_a_new_baseline(action, times):
    before, after = monitor_changed(action)
    assert wakes(run(before + after)) == times


@pytest.mark.parametrize("reading", [1, 30])
def test_a_new_monitor_still_finds_an_arc(reading):
    before, after = monitor_changed("monitor_replacement")
    add(after[reading:], {"h2_ppm": 60, "c2h2_ppm": 20})
    result = run(before + after)
    assert (wakes(result)[0], result["assets"]["T1"]["urgency"]) == (at(201 + reading), "now")


def test_an_arc_on_a_monitor_is_one_action_as_soon_as_it_is_confirmed():
    readings = monitor(24 * 10, per_day=24)
    add(readings[-4:], {"h2_ppm": 60, "c2h2_ppm": 20})
    result = run([REGISTRATION, *readings])
    assert fired(result, "gas_jump")
    assert [action["rule"] for action in result["assets"]["T1"]["actions"]] == ["gas_rate"]


def test_a_late_registration_does_not_make_the_work_late(bench):
    today = (datetime.fromisoformat(at(400)) - fleets.START) / timedelta(days=1)
    bench.take([lab(400, HEALTHY | {"h2_ppm": 300, "c2h2_ppm": 120})], today)
    bench.take([REGISTRATION], today)
    (action,) = bench.assessment()["actions"]
    assert "risk" in action["rules"]
    assert action["due"] == at(400)[:10]
