import pytest
from pytest import approx

from tests.support.nara import assessed, by_age, event, part, says, spt

SOUND = {"legs_wear": "none", "bracing_wear": "none", "crossarms_wear": "none"}


def conductor(*events, **registered):
    return part("conductor", "conductor", 40, *events, length_km=10, **registered)


def fittings(*events, **registered):
    return part("fittings", "fittings", 20, *events, **registered)


def test_a_harsh_location_shortens_a_conductors_life():
    place = {"conductor_type": "aaac", "coast_km": 3, "altitude_m": 400, "environment": "poor"}
    assert conductor(**place)["expected_life_years"] == approx(60 / (1.5 * 1.06))
    # Only SHE-T's Eq 39 has a situation factor.
    assert conductor(**place, indoor=True)["expected_life_years"] == approx(60 / (1.125 * 1.06))
    assert conductor(**place, indoor=True, profile=spt())["expected_life_years"] == approx(60 / (1.5 * 1.06))


@pytest.mark.parametrize(
    ("found", "eol"),
    [
        (
            event("inspection", hot_joint_rise_c=15, midspan_joints=1, flashover_marks=True),
            by_age(40, 50) * (1.2 + (0.1 + 0.05 / 3) / 3),
        ),
        (event("inspection", conductor_sample="low", flashover_marks=True), 1.5),
        (event("inspection", "2016-06-01", conductor_sample="low"), 1.5 * 11 ** (8 / 50)),
        (event("inspection", conductor_sample="low", corrosion_survey="end_of_life"), 8),
        (event("inspection", conductor_sample="low", conductor_wear="substantial"), 8),
    ],
)
def test_a_sample_stands_in_for_a_conductors_eol(found, eol):
    assert conductor(found)["eol"] == approx(eol)


def test_a_conductor_with_no_date_is_as_old_as_its_tower():
    asset = assessed("conductor", None, tower_installed="1984-06-01", length_km=1)
    assert asset["eol"] == approx(by_age(40, 50))
    assert says(asset, "as old as the tower")


@pytest.mark.parametrize(
    ("found", "eol"),
    [
        ({"tower_fittings_wear": "none"}, by_age(20, 40)),
        ({"tower_fittings_wear": "substantial", "conductor_fittings_wear": "superficial"}, 8),
        (
            {"tower_fittings_wear": "some", "insulator_electrical_wear": "some", "flashover_marks": True},
            12 / 2.5,
        ),
        ({"hot_joint_rise_c": 30}, 5.5),
    ],
)
def test_fittings_take_the_largest_of_equation_45(found, eol):
    assert fittings(event("inspection", **found))["eol"] == approx(eol)


def test_only_she_t_counts_damper_replacement():
    assert fittings(high_damper_replacement=True)["expected_life_years"] == approx(40 / 1.2)
    assert fittings(high_damper_replacement=True, profile=spt())["expected_life_years"] == 40


def test_a_tower_weighs_steelwork_and_foundation_one_to_three():
    tower = assessed("tower", 40)
    assert tower["eol"] == approx((5.5 + 3 * by_age(40, 95)) / 4)
    # Steelwork: ln 11 / 40 is 0.75 of its initial rate; over a reduction factor of 1.5.
    steel, foundation = 5.5 * 11 ** (10 / 40 / 1.5), by_age(50, 95)
    assert tower["forecast"][10]["eol"] == approx((steel + 3 * foundation) / 4)


def test_unsafe_legs_are_not_averaged_away():
    assert assessed("tower", 40, event("inspection", legs_wear="substantial"))["eol"] == 8


@pytest.mark.parametrize(
    ("events", "registered", "eol"),
    [
        ([], {"paint_installed": "2016-06-01"}, by_age(8, 15)),
        ([event("intervention", "2020-06-01", action="painting")], {}, by_age(4, 15)),
        ([event("inspection", **SOUND)], {}, 1.5),
        ([event("inspection", step_bolts_wear="none")], {}, 5.5),
        ([event("inspection", "2016-06-01", **SOUND | {"legs_wear": "some"})], {}, 4 * 11 ** (8 / 80)),
        ([event("inspection", **dict.fromkeys(SOUND, "some"), rusted_area_pct=10)], {}, 15 / 3),
        (
            [event("inspection", "2020-01-01", rusted_area_pct=50), event("intervention", action="painting")],
            {},
            0.5,
        ),
        (
            [event("intervention", "2020-06-01", action="replacement")],
            {"paint_installed": "2016-06-01"},
            by_age(4, 30),
        ),
    ],
)
def test_steelwork_scores_by_its_coating_until_it_is_inspected(events, registered, eol):
    assert part("steelwork", "tower", 40, *events, **registered)["eol"] == approx(eol)


@pytest.mark.parametrize(
    ("registered", "life"),
    [
        ({"foundation_type": "grillage", "soil": "aggressive"}, 60 / 1.3),
        ({"soil": "aggressive", "soil_ph": 7, "soil_resistivity_ohm_m": 500, "soil_redox_mv": 500}, 95 / 0.9),
        ({"soil_ph": 7}, 95),
        ({"soil_ph": 5, "soil_resistivity_ohm_m": 20}, 95 / 1.15),
    ],
)
def test_soil_sets_a_foundations_life(registered, life):
    assert part("foundation", "tower", 40, **registered)["expected_life_years"] == approx(life)


CRACKED = event("inspection", "2018-01-01", foundation_wear="substantial")


@pytest.mark.parametrize(
    ("events", "eol"),
    [
        ([CRACKED], 8),
        ([CRACKED, event("inspection", "2020-06-01", excavated_rating=2)], 2.5 * 11 ** (4 / 95)),
        ([CRACKED, event("inspection", "2016-06-01", excavated_rating=2)], 8),
        (
            [CRACKED, event("intervention", "2020-06-01", action="repair", component="foundation")],
            2 * 11 ** (4 / 95),
        ),
        ([CRACKED, event("intervention", action="repair", component="steelwork")], 8),
        ([event("inspection", foundation_wear="superficial", foundation_result=2)], 4.4),
    ],
)
def test_the_latest_of_inspection_excavation_and_repair_scores_a_foundation(events, eol):
    assert part("foundation", "tower", 80, *events)["eol"] == approx(eol)
