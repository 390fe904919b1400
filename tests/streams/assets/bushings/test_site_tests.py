"""Site tests against the nameplate, the bushing's own past and its sisters."""

import pytest

from tests.support import gas
from tests.support.assessing import assess
from tests.support.bushings import PHASES, PLATE, asset_of, raised, registered, site_test, statuses, work


def run(*tests, first=None):
    """One test a year, each given as its keywords."""
    events = [each for year, test in enumerate(tests) for each in site_test(365 * year, **test)]
    return gas.run([first or registered(), *events])


@pytest.mark.parametrize(
    ("pf", "tan", "status"),
    [
        (419, 0.0059, None),
        (420, 0.003, "soon"),
        (440, 0.003, "soon"),
        (441, 0.003, "now"),
        (378, 0.003, "soon"),
        (350, 0.003, "now"),
        (400, 0.006, "soon"),
        (400, 0.0091, "now"),
    ],
)
@pytest.mark.parametrize("names", [PHASES, PHASES[:1]], ids=["with sisters", "alone"])
def test_limits_against_the_nameplate(pf, tan, status, names):
    result = gas.run([registered(names), *site_test(0, names[:1], pf, tan), *site_test(0, names[1:])])
    assert statuses(result) == ({"H1": status} if status else {})
    assert raised(result) == ([("H1", {"soon": "warning", "now": "critical"}[status])] if status else [])


@pytest.mark.parametrize(
    ("kind", "plate", "tan", "status"),
    [
        ("OIP", 0.001, 0.0035, None),
        ("OIP", 0.005, 0.0072, "soon"),
        ("RIP", 0.005, 0.0102, "now"),
        ("RIP", 0.008, 0.008, None),
        ("RBP", 0.009, 0.013, None),
        ("RBP", 0.009, 0.016, "soon"),
        (None, 0.005, 0.0102, "now"),
        (None, 0.012, 0.013, None),
    ],
)
def test_limits_by_type_and_the_floor(kind, plate, tan, status):
    result = run({"tan": (tan, plate, plate)}, first=registered(type=kind, tan_delta=plate))
    assert statuses(result) == ({"H1": status} if status else {})


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        pytest.param([400, (400, 412, 400)], {"H2": "now"}, id="a step"),
        pytest.param([400, *[(400, 412, 400)] * 4], {"H2": "now"}, id="stays"),
        pytest.param([400, (400, 388, 400)], {"H2": "now"}, id="a fall"),
        pytest.param([400, (400, 412, 400), 400], {}, id="a bad test"),
        pytest.param([(400, 412, 400), 400], {}, id="a bad first test"),
        pytest.param([400, 412], {}, id="another test set"),
        pytest.param([400, (388, 400, 388)], {"H2": "now"}, id="a step under another test set"),
        pytest.param([400, (412, 412, 400)], {"H1": "now", "H2": "now"}, id="two at once"),
        pytest.param([400, (412, 400, 400), (412, 412, 400)], {"H1": "now", "H2": "now"}, id="two in turn"),
        pytest.param([(400, 400 + 4.5 * n, 400) for n in range(6)], {"H2": "soon"}, id="a drift"),
        pytest.param([400, 430], {}, id="all three once"),
        pytest.param([400, 446], dict.fromkeys(PHASES, "soon"), id="beyond any test set"),
        pytest.param([400, 446, 446], dict.fromkeys(PHASES, "now"), id="all three for a year"),
    ],
)
def test_capacitance_over_the_years(years, expected):
    assert statuses(run(*({"pf": each} for each in years))) == expected


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        pytest.param([0.003, 0.0095], {}, id="weather"),
        pytest.param([0.003, (0.007, 0.024, 0.007)], {"H2": "now"}, id="one bad in weather"),
        pytest.param([0.003, (0.011, 0.011, 0.003)], {"H1": "now", "H2": "now"}, id="two bad"),
        pytest.param([0.003, (0.003, -0.004, 0.003)], {}, id="surface leakage"),
        pytest.param([0.003, 0.012, 0.012], dict.fromkeys(PHASES, "soon"), id="all three for a year"),
        pytest.param([0.003, 0.03, 0.03], dict.fromkeys(PHASES, "now"), id="beyond weather for a year"),
        pytest.param([0.003, 0.03], dict.fromkeys(PHASES, "soon"), id="beyond any weather"),
        pytest.param([(0.003, tan, 0.003) for tan in (0.003, 0.0038, 0.0047)], {"H2": "watch"}, id="a trend"),
    ],
)
def test_tan_delta_over_the_years(years, expected):
    assert statuses(run(*({"tan": each} for each in years))) == expected


@pytest.mark.parametrize("weather", [lambda tan: 3 * tan, lambda tan: tan + 0.006], ids=["heat", "rain"])
def test_weather_raises_nothing_on_sisters_that_differ(weather):
    first = 0.002, 0.003, 0.0045
    assert raised(run({"tan": first}, {"tan": tuple(map(weather, first))}, first=gas.REGISTRATION)) == []


@pytest.mark.parametrize("hours_apart", [0, 2])
def test_the_first_result_of_an_outage_waits_for_its_sisters(hours_apart):
    wet = [site_test(365 + n * hours_apart / 24, [name], 412, 0.0095)[0] for n, name in enumerate(PHASES)]
    assert raised(gas.run([registered(), *site_test(0), *wet])) == []


def test_a_result_whose_sisters_never_come_is_judged_after_a_day():
    events = [registered(), *site_test(0), *site_test(365, ["H1"], 414)]
    waiting = asset_of(gas.run(events))
    assert waiting["bushings"]["H1"]["status"] is None
    assert (
        "bushing H1: its latest test waits for its sisters' until 2021-01-01 03:00 UTC" in waiting["assumed"]
    )
    assert gas.wakes(assess(events, as_of=gas.at(370))) == [gas.at(366)]


def test_without_a_nameplate_the_first_test_is_the_reference():
    result = run({}, {"tan": (0.003, 0.0066, 0.003)}, first=gas.REGISTRATION)
    asset = asset_of(result)
    assert asset["bushings"]["H2"]["site_test"]["tan_delta"] == {
        "value": 0.0066,
        "date": "2020-12-31",
        "reference": 0.003,
        "reference_from": "first_test",
        "change_pct": 120,
        "own_change_pct": 120,
    }
    assert {"bushings.H2.type", "bushings.H2.tan_delta"} <= set(asset["missing"])
    assert (
        "bushing H2: tan_delta is compared with its first test, for want of a nameplate" in asset["assumed"]
    )


def test_a_step_says_what_changed_and_what_to_do():
    (alert,) = gas.fired(run({}, {"pf": (400, 414, 400)}), "bushing")
    assert alert["message"].startswith(
        "T1: bushing H2: its capacitance stepped up by 3.5 % against H1 and H3 between 2020-01-01 and "
        "2020-12-31, and was 414 pF in the site test of 2020-12-31. That fits shorted foils. Keep people"
    )
    assert (alert["value"], alert["threshold"], alert["measured"]) == (3.5, 2, gas.at(365))


def test_c2_is_apart_and_only_watched():
    events = [
        registered(),
        *site_test(0, c2_capacitance_pf=3000),
        *site_test(365, PHASES[1:], c2_capacitance_pf=3000),
    ]
    result = gas.run([*events, *site_test(365, ["H1"], c2_capacitance_pf=3900)])
    assert statuses(result) == {"H1": "watch"}
    shown = asset_of(result)["bushings"]["H1"]["site_test"]
    assert (shown["c2_capacitance_pf"]["change_pct"], shown["capacitance_pf"]["change_pct"]) == (30, 0)


@pytest.mark.parametrize("day", [None, 5], ids=["at the same time", "later"])
def test_nameplates_add_up(day):
    typed = registered([], day) | {"bushings": {"H1": {"type": "RIP"}}}
    asset = asset_of(gas.run([registered(), registered(["X1"], day), typed, *site_test(9)]))
    assert asset["registration"]["bushings"] == dict.fromkeys((*PHASES, "X1"), PLATE) | {
        "H1": PLATE | {"type": "RIP"}
    }
    assert asset["bushings"]["H1"]["site_test"]["capacitance_pf"]["reference_from"] == "nameplate"
    assert asset["bushings"]["X1"]["status"] is None


FAULTY = [registered(), gas.lab(0, gas.GASSY), *site_test(0), *site_test(300, pf=(400, 416, 400))]


@pytest.mark.parametrize("component", ["H2", "bushing_H2"])
def test_a_new_bushing_starts_afresh_and_the_tank_does_not(component):
    fitted = [registered(["H2"], 310, capacitance_pf=470), work(310, component), *site_test(311, ["H2"], 471)]
    result, without = gas.run([*FAULTY, *fitted]), asset_of(gas.run([*FAULTY, *site_test(311, ["H1"])]))
    asset = asset_of(result)
    assert (statuses(result), raised(result)) == ({}, [("H2", "critical")])
    assert asset["bushings"]["H2"]["site_test"]["capacitance_pf"]["reference"] == 470
    assert (asset["eol"], asset["diagnosis"]) == (without["eol"], without["diagnosis"])
    assert not any("no effect" in note for note in asset["assumed"])


def test_a_new_nameplate_does_not_accuse_the_old_bushing():
    events = [registered(), *site_test(0), registered(["H2"], 9, capacitance_pf=470), work(10, "H2")]
    assert raised(gas.run(events)) == []


def test_a_new_transformer_has_new_bushings_and_work_on_the_tank_mends_none():
    result = gas.run([*FAULTY, work(310), *site_test(311, pf=520)])
    assert statuses(result) == {}
    assert asset_of(result)["bushings"]["H1"]["site_test"]["capacitance_pf"]["reference_from"] == "first_test"
    assert statuses(gas.run([*FAULTY, work(310, action="refurbishment")])) == {"H2": "now"}


@pytest.mark.parametrize("asset_type", ["cable", "circuit_breaker", "tower", "gis_bay", "substation"])
def test_other_types_say_that_it_has_no_effect(asset_type):
    asset = asset_of(gas.run([gas.REGISTRATION | {"type": asset_type}, *site_test(0)]))
    assert "bushing events are not scored: this type of asset has no use for them" in asset["assumed"]
