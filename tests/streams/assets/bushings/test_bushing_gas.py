"""A bushing's gas has its own limits, and is never the tank's."""

import pytest

from tests.support import gas
from tests.support.bushings import asset_of, raised, registered, site_test, statuses, work

ARCING = gas.HEALTHY | {"h2_ppm": 900, "c2h2_ppm": 60, "c2h4_ppm": 40}


@pytest.mark.parametrize(
    ("component", "name"),
    [("H1", "H1"), ("bushing_H1", "H1"), ("BUSHING h1", "H1"), ("Bushing-X9", "X9"), ("bushing", "bushing")],
)
def test_it_changes_nothing_of_the_tanks(component, name):
    tank = [registered(), gas.lab(0), gas.lab(100, {"breakdown_kv": 70}, kind="oil")]
    result = gas.run([*tank, gas.lab(100, ARCING, component=component)])
    asset, without = asset_of(result), asset_of(gas.run(tank))
    assert [(each["rule"], each["subject"]) for each in gas.fired(result)] == [("bushing", name)]
    assert asset["bushings"][name]["gas"]["faults"] == ["PD", "D"]
    for field in ("diagnosis", "eol", "next_sample_due", "latest", "oil_quality"):
        assert asset[field] == without[field]
    assert not any("not scored" in note for note in asset["assumed"])


def test_gas_that_would_be_high_in_a_tank_is_usual_in_a_bushing():
    sample = gas.lab(1, gas.HEALTHY | {"h2_ppm": 300, "ch4_ppm": 180, "c2h2_ppm": 3}, component="H1")
    assert gas.fired(gas.run([gas.REGISTRATION, *site_test(0), sample])) == []


def test_a_bushing_test_with_no_name_does_not_make_the_tank_a_bushing():
    unnamed = {"asset": "T1", "kind": "bushing", "time": gas.at(0), "capacitance_pf": 400}
    asset = asset_of(gas.run([gas.REGISTRATION, unnamed, gas.lab(0, ARCING)]))
    assert (asset["diagnosis"]["gases"]["c2h2_ppm"], asset["bushings"]["bushing"]["gas"]) == (60, None)


def test_its_tests_and_its_gas_are_one_action_and_one_notification():
    events = [registered(), *site_test(0), *site_test(90, pf=(416, 400, 400))]
    result = gas.run([*events, gas.lab(100, ARCING, component="bushing_H1")])
    (action,) = asset_of(result)["actions"]
    assert len(gas.wakes(result)) == 1
    assert "stepped up by 4 %" in action["why"]
    assert "acetylene at 60 ppm (limit 5)" in action["why"]


def test_only_work_on_the_bushing_ends_its_gas():
    events = [registered(), gas.lab(0, ARCING, component="bushing_H1")]
    assert statuses(gas.run([*events, work(9, action="oil_treatment")])) == {"H1": "now"}
    assert statuses(gas.run([*events, work(9, "H1")])) == {}


def test_a_gas_monitors_reading_must_be_confirmed():
    readings = gas.monitor(12, component="bushing_H1")
    gas.add(readings[5:6], gas.ARC)
    assert raised(gas.run([registered(), *readings])) == []
    gas.add(readings[9:], gas.ARC)
    assert raised(gas.run([registered(), *readings])) == [("H1", "critical")]
