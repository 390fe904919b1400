import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridvigil.calibration.loader import profile_with
from tests.support.assessing import assess
from tests.support.nara import ARCING, CLEAN, assessed, by_age, event, part, says, spt

AT_36 = by_age(36, 50)
GOOD_OIL = {"moisture_pct": 3, "acidity_mg_koh_g": 0.01, "breakdown_kv": 80}


def tank(*events, age=36, **registered):
    return part("main_tank", "transformer", age, *events, **registered)


def taps(*events, **registered):
    return part("tap_changer", "transformer", 36, *events, **registered)


def factor(component):
    return component["eol_intermediate"] / component["eol_initial"]


def test_the_worked_example_of_section_12_5():
    asset = assessed(
        "transformer",
        36,
        event("dga", **CLEAN),
        event("oil", **GOOD_OIL, tan_delta=0.009, furan_ppb=240),
        event("dga", component="tap_changer", h2_ppm=27, c2h2_ppm=17, c2h4_ppm=34, ch4_ppm=36, c2h6_ppm=8),
        event(
            "oil",
            component="tap_changer",
            moisture_pct=14,
            acidity_mg_koh_g=0.01,
            breakdown_kv=65,
            tan_delta=0.023,
        ),
        coast_km=37,
        altitude_m=22,
        corrosion_zone=2,
        environment="normal",
        indoor=False,
        average_life_years=50,
    )
    main, tap = asset["components"]["main_tank"], asset["components"]["tap_changer"]
    stages = [main[name] for name in ("eol_initial", "eol_intermediate", "eol_furan", "eol")]
    assert stages == approx([2.80, 2.11, 1.01, 1.56], abs=0.011)
    assert main["degree_of_polymerisation"] == approx(630.84, abs=0.01)
    assert [main["ageing_rate"], tap["ageing_rate"]] == approx([0.03597, 0.04378], abs=1e-5)
    assert [main["years_to_end_of_life"], tap["years_to_end_of_life"]] == approx([41.70, 18.67], abs=0.02)
    assert [asset["eol"], asset["forecast"][3]["eol"]] == approx([3.09, 3.53], abs=0.006)
    assert (asset["health_category"], len(asset["forecast"])) == (2, 41)
    published = {"defect": 0.03933, "minor": 0.00524, "significant": 0.00214, "major": 0.00077}
    assert asset["pof"] == approx({**published, "condition": 0.04409, "total": 0.04749}, abs=1e-5)
    assert asset["forecast"][0] == {name: asset[name] for name in ("eol", "pof", "risk")}


@pytest.mark.parametrize(
    ("registered", "stress"),
    [
        ({"coast_km": 8.04672}, 1.35),
        ({"coast_km": 8.1}, 1.2),
        ({"coast_km": 50, "altitude_m": 10, "corrosion_zone": 1}, 0.9),
        ({"coast_km": 50, "altitude_m": 10}, 1),
        ({"altitude_m": 300, "indoor": True, "environment": "bad"}, (0.4 * 0.5 + 0.8) * 1.11),
        ({"corrosion_zone": 4, "environment": "poor"}, 1.15 * 1.06),
        ({"max_demand_ratio": 0.8, "max_temp_c": 70, "through_faults": "high"}, 0.9 * 1.15),
        ({"max_demand_ratio": 0.5}, 1),
        ({"max_demand_ratio": 3, "max_temp_c": 100}, 1.5),
    ],
)
def test_location_and_duty_divide_the_life(registered, stress):
    assert tank(**registered)["expected_life_years"] == approx(50 / stress)


def test_spt_takes_average_demand_and_leaves_out_temperature_and_through_faults():
    duty = {
        "max_demand_ratio": 0.8,
        "average_demand_ratio": 0.65,
        "max_temp_c": 120,
        "through_faults": "high",
    }
    assert tank(**duty, profile=spt())["expected_life_years"] == approx(50 / 1.25)


@pytest.mark.parametrize(
    ("registered", "stress"),
    [
        ({"taps_per_year": 500}, 1),
        ({"taps_per_year": 3501}, 1.15),
        ({"taps_per_year": 6000, "tap_changer_type": "slow"}, 1.35),
        ({"taps_per_year": 12000, "tap_changer_type": "vacuum"}, 1),
        ({"tap_wear": "very_high"}, 1.35),
        ({"coast_km": 10}, 1.15),
    ],
)
def test_the_tap_changer_has_its_own_duty_and_location(registered, stress):
    assert taps(**registered)["expected_life_years"] == approx(50 / stress)


def test_load_readings_give_the_peak_demand_once_three_reach_it():
    def life(peaks):
        loads = [
            event("load", f"2024-05-0{day + 1}", demand_mva=mva)
            for day, mva in enumerate([*peaks, 10, 10, 10])
        ]
        return tank(*loads, rating_mva=100)["expected_life_years"]

    assert life([110, 110]) == 50
    assert life([110, -110, 110]) == approx(50 / 1.25)


@pytest.mark.parametrize(
    ("oil", "expected"),
    [
        (GOOD_OIL, 0.75),
        ({"moisture_pct": 3, "breakdown_kv": 80}, 1),
        ({"moisture_pct": 40, "acidity_mg_koh_g": 0.1, "breakdown_kv": 45}, 1.25),  # 320 + 500 + 160
        ({"acidity_mg_koh_g": 3.5}, 1.5),
        ({"moisture_ppm": 30}, 1.1),  # 54 % of 55.5 ppm: 640
        ({"moisture_ppm": 30, "oil_temp_c": 60}, 1),  # 12 % of 243 ppm
    ],
)
def test_oil_scores_by_equation_23(oil, expected):
    assert factor(tank(event("oil", **oil))) == approx(expected)


def test_an_assumed_oil_temperature_is_said():
    assert says(assessed("reactor", 36, event("oil", moisture_ppm=30)), "20 °C")


def test_oil_counts_field_by_field_for_five_years():
    acid, dry = {"acidity_mg_koh_g": 0.3}, event("oil", moisture_pct=3)
    assert factor(tank(event("oil", "2019-06-03", **acid), dry)) == approx(1.5)
    assert factor(tank(event("oil", "2019-05-30", **acid), dry)) == 1


def test_the_highest_furan_stands_and_is_capped():
    history = event("oil", "2001-01-01", furan_ppb=5000), event("oil", furan_ppb=100)
    assert tank(*history)["eol"] == approx(0.02125 * 5000**0.7056)
    assert tank(event("oil", furan_ppb=1e6))["eol"] == 10


def test_the_want_of_a_gas_sample_scores_no_better_than_the_cleanest():
    furan = event("oil", furan_ppb=10)
    assert tank(furan)["eol"] == tank(furan, event("dga", **CLEAN))["eol"] == approx((AT_36 + 0.5) / 2)


@pytest.mark.parametrize(
    ("samples", "eol"),
    [
        ({"2024-06-01": ARCING}, 2180 / 220 * 0.9),
        ({"2024-03-03": ARCING, "2024-06-01": CLEAN}, 10),  # 90 days apart, and 200 % of the mean
        ({"2024-03-02": ARCING, "2024-06-01": CLEAN}, 0.5),
        ({"2020-01-01": ARCING, "2024-06-01": CLEAN | {"h2_ppm": 300}}, 800 / 220 * 0.75),
        ({"2020-01-01": CLEAN, "2021-01-01": CLEAN, "2024-06-01": CLEAN | {"h2_ppm": 300}}, 800 / 220 * 1.25),
        ({"2020-01-01": ARCING, "2024-06-01": {"h2_ppm": 1}}, 2180 / 220 * 0.9),
        ({"2020-01-01": {"c2h2_ppm": 200}, "2024-06-01": {"h2_ppm": 1}}, 1200 / 220 * 0.9),
        ({"2020-01-01": {"c2h2_ppm": 200}, "2024-06-01": CLEAN}, 0.5),
        ({"2020-01-01": CLEAN, "2024-06-01": {"h2_ppm": 300}}, 800 / 220 * 1.25),
        ({"2024-06-01": {"co_ppm": 900}}, None),
    ],
)
def test_gas_scores_by_equations_26_to_29(samples, eol):
    assert tank(*(event("dga", day, **gases) for day, gases in samples.items()))["eol_dga"] == approx(eol)


def test_only_a_complete_sample_averages_the_eol_down():
    assert tank()["eol"] == approx(AT_36)
    assert tank(event("dga", h2_ppm=5))["eol"] == approx(AT_36)
    assert tank(event("dga", **CLEAN))["eol"] == approx((AT_36 + 0.5) / 2)


PPM = st.sampled_from([0, 3, 15, 45, 120, 400])


@settings(max_examples=40)
@given(
    st.lists(st.fixed_dictionaries(dict.fromkeys(CLEAN, PPM)), max_size=3),
    st.dictionaries(st.sampled_from(sorted(CLEAN)), PPM, min_size=1, max_size=4),
    st.sampled_from(["2023-01-15", "2023-03-15", "2024-06-01"]),
)
def test_a_partial_sample_never_lowers_a_score(complete, partial, day):
    history = [event("dga", f"2023-0{month}-01", **gases) for month, gases in enumerate(complete, 1)]
    before, after = (
        assessed("transformer", 36, *events) for events in (history, [*history, event("dga", day, **partial)])
    )
    assert after["components"]["main_tank"]["eol"] >= before["components"]["main_tank"]["eol"]


def test_one_wild_online_reading_moves_nothing():
    readings = [CLEAN, CLEAN, CLEAN, ARCING, CLEAN]
    feed = [
        event("dga", f"2024-05-0{day}", source="online", **gases) for day, gases in enumerate(readings, 1)
    ]
    assert tank(*feed)["eol_dga"] == 0.5


def test_the_tap_changer_takes_its_latest_gas_as_a_factor():
    arcing = event("dga", "2024-05-30", component="tap_changer", **ARCING)
    assert factor(taps(arcing)) == approx(1.2)
    assert factor(taps(arcing, event("dga", component="tap_changer", **CLEAN))) == 1
    assert factor(taps(arcing, event("dga", component="tap_changer", h2_ppm=1))) == approx(1.2)


def test_defects_count_ten_years_for_the_tank_and_five_for_the_tap_changer():
    days = ["2013-01-01", "2016-01-01", "2022-01-01", "2023-01-01"]
    assert factor(tank(*(event("defect", day, severity=5) for day in days[:3]))) == approx(1.05)
    assert factor(tank(*(event("defect", day, severity=5) for day in days))) == approx(1.1)
    assert factor(taps(*(event("defect", day, severity=5, component="tap_changer") for day in days))) == 1


def test_the_worst_restriction_counts_until_it_is_lifted():
    mild = event("restriction", "2020-01-01", reference="OR-1", severity=2)
    grave = event("restriction", "2019-01-01", reference="OR-2", severity=3)
    assert factor(tank(mild, grave)) == approx(1.2)
    assert factor(tank(mild, grave, event("restriction", reference="OR-2", lifted=True))) == approx(1.1)
    assert says(assessed("reactor", 4, event("restriction", reference="OR-3", lifted=True)), "matches none")


@pytest.mark.parametrize(
    ("events", "registered", "expected"),
    [
        ([event("inspection", ir_result=1, ir_classification=1)], {"ir_rating": 1}, 0.95),
        ([event("inspection", ir_result=1)], {}, 1),
        ([event("inspection", ductor_result=2, ductor_classification=2)], {"ductor_rating": 3}, 1.225),
        ([event("inspection", "2020-01-01", pd_result=3), event("inspection", pd_result=1)], {}, 1.3),
        ([event("inspection", "2019-01-01", pd_result=3)], {}, 1),
        ([event("inspection", pd_result=3, ir_result=2)], {}, 1.3 + 0.075 / 3),
        ([event("pd", pattern=True)], {}, 1.075),
        ([event("pd", pattern=True, growth=True)], {}, 1.3),
        ([event("pd", magnitude_pc=5000)], {}, 1.3),
        ([event("pd", magnitude_pc=5000, pattern=False)], {}, 1),
        (
            [event("inspection", tank_condition=5, cooling_condition=4)],
            {"reliability": 3},
            1.5 + 0.25 / 3 + 0.05,
        ),
        (
            [event("inspection", tank_condition=2, hv_connections_condition=1, ancillary_condition=1)],
            {},
            0.75,
        ),
    ],
)
def test_tests_visual_scores_and_reliability_combine(events, registered, expected):
    assert factor(tank(*events, **registered)) == approx(expected)


def test_a_motor_drive_belongs_to_the_tap_changer():
    assert factor(taps(event("inspection", motor_drive_condition=5))) == approx(1.5)


def test_a_band_of_the_profile_may_force_a_minimum():
    floor = {"visual": {"tank_condition": {"minimum": {"5": 8}}}}
    rusty = event("inspection", tank_condition=5), event("dga", **CLEAN)
    assert tank(*rusty, age=4, profile=profile_with({"nara": {"main_tank": floor}}))["eol"] == 8


def test_a_reactor_has_no_tap_changer_unless_it_says_so():
    assert list(assessed("reactor", 36)["components"]) == ["main_tank"]
    denied = assessed("transformer", 36, event("dga", component="tap_changer", **ARCING), tap_changer=False)
    assert denied["eol"] == approx(AT_36 * 1.2)
    assert says(denied, "contradiction: tap_changer is false")


@pytest.mark.parametrize(("gases", "eol_dga", "eol"), [(CLEAN, 0.5, None), (ARCING, 8.918, 8.918)])
def test_with_no_age_only_damning_gas_gives_an_eol(gases, eol_dga, eol):
    asset = assess([event("dga", **gases)], as_of="2024-06-01")["assets"]["A"]
    assert [asset["components"]["main_tank"]["eol_dga"], asset["eol"]] == approx([eol_dga, eol], abs=1e-3)
    assert (asset["type"], asset["forecast"], asset["risk"]) == (None, None, None)
    assert {"type", "installed"} <= set(asset["missing"])


def test_a_new_tap_changer_does_not_stand_in_for_a_tank_of_unknown_age():
    asset = assessed("transformer", None, tap_changer_installed="2020-06-01")
    assert asset["components"]["tap_changer"]["eol"] == approx(by_age(4, 50))
    assert (asset["eol"], asset["pof"], asset["missing"]) == (None, None, ["installed"])
