import pytest
from pytest import approx

from tests.support.nara import assessed, by_age, event, part, result, says, spt

AT_20 = by_age(20, 50)


def breaker(*events, **registered):
    return part("circuit_breaker", "circuit_breaker", 20, *events, **registered)


def clearances(count, year=2023, **fields):
    return [
        event("interruption", f"{year}-01-{day + 1:02}", short_circuit=True, **fields) for day in range(count)
    ]


@pytest.mark.parametrize(
    ("registered", "life"),
    [
        ({}, 50),
        ({"gas_insulated": True}, 55),
        ({"indoor": True, "coast_km": 1}, 60 / (0.45 * 0.25 + 0.9)),
        ({"feeder_protection": True, "auto_reclose": True}, 50 / 1.2),
        ({"fault_level_ka": 45, "fault_rating_ka": 40}, 50),
    ],
)
def test_life_follows_equations_13_15_and_16(registered, life):
    assert breaker(**registered)["expected_life_years"] == approx(life)


def test_spt_duty_is_fault_level_times_clearances():
    duty = {"fault_level_ka": 45, "fault_rating_ka": 40, "fault_clearances": 19, "auto_reclose": True}
    assert breaker(*clearances(1), **duty, profile=spt())["expected_life_years"] == approx(50 / 1.2)
    assert breaker(*clearances(2), **duty, profile=spt())["expected_life_years"] == approx(50 / 1.2 / 1.05)


@pytest.mark.parametrize(
    ("events", "eol"),
    [
        (clearances(10, current_ka=20), AT_20),  # wear 2.5 at 0.5 a year: 35 years left
        (clearances(10, current_ka=40), AT_20 * 1.15),  # wear 10 at 2 a year: 5 years left
        (clearances(16, current_ka=40), AT_20 * 1.3),
        (clearances(16, year=2010, current_ka=40), AT_20),
        (clearances(20, year=2010), 5.5),
        ([*clearances(20), event("intervention", action="maintenance")], AT_20),
        ([event("interruption", f"2023-01-{day:02}", planned=True) for day in range(1, 25)], AT_20),
    ],
)
def test_after_fault_wear_is_extrapolated_to_its_limit(events, eol):
    assert breaker(*events, fault_rating_ka=40)["eol"] == approx(eol)


def test_an_air_blast_breaker_has_no_after_fault_score():
    assert breaker(*clearances(20), interrupter="air_blast")["eol"] == approx(AT_20)


@pytest.mark.parametrize(
    ("gas", "factor"),
    [
        ({"humidity_ppmv": 100, "purity_pct": 98.7}, 1),
        ({"humidity_ppmv": 200, "purity_pct": 98}, 1.1),
        ({"humidity_ppmv": 300, "dew_point_c": -14}, 1.1),
        ({"so2_ppmv": 5}, 1.3),
    ],
)
def test_sf6_results_sum_to_a_factor(gas, factor):
    assert breaker(event("sf6", **gas))["eol"] == approx(AT_20 * factor)


def test_a_good_pole_does_not_hide_a_bad_one():
    gas = event("sf6", "2024-01-01", component="L1", so2_ppmv=20), event("sf6", component="L2", so2_ppmv=0)
    assert breaker(*gas)["eol"] == approx(AT_20 * 1.3)
    bad = event("inspection", "2024-01-01", component="L1", mechanism_wear="substantial")
    assert breaker(bad, event("inspection", component="L2", mechanism_wear="superficial"))["eol"] == 8


@pytest.mark.parametrize(
    ("kilograms", "registered", "eol"),
    [
        ([0.5], {"sf6_mass_kg": 20}, AT_20),
        ([0.1, 0.1], {}, 3),
        ([0.1] * 5, {}, 8),
        ([2], {"sf6_mass_kg": 20}, 3),  # 2 % a year over five years
        ([8], {"sf6_mass_kg": 20}, 8),
        ([], {"poor_leak_history": True}, AT_20 * 1.3),
    ],
)
def test_the_leak_factor_is_the_largest_of_equation_17(kilograms, registered, eol):
    top_ups = [event("sf6", f"2023-0{month}-01", topped_up_kg=kg) for month, kg in enumerate(kilograms, 1)]
    assert breaker(*top_ups, **registered)["eol"] == approx(eol)


@pytest.mark.parametrize(
    ("evidence", "eol"),
    [
        (event("pd", pattern=True), 5.5),
        (event("pd", pattern=True, growth=True), 8),
        (
            event("inspection", trip_test_failed=True, ir_result=3, cable_box_wear="some"),
            AT_20 * (1.5 + 0.1 / 3),
        ),
        (event("oil", breakdown_kv=20), AT_20 * 1.2),
    ],
)
def test_findings_scale_the_eol_or_set_its_minimum(evidence, eol):
    assert breaker(evidence, interrupter="oil")["eol"] == approx(eol)


def test_contradictions_are_named():
    events = event("sf6", purity_pct=99), event("inspection", "1999-01-01", legs_wear="some")
    asset = assessed("circuit_breaker", 20, *events, interrupter="oil", fault_level_ka=50, fault_rating_ka=40)
    for words in ("sf6 events, yet", "above the breaker's rating", "legs_wear", "come before installed"):
        assert says(asset, words)


def test_a_falling_pressure_scores_and_alerts_until_the_leak_is_repaired():
    # Purnomoadi Eq 4.8-4.9: 5 % in 146 days is 12.5 % a year.
    falling = [
        event("sf6", day, pressure_bar=bar, gas_temp_c=20)
        for day, bar in (("2024-01-01", 6), ("2024-05-26", 5.7))
    ]
    leaking = result("circuit_breaker", 20, *falling)
    assert leaking["assets"]["A"]["sf6"][""]["leak_pct_per_year"] == approx(12.5)
    assert leaking["assets"]["A"]["eol"] == 8
    assert {"sf6_leak", "eol"} <= {alert["rule"] for alert in leaking["alerts"]}
    repaired = result("circuit_breaker", 20, *falling, event("intervention", action="repair"))
    assert repaired["assets"]["A"]["eol"] == approx(AT_20)
    assert {alert["rule"]: alert["state"] for alert in repaired["alerts"]}["sf6_leak"] == "resolved"
