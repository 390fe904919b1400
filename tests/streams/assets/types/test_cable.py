import pytest
from pytest import approx

from tests.support.nara import assessed, by_age, event, part, says, spt


def cable(*events, length_km=4, **registered):
    return part("cable", "cable", 40, *events, length_km=length_km, **registered)


@pytest.mark.parametrize(
    ("registered", "life"),
    [
        ({}, 100),
        ({"cable_type": "oil", "sheath": "lead"}, 80),
        ({"cable_type": "gas"}, 65),
        ({"cable_type": "gas", "conductor_metal": "copper"}, 70),
        ({"max_demand_ratio": 0.8, "reactive_earthing": True}, 100 / 1.3),
        ({"reactive_earthing": True, "high_duty": True}, 100 / 1.1),
        ({"cable_type": "oil", "reactive_earthing": True, "high_duty": True}, 75 / 1.3),
        ({"ploughed": True, "laying": "trefoil"}, 100 / 1.1),
        ({"cable_type": "submarine"}, 60 / 1.25),
        ({"cable_type": "submarine", "topography": "high", "wind_wave": "exposed"}, 60 / 2.25),
        (
            {"cable_type": "submarine", "landlocked": True, "topography": "high", "current_energy": "high"},
            60 / 1.4,
        ),
    ],
)
def test_life_follows_equations_35_and_36(registered, life):
    assert cable(**registered)["expected_life_years"] == approx(life)


def test_spt_duty_is_the_product_of_equation_34():
    duty = {"max_demand_ratio": 0.8, "average_demand_ratio": 0.6, "voltage_kv": 132, "design_voltage_kv": 275}
    assert cable(**duty, profile=spt())["expected_life_years"] == approx(100 / (1.3 * 1.05 * 0.8))


@pytest.mark.parametrize(
    ("length_km", "day", "eol"),
    [
        (20, "2020-01-01", by_age(40, 100) * 1.3),
        (5, "2020-01-01", 5.5),
        (0.5, "2020-01-01", 8),
        (0.5, "2010-01-01", by_age(40, 100)),
    ],
)
def test_faults_count_per_km_over_ten_years(length_km, day, eol):
    assert cable(event("interruption", day, fault_in="joint"), length_km=length_km)["eol"] == approx(eol)


@pytest.mark.parametrize(
    ("litres", "eol"),
    [
        ({"2024-01-01": 100}, by_age(40, 75)),  # 100 / √4 = 50
        ({"2024-01-01": 100, "2020-01-01": 10}, by_age(40, 75) * 1.3),
        ({"2022-01-01": 830}, by_age(40, 75) * 1.3),  # 830 × 0.6 / 2 = 249
        ({"2022-01-01": 840}, 5.5),
        ({"2018-01-01": 9000}, by_age(40, 75)),
    ],
)
def test_leaks_are_weighted_litres_over_the_root_of_the_length(litres, eol):
    top_ups = [event("top_up", day, volume_l=volume) for day, volume in litres.items()]
    assert cable(*top_ups, cable_type="oil")["eol"] == approx(eol)


def test_sheath_and_discharge_tests_combine():
    tested = cable(event("inspection", sheath_result=2), event("pd", magnitude_pc=100))
    assert tested["eol"] == approx(by_age(40, 100) * (1.3 + 0.15 / 3))


def test_pof_covers_the_whole_length_and_may_pass_one():
    asset = assessed("cable", 20, cable_type="oil", length_km=10)
    assert asset["pof"]["total"] == approx(5.96913, abs=1e-5)
    assert asset["failure_probability"] == approx(0.99744, abs=1e-5)


def test_with_no_length_there_is_an_eol_and_no_pof():
    asset = assessed("cable", 40, topography="high")
    assert (asset["eol"], asset["pof"], asset["risk"]) == (approx(by_age(40, 100)), None, None)
    assert asset["missing"] == ["length_km"]
    assert says(asset, "topography cannot apply")
