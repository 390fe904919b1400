"""The substation of Purnomoadi 2020, §4.7, §5.5 and §6.3."""

import pytest

from tests.support.assessing import assess
from tests.support.gis import BREAKERS, CONSEQUENCES, TREATMENTS, USD, published_bay


@pytest.fixture(scope="module")
def result():
    events = [event for name in BREAKERS for event in published_bay(name, treatments=TREATMENTS)]
    return assess(events, as_of="2019-01-01")


def across(result, pick):
    return [pick(result["assets"][name]) for name in BREAKERS]


def test_the_breaker_enclosures_have_the_codes_of_table_4_28(result):
    def row(subsystem):
        return across(result, lambda bay: bay["enclosures"]["G0"]["subsystems"][subsystem])

    assert row("primary") == [30, 30, 1, 1, 1, 10, 1, 1]
    assert row("dielectric") == [10, 100, 10, 10, 10, 10, 30, 1]
    assert (row("driving"), row("secondary"), row("construction")) == ([10] * 8, [30] * 8, [1] * 8)


def test_dew_points_alone_give_the_codes_of_table_4_24():
    events = [event for name in BREAKERS for event in published_bay(name)]
    without = [{name: value for name, value in event.items() if name != "humidity_ppmv"} for event in events]
    result = assess(without, as_of="2019-01-01")
    codes = across(result, lambda bay: bay["enclosures"]["G0"]["indicators"]["dew_point"])
    assert codes == [10, 100, 10, 10, 10, 10, 30, 1]


def test_the_bays_and_the_site_have_the_indexes_of_table_4_32(result):
    assert across(result, lambda bay: bay["condition_code"]) == [171, 171, 142, 142, 142, 151, 142, 43]
    assert across(result, lambda bay: bay["health_index"]) == [5] * 7 + [4]
    assert (result["sites"]["Java"]["gis_health_index"], result["sites"]["Java"]["gis_bays_at_index"]) == (
        5,
        7,
    )
    assert result["assets"]["Line1A"]["confidence"] == pytest.approx(0.70, abs=0.01)


def test_the_flags_are_those_of_table_4_36(result):
    for name in BREAKERS:
        assert result["assets"][name]["fsi"] == {
            "pollution": "low",
            "lightning": "high",
            "interruptions": "moderate" if name in ("Line1B", "Line2B", "Trx01") else "low",
            "service_time": "moderate",
            "maintenance": "low",
            "seal": "low",
            "absorbent": "low",
            "make": "low",
        }
        assert result["assets"][name]["arrester_condition"] == "bad"


def test_the_risks_are_those_of_table_5_6(result):
    levels = result["assets"]["Line1A"]["risk_levels"]
    assert levels == dict.fromkeys(CONSEQUENCES, "high") | {
        "extra_fuel_cost": "moderate",
        "equipment_cost": "very_high",
    }


def test_amounts_are_classed_as_in_section_5_5_2():
    events = published_bay(
        "Line1A", consequences={}, energy_not_served_mwh=80, extra_fuel_cost=0, replacement_cost=600_000 * USD
    )
    classes = assess(events, as_of="2019-01-01")["assets"]["Line1A"]["consequences"]
    assert {name: each for name, each in classes.items() if each} == {
        "energy_not_served": "serious",
        "extra_fuel_cost": "low",
        "equipment_cost": "severe",
    }


def test_the_treatments_score_as_in_table_6_7(result):
    bay = result["assets"]["Line1A"]
    options = {option["name"]: option for option in bay["treatments"]}
    scores = [
        [options[name][code] for code in ("risk_code", "time_code", "cost_code", "total")]
        for name in ("overhaul", "overhaul and arresters", "replacement")
    ]
    assert scores == [[3, 3, 5, 11], [3, 3, 5, 11], [2, 5, 5, 12]]
    assert bay["best_treatment"] == "overhaul and arresters"
    assert [name for name in options if options[name]["ruled_out"]] == ["gas reclamation", "arresters"]


def test_the_cost_of_new_arresters_is_as_sensitive_as_in_section_6_3_4(result):
    cases = result["assets"]["Line1A"]["treatment_sensitivity"]
    assert [(case["arrester_cost_factor"], case["rate"]) for case in cases] == [
        (factor, rate) for factor in (1, 3) for rate in (0.07, 0.11, 0.13)
    ]
    for case in cases:
        more = {each["name"]: each["above_cheapest"] for each in case["treatments"]}
        assert (more["overhaul"], more["gas reclamation"]) == (0, None)
        # "About 0.9%" in §6.3.3, and "about 3%" with the arresters' cost tripled.
        pct = 100 * more["overhaul and arresters"]
        assert round(pct, 1) == 0.9 if case["arrester_cost_factor"] == 1 else round(pct) == 3
        assert case["best_treatment"] == "overhaul and arresters"


def test_the_residual_risks_are_those_of_table_6_4(result):
    codes = {"very_low": 1, "low": 2, "moderate": 3}
    options = {option["name"]: option for option in result["assets"]["Line1A"]["treatments"]}
    for name, index, lightning, expected in [
        ("overhaul", 2, "high", [2, 1, 2, 3, 2, 2, 2]),
        ("overhaul and arresters", 2, "moderate", [2, 1, 2, 3, 2, 2, 2]),
        ("replacement", 1, "moderate", [2, 1, 2, 2, 1, 2, 1]),
    ]:
        assert [codes[level] for level in options[name]["risk_levels"].values()] == expected
        assert (options[name]["health_index"], options[name]["fsi"]["lightning"]) == (index, lightning)


@pytest.mark.parametrize(
    ("kv", "scores"), [(150, [171, 198, 30, 176, 198, 60]), (500, [198, 81, 39, 108, 81, 76])]
)
def test_the_failure_modes_score_as_in_table_2_23(kv, scores):
    modes = assess(published_bay("Coupler", voltage_kv=kv), as_of="2019-01-01")["assets"]["Coupler"]["fmeca"]
    order = [
        "operation",
        "primary_connection",
        "secondary_connection",
        "breakdown_in_service",
        "breakdown_by_transient",
        "enclosure",
    ]
    assert {mode["mode"]: mode["score"] for mode in modes} == dict(zip(order, scores, strict=True))
