"""Work that is recorded on the bay Line1A of Purnomoadi 2020, whose treatments §6.3.1 lists."""

import pytest
from pytest import approx

from tests.support.assessing import assess
from tests.support.gis import assessed, at, bay, discharges, event, pressures, published_bay

DONE = "2019-01-01"
GROWING = {
    "asset": "Line1A",
    "kind": "pd",
    "time": "2018-12-21",
    "component": "G9",
    "pattern": True,
    "growth": True,
}


def line(*events, **work):
    done = [{"asset": "Line1A", "kind": "intervention", "time": DONE, **work}] if work else []
    return assess([*published_bay("Line1A"), *events, *done], as_of="2023-01-01")["assets"]["Line1A"]


def known(asset, enclosure):
    return {name for name, code in asset["enclosures"][enclosure]["indicators"].items() if code}


def test_a_new_bay_has_no_index_until_it_is_measured_and_comes_with_new_arresters():
    new = line(action="replacement")
    assert (new["health_index"], new["service_years"], new["interruptions_per_year"]) == (None, 4, 0)
    assert (line()["arrester_condition"], new["arrester_condition"]) == ("bad", "good")
    assert not new["actions"] or new["urgency"] == "watch"
    assert any("as registered before the replacement" in note for note in new["assumed"])


def test_an_overhaul_restarts_the_service_time_and_leaves_the_arresters():
    before, after = line(), line(action="refurbishment")
    assert (after["health_index"], after["service_years"]) == (None, 4)
    assert (before["fsi"]["service_time"], after["fsi"]["service_time"]) == ("high", "low")
    for name in ("arrester_condition", "interruptions_per_year"):
        assert after[name] == before[name]


def test_new_arresters_lower_the_lightning_flag_and_not_the_index():
    after = line(action="replacement", component="arrester")
    assert (line()["fsi"]["lightning"], after["fsi"]["lightning"], after["health_index"]) == (
        "high",
        "moderate",
        5,
    )


def test_treating_the_gas_removes_its_humidity_and_not_the_discharge():
    after = line(GROWING, action="sf6_treatment")
    assert (known(after, "G9"), after["health_index"]) == ({"partial_discharge"}, 5)


def test_work_on_one_enclosure_leaves_the_others_and_the_age():
    before, after = line(), line(action="replacement", component="G9")
    assert (known(after, "G9"), known(after, "G0")) == (set(), known(before, "G0"))
    # The dielectric code falls from G9's 100 to G0's 10.
    assert (after["condition_code"], after["health_index"]) == (171 - 90, 4)
    assert after["service_years"] == before["service_years"]


def test_a_repair_leaves_the_gas_and_the_count_of_operations():
    assert known(line(action="repair"), "G0") == {"purity", "so2", "humidity", "dew_point", "operations"}


def test_painting_removes_only_corrosion():
    assert known(line(), "G0") - known(line(action="painting"), "G0") == {"corrosion"}


@pytest.mark.parametrize(("component", "code"), [("G0", 1), ("G1", 30)])
def test_short_circuits_count_from_the_breakers_overhaul(component, code):
    faults = [event("interruption", day, "", short_circuit=True) for day in range(10)]
    faults = [{name: value for name, value in each.items() if name != "component"} for each in faults]
    work = event("intervention", 8.5, component, action="refurbishment")
    asset, _ = assessed([bay(short_circuit_limit=10), *faults, work])
    assert asset["enclosures"]["G0"]["indicators"]["short_circuit_count"] == code


def test_an_old_overhaul_does_not_pass_to_a_used_bay():
    swap = {"asset": "B", "kind": "intervention", "time": at(20), "action": "replacement"}
    spare = {"asset": "B", "kind": "asset", "time": at(20), "installed": "2004-01-21"}
    asset, _ = assessed([bay(installed="1990-01-01", overhauled="2020-01-01"), swap, spare])
    assert asset["service_years"] == approx(20)


def test_a_repair_ends_a_monitors_alerts_and_a_new_fault_raises_them_again():
    def gas(day):
        return 1 - 0.0005 * day if day < 60 else 1 if day < 100.4 else 0.8

    events = [bay(), *pressures(102, gas=gas), *discharges(102, lambda day: 5 * 1.08**day if day < 60 else 1)]
    events += [event("intervention", 60, action="repair")]
    events = [
        each | {"pattern": False} if each["kind"] == "pd" and each["time"] >= at(60) else each
        for each in events
    ]
    changes = [each for each in assess(events, as_of=at(102))["alerts"] if each["severity"] != "info"]
    for rule in ("sf6_leak", "gis_health"):
        last_by = [
            [each["state"] for each in changes if each["rule"] == rule and each["time"][:10] <= at(day)[:10]][
                -1
            ]
            for day in (59, 60, 99, 100)
        ]
        assert last_by == ["firing", "resolved", "resolved", "firing"]
