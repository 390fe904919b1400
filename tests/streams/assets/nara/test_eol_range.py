"""The range of an EoL, and the test that would narrow it most."""

import random
from datetime import date, timedelta

import pytest
from pytest import approx

from gridvigil.calibration.loader import ProfileError, load_profile, profile_with
from gridvigil.streams.assets.registry import NARA_TYPES
from tests.support.nara import ARCING, CLEAN, TODAY, assessed, by_age, event

INPUTS = load_profile().ranges.inputs
GOOD, USUAL, BAD = range(3)
SITE = {"coast_km": 30, "altitude_m": 80, "corrosion_zone": 2}
DUTY = {"max_demand_ratio": 0.95, "max_temp_c": 90, "through_faults": "normal"}
OIL = {"moisture_pct": 20, "breakdown_kv": 45, "acidity_mg_koh_g": 0.02, "tan_delta": 0.01}
KINDS = [(kind, {}) for kind in NARA_TYPES] + [
    ("circuit_breaker", {"interrupter": "oil"}),
    ("cable", {"cable_type": "oil"}),
    ("cable", {"cable_type": "submarine"}),
]


def days_ago(days):
    return (date.fromisoformat(TODAY) - timedelta(days)).isoformat()


def width(asset):
    return asset["eol_range"][1] - asset["eol_range"][0]


def supplied(name, values, day=TODAY):
    """The event that gives these values for one of the profile's inputs."""
    table = INPUTS[name]
    if table.stale_years is None:
        return event("asset", days_ago(list(INPUTS).index(name)), **values)
    kinds = {"h2_ppm": "dga", "furan_ppb": "oil", "moisture_pct": "oil", "purity_pct": "sf6"}
    kind = next((kinds[field] for field in table.values if field in kinds), "inspection")
    place = {"component": "tap_changer"} if table.components == ("tap_changer",) else {}
    # Events of one kind at one time would correct each other.
    return event(
        kind,
        f"{days_ago(1) if day == TODAY else day}T00:{list(INPUTS).index(name):02}:00Z",
        **values,
        **place,
    )


def inputs_of(kind, registered):
    parts = assessed(kind, 20, **registered)["components"]
    return [
        name
        for name, table in INPUTS.items()
        if name != "age"
        and parts.keys() & table.components
        and all(registered.get(field, "") in values for field, values in table.when.items())
    ]


def plausible(name, age, draw):
    table = INPUTS[name]
    places = [GOOD, USUAL] + [BAD] * (age >= table.bad_from_age_years)
    return {field: values[draw.choice(places)] for field, values in table.values.items()}


def fully_tested(day=TODAY, gas=CLEAN, but=()):
    results = {
        "gas": gas,
        "furan": {"furan_ppb": 50},
        "oil": OIL,
        **{n: {f: v[USUAL] for f, v in INPUTS[n].values.items()} for n in ("inspection", "electrical_tests")},
    }
    return [supplied(name, values, day) for name, values in results.items() if name not in but]


def test_a_cables_ends_are_naras_scores_for_the_good_and_the_bad_values():
    cable = assessed("cable", 48, length_km=1)
    # Native soil (1.1) and a peak of 0.9 (1.3) shorten its life. Suspect tests give 1.3 + 0.15 / 3 (Eq 11).
    assert cable["eol_range"] == approx([by_age(48, 100), by_age(48, 100 / 1.1 / 1.3) * 1.35])
    assert cable["narrowed_by"] == {
        "what": "Register the peak demand, or send load readings",
        "why": "missing",
        "component": None,
        "fields": ["max_demand_ratio"],
        "eol_range": approx([by_age(48, 100), by_age(48, 100 / 1.1) * 1.35]),
    }


def test_a_tank_with_no_gas_or_furan_may_score_half_its_age_or_as_its_gas_might():
    others = fully_tested(but=("gas", "furan"))
    old, young = (assessed("reactor", age, *others, **SITE, **DUTY) for age in (48, 8))
    # Eq 24 with clean gas. With no test at all the score stays as it is, which no plausible result exceeds.
    assert old["eol_range"] == approx([(by_age(48, 50) + 0.5) / 2, by_age(48, 50)])
    # Table 12.3.9: 4 × 50 + 2 × 120 + 3 × 4 × 30 = 800, over 220, and 0.9 for a lone sample.
    assert young["eol_range"][1] == approx(800 / 220 * 0.9)
    assert young["narrowed_by"]["what"] == "Take a dissolved gas sample from the main tank"


def test_a_fully_and_freshly_tested_unit_has_no_range_left():
    unit = assessed("transformer", 40, *fully_tested(), tap_changer=False, **SITE, **DUTY)
    assert unit["eol_range"] == approx([unit["eol"]] * 2) and unit["narrowed_by"] is None
    assert unit["risk_range"] == approx([unit["risk"]["total"]] * 2)


def test_an_assumed_tap_changer_may_not_be_there():
    unit = assessed("transformer", 40, *fully_tested(), **SITE, **DUTY)
    assert unit["eol"] == approx(by_age(40, 50))
    assert unit["eol_range"][0] == approx((by_age(40, 50) + 0.5) / 2)


def test_water_at_an_assumed_temperature_is_a_gap():
    def unit(**temperature):
        oil = {"moisture_ppm": 5, "breakdown_kv": 45, "acidity_mg_koh_g": 0.02, "tan_delta": 0.01}
        events = *fully_tested(but=("oil",)), supplied("oil", oil | temperature)
        return assessed("reactor", 40, *events, **SITE, **DUTY)

    assert width(unit(oil_temp_c=20)) == approx(0)
    assert (unit()["narrowed_by"]["why"], unit()["narrowed_by"]["fields"]) == ("assumed", ["moisture_pct"])


def test_an_asset_with_no_eol_has_no_range_and_one_of_unknown_age_may_be_worse_than_its_evidence():
    bare = assessed("transformer", None)
    assert (bare["eol_range"], bare["risk_range"], bare["narrowed_by"]) == (None, None, None)
    # Gas scores 1,460 / 220 × 0.9. At 50 years, age alone scores 5.5, and a poor condition raises that.
    gas = {"h2_ppm": 150, "ch4_ppm": 50, "c2h2_ppm": 20, "c2h4_ppm": 60, "c2h6_ppm": 20}
    unit = assessed("transformer", None, supplied("gas", gas))
    assert unit["eol_range"][0] == approx(unit["eol"]) == approx(1460 / 220 * 0.9)
    assert unit["eol_range"][1] > 6.5


def test_the_range_of_risk_is_the_risk_at_each_end():
    def cubic(eol):
        x = 1.086 * max(eol, 4)
        return 1 + x + x**2 / 2 + x**3 / 6

    no_chance = dict.fromkeys(("defect", "minor", "significant", "major"), 0)
    profile = profile_with({"nara": {"failures": {"transformer": {"non_condition": no_chance}}}})
    unit = assessed("transformer", 48, profile=profile)
    ratios = [cubic(end) / cubic(unit["eol"]) for end in unit["eol_range"]]
    assert unit["risk_range"] == approx([ratio * unit["risk"]["total"] for ratio in ratios])
    assert ratios[0] < 1 < ratios[1]


@pytest.mark.parametrize("gas", [CLEAN, ARCING | {"h2_ppm": 30, "ch4_ppm": 15, "c2h4_ppm": 15}])
def test_the_range_widens_as_tests_grow_old(gas):
    ages_days = (30, 200, 400, 800, 1200, 1800, 2200, 4000)
    units = [assessed("reactor", 40, *fully_tested(days_ago(d), gas), **SITE, **DUTY) for d in ages_days]
    widths = [round(width(unit), 9) for unit in units]
    assert widths == sorted(widths) and widths[0] == 0 and widths[-1] > widths[3] > 0
    assert units[3]["narrowed_by"]["why"] == "stale"


@pytest.mark.parametrize(("kind", "registered"), KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_each_plausible_result_leaves_a_range_within_the_last(kind, registered, seed):
    draw = random.Random(f"{kind}{registered}{seed}")
    age, names, events = draw.randint(1, 70), inputs_of(kind, registered), []
    before = assessed(kind, age, **registered)
    for name in draw.sample(names, len(names)):
        values = plausible(name, age, draw) | ({"tap_changer": True} if name == "tap_changer_fitted" else {})
        events.append(supplied(name, values))
        after = assessed(kind, age, *events, **registered)
        (low, high), (least, most) = after["eol_range"], before["eol_range"]
        assert least - 2e-3 <= low <= after["eol"] <= high <= most + 2e-3, (name, age, events)
        before = after
    assert width(before) == approx(0, abs=1e-9)


@pytest.mark.parametrize(("kind", "registered"), KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_the_named_test_leaves_the_range_that_it_promises_and_no_other_leaves_less(kind, registered, seed):
    draw = random.Random(f"{kind}{registered}{seed}")
    age, names = draw.randint(20, 70), inputs_of(kind, registered)
    done = {name: plausible(name, age, draw) for name in draw.sample(names, len(names) // 2)}
    done.pop("tap_changer_fitted", None)
    events = [supplied(name, values, days_ago(draw.randint(400, 3000))) for name, values in done.items()]
    # Any event of a tap changer also shows that there is one.
    registered = registered | ({"tap_changer": True} if kind == "transformer" else {})

    def left_by(name):
        usual = done.get(name) or {field: values[USUAL] for field, values in INPUTS[name].values.items()}
        again = supplied(name, usual)
        return assessed(kind, age, *events, *[again] * (again not in events), **registered)

    asset, left = assessed(kind, age, *events, **registered), {INPUTS[n].what: left_by(n) for n in names}
    narrowest = min(map(width, left.values()))
    if promise := asset["narrowed_by"]:
        assert promise["eol_range"] == approx(left[promise["what"]]["eol_range"], abs=2e-3)
        assert width(promise) == approx(narrowest, abs=2e-3)
    else:
        assert width(asset) == approx(narrowest, abs=0.01)


def test_the_plausible_values_are_the_profiles_and_never_move_the_score():
    milder = profile_with(
        {"ranges": {"inputs": {"cable_duty": {"values": {"max_demand_ratio": [0.4, 0.5, 0.6]}}}}}
    )
    cable = assessed("cable", 48, profile=milder)
    assert cable["eol"] == approx(by_age(48, 100))
    assert cable["eol_range"][1] == approx(by_age(48, 100 / 1.1 / 1.1) * 1.35)


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("duty", {"max_temp_c": [75, 99, 95]}, "must lie between the good and the bad"),
        ("duty", {"through_faults": ["normal", "normal", "awful"]}, "'awful' is not a grade"),
        ("inspection", {"tank_condition": [1, 2, 7]}, "7 is not a grade"),
        ("duty", {"max_temp_c": ["cool", "warm", "hot"]}, "max_temp_c: must be numbers"),
    ],
)
def test_a_profile_with_impossible_values_is_refused(name, values, words):
    with pytest.raises(ProfileError, match=f"ranges.*inputs.{name}.*{words}"):
        profile_with({"ranges": {"inputs": {name: {"values": values}}}})
