"""Each test is graded by its method, voltage class, compartment and fluid, and so is NARA's input."""

import csv
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridvigil.calibration.loader import ProfileError, profile_with
from tests.support.assessing import gridvigil
from tests.support.nara import assessed, event, says

GRADES = ["good", "fair", "poor"]
OWN = {"by": "Isla", "reason": "free-breathing"}


def quality(*samples, **registered):
    return assessed("transformer", 20, *samples, **registered)["oil_quality"]


def grade(sample, **registered):
    return quality(event("oil", **sample), **registered)["grade"]


# IEC 60422:2024, Table 5: the edges of good and of poor.
@pytest.mark.parametrize(
    ("field", "voltage_kv", "good", "poor"),
    [
        ("breakdown_kv", 400, 60, 50),
        ("breakdown_kv", 170, 50, 40),
        ("breakdown_kv", 72.5, 40, 30),
        ("moisture_ppm", 171, 15, 20),
        ("moisture_ppm", 73, 20, 30),
        ("moisture_ppm", 33, 30, 40),
        ("acidity_mg_koh_g", 275, 0.1, 0.15),
        ("acidity_mg_koh_g", 132, 0.1, 0.2),
        ("acidity_mg_koh_g", 11, 0.15, 0.3),
        ("tan_delta", 400, 0.1, 0.2),
        ("tan_delta", 132, 0.1, 0.5),
        ("ift_mn_m", 132, 28, 22),
    ],
)
def test_the_edges_are_those_of_iec_60422(field, voltage_kv, good, poor):
    step = (poor - good) / 100
    grades = [grade({field: each}, voltage_kv=voltage_kv) for each in (good, good + step, poor, poor + step)]
    assert grades == ["good", "fair", "fair", "poor"]


# IEEE C57.106-2015: the least breakdown voltage for continued use.
@pytest.mark.parametrize(
    ("method", "voltage_kv", "least_kv"),
    [
        ("d1816_1mm", 69, 23),
        ("d1816_1mm", 138, 28),
        ("d1816_1mm", 230, 30),
        ("d1816_2mm", 69, 40),
        ("d1816_2mm", 138, 47),
        ("d1816_2mm", 230, 50),
        ("d877", 345, 26),
    ],
)
def test_an_astm_breakdown_is_graded_by_its_own_method(method, voltage_kv, least_kv):
    at, under = (
        grade({"breakdown_kv": kv, "breakdown_method": method}, voltage_kv=voltage_kv)
        for kv in (least_kv, least_kv - 0.5)
    )
    assert at == "good"
    assert under in ("fair", "poor")


@pytest.mark.parametrize(("temp_c", "expected"), [(25, "poor"), (90, "good"), (100, "fair"), (60, "poor")])
def test_tan_delta_is_graded_for_the_temperature_of_its_test(temp_c, expected):
    assert grade({"tan_delta": 0.07, "tan_delta_temp_c": temp_c}, voltage_kv=132) == expected


def test_a_tap_changer_has_its_own_limits_and_the_worst_compartment_counts():
    found = quality(
        event("oil", breakdown_kv=65),
        event("oil", breakdown_kv=45, component="tap_changer_selector"),
        event("oil", breakdown_kv=35, component="tap_changer_diverter"),
        voltage_kv=400,
    )
    grades = {name: oil["grade"] for name, oil in found["compartments"].items()}
    assert grades == {"main_tank": "good", "tap_changer_selector": "good", "tap_changer_diverter": "fair"}
    assert found["grade"] == "fair"


def test_oil_that_was_never_tested_has_no_grade():
    found = quality(event("oil", oil_temp_c=40))
    assert (found["grade"], found["paper"]) == (None, None)
    assert set(found["compartments"]["main_tank"]["tests"].values()) == {None}


def test_a_sample_that_omits_a_test_does_not_clear_it_and_treatment_does():
    acid, later = event("oil", "2023-01-01", acidity_mg_koh_g=0.4), event("oil", breakdown_kv=70)
    assert quality(acid, later)["grade"] == "poor"
    assert (
        quality(acid, event("intervention", "2023-06-01", action="oil_treatment"), later)["grade"] == "good"
    )


def test_with_no_voltage_the_highest_class_is_assumed_and_said():
    asset = assessed("transformer", 20, event("oil", breakdown_kv=55))
    assert asset["oil_quality"]["grade"] == "fair"
    assert says(asset, "highest voltage class")


def test_an_own_limit_replaces_both_edges_in_its_compartment_alone():
    wet = [event("oil", moisture_ppm=28), event("oil", moisture_ppm=28, component="tap_changer")]
    parts = quality(*wet, voltage_kv=400, limits=OWN | {"moisture_ppm": 30})["compartments"]
    water = parts["main_tank"]["tests"]["water"]
    assert (water["grade"], water["limit"], water["limit_basis"]) == ("good", 30, None)
    assert "Isla: free-breathing" in water["limit_source"]
    assert parts["tap_changer"]["grade"] == "fair"
    assert grade({"breakdown_kv": 65}, voltage_kv=33, limits=OWN | {"breakdown_kv": 70}) == "poor"


# 10 ** (a - b / 303.15) ppm, by hand.
@pytest.mark.parametrize(
    ("fluid", "holds_ppm"),
    [("mineral", 83.26), ("natural_ester", 1189.9), ("synthetic_ester", 3162.7), ("silicone", 237.2)],
)
def test_water_is_a_share_of_what_its_own_fluid_holds(fluid, holds_ppm):
    in_ppm = assessed("reactor", 28, event("oil", moisture_ppm=120, oil_temp_c=30), fluid=fluid)
    water = in_ppm["oil_quality"]["compartments"]["main_tank"]["tests"]["water"]
    assert water["saturation_pct"] == approx(12_000 / holds_ppm, rel=1e-3)
    assert in_ppm["eol"] == assessed("reactor", 28, event("oil", moisture_pct=12_000 / holds_ppm))["eol"]


def test_water_that_would_saturate_mineral_oil_is_good_in_an_ester():
    sample = {"moisture_ppm": 120, "oil_temp_c": 30, "acidity_mg_koh_g": 0.2}
    assert grade(sample, fluid="natural_ester", voltage_kv=132) == "good"
    assert grade(sample, voltage_kv=132) == "poor"


@pytest.mark.parametrize("asset_type", ["reactor", "circuit_breaker"])
@pytest.mark.parametrize(("method", "iec_kv"), [("d877", 42), ("d1816_1mm", 56), ("d1816_2mm", 33.6)])
def test_nara_scores_an_astm_breakdown_as_its_iec_equivalent(asset_type, method, iec_kv):
    def scored(**sample):
        return assessed(asset_type, 28, event("oil", moisture_pct=10, acidity_mg_koh_g=0.02, **sample))

    astm = scored(breakdown_kv=28, breakdown_method=method)
    assert astm["eol"] == scored(breakdown_kv=iec_kv)["eol"] < scored(breakdown_kv=28)["eol"]
    assert says(astm, f"is scored as {iec_kv} by IEC 60156")


# Chendong: DP = (1.51 - log10(ppm)) / 0.0035.
@pytest.mark.parametrize(
    ("furan_ppb", "dp", "expected"),
    [
        (0, 1200, "good"),
        (100, 717.1, "good"),
        (2000, 345.4, "fair"),
        (10_000, 145.7, "poor"),
        (1e6, 0, "poor"),
    ],
)
def test_the_papers_dp_follows_chendong(furan_ppb, dp, expected):
    paper = quality(event("oil", furan_ppb=furan_ppb))["paper"]
    assert (paper["degree_of_polymerisation"], paper["grade"]) == (approx(dp, abs=0.1), expected)


def test_paper_recovers_only_when_it_is_replaced():
    def furan_ppb(action):
        work = event("intervention", "2023-06-01", action=action)
        found = quality(event("oil", "2023-01-01", furan_ppb=4000), work, event("oil", furan_ppb=50))
        return found["paper"]["furan_ppb"]

    assert (furan_ppb("oil_treatment"), furan_ppb("replacement")) == (4000, 50)


@settings(max_examples=25)
@given(
    st.fixed_dictionaries(
        {
            "breakdown_kv": st.floats(5, 80),
            "breakdown_method": st.sampled_from(["iec60156", "d877", "d1816_1mm", "d1816_2mm"]),
            "moisture_ppm": st.floats(1, 120),
            "oil_temp_c": st.floats(5, 80),
        }
    ),
    st.sampled_from(
        [("breakdown_kv", 0.7), ("breakdown_kv", 0.3), ("moisture_ppm", 1.5), ("moisture_ppm", 4)]
    ),
    st.sampled_from(["main_tank", "tap_changer"]),
    st.sampled_from([{}, {"voltage_kv": 33}, {"voltage_kv": 400}, {"fluid": "silicone"}]),
)
def test_a_worse_result_is_never_graded_better_nor_less_urgent(sample, worsening, component, registered):
    def ranks(fields):
        asset = assessed("transformer", 20, event("oil", component=component, **fields), **registered)
        urgency = ["routine", "watch", "soon", "now"].index(asset["urgency"])
        return GRADES.index(asset["oil_quality"]["grade"]), urgency

    field, times = worsening
    before, after = ranks(sample), ranks(sample | {field: sample[field] * times})
    assert after[0] >= before[0]
    assert after[1] >= before[1]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"good": [20, 50, 60]}, "good must not be worse than poor"),
        ({"good": [40, 50]}, "each need 3"),
        ({"up_to_kv": [170, 72.5]}, "must rise"),
    ],
)
def test_limits_that_contradict_each_other_are_refused(table, words):
    with pytest.raises(ProfileError, match=f"oil_quality.*{words}"):
        profile_with({"oil_quality": {"main_tank": {"iec60156": table}}})


def test_the_assets_export_has_the_grade_and_the_papers_dp(tmp_path):
    sent, exported = tmp_path / "oil.jsonl", tmp_path / "assets.csv"
    sent.write_text(json.dumps(event("oil", breakdown_kv=55, furan_ppb=100)), "utf-8")
    assert gridvigil("export", sent, "--table", "assets", "--output", exported).returncode == 0
    (row,) = csv.DictReader(exported.read_text("utf-8-sig").splitlines())
    assert row["oil_quality.grade"] == "fair"
    assert float(row["oil_quality.paper.degree_of_polymerisation"]) == approx(717.1, abs=0.1)
