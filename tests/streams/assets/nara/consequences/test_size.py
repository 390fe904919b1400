"""Reference costs follow voltage and rating, and the risk of a cable follows its length."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridvigil.calibration.loader import ProfileError, differences_of, load_profile, profile_with
from tests.support.arithmetic import Calculator
from tests.support.consequences import CLASSES, KINDS, MAJOR, costs, mix, said
from tests.support.nara import assessed

seeded = settings(max_examples=120, derandomize=True, deadline=None)
voltages, ratings = st.floats(0.4, 1200), st.floats(0.01, 3000)


def every_cost(consequences):
    return [getattr(cost, kind) for cost in consequences.by_mode for kind in KINDS]


@pytest.mark.parametrize(
    ("asset", "voltage_kv", "shares", "financial", "safety"),
    [
        (("transformer",), 11, (45, 50, 5), 9297, 4823),
        (("transformer",), 33, (45, 50, 5), 87698, 23502),
        (("transformer",), 66, (45, 50, 5), 134796, 23502),
        (("circuit_breaker", "oil"), 33, (45, 50, 5), 17870, 23502),
        (("circuit_breaker", "sf6", True), 66, (45, 50, 5), 52176, 23502),
        (("cable", "non_pressurised"), 66, (0, 0, 100), 64021, 2),
        (("cable", "submarine"), 33, (0, 0, 100), 285322, 2),
        (("conductor",), 33, (0, 85, 15), 17793, 1508),
        (("fittings",), 66, (80, 15, 5), 292, 1508),
        (("tower",), 33, (80, 19.95, 0.05), 6749, 377),
    ],
)
def test_a_lower_voltage_costs_what_its_class_does_in_cnaim_table_16(
    asset, voltage_kv, shares, financial, safety
):
    mean = costs(*asset, voltage_kv=voltage_kv).risk(mix(*shares))
    assert (mean.financial, mean.safety) == approx((financial, safety), abs=1)


def test_releases_and_demand_are_those_of_the_class_too():
    # The chance of a fire is not scaled, and is worth 17 pounds.
    assert costs(voltage_kv=33).risk(mix(50, 40, 10)).environment == approx(17048, abs=17)
    cable = costs("cable", voltage_kv=66, outage_hours={"major": 30})
    assert cable.by_mode[MAJOR].system == approx(7059, abs=1)


def test_between_classes_the_cost_is_their_geometric_mean_at_that_of_their_voltages():
    mean = costs(voltage_kv=(66 * 132) ** 0.5).risk(mix(45, 50, 5))
    assert mean.financial == approx((134796 * 263015) ** 0.5, abs=1)


def test_beyond_cnaim_the_stated_exponents_hold():
    major, volts, rating = costs(voltage_kv=400, rating_mva=900).by_mode[MAJOR], 400 / 132, 900 / 60
    assert major.financial == approx(1195522 * volts**0.7 * rating**0.45)
    assert major.safety == approx(36171 * volts**0.6, abs=2)
    assert major.environment == approx((5000 * 43.35 + 100 * 180) * volts**0.4 * rating**0.45 + 0.02 * 6007)
    assert major.system == approx(900 * (1 + 0.8 * 800) * 0.0005 * 21788)


def test_the_default_price_is_the_cost_of_a_major_failure_at_that_size():
    price = 1195522 * (275 / 132) ** 0.7 * (240 / 60) ** 0.45
    assert costs(voltage_kv=275, rating_mva=240).reference_replacement_cost == approx(price)


def test_a_pole_mounted_unit_and_a_supergrid_one_are_orders_of_magnitude_apart():
    small = assessed("transformer", 45, voltage_kv=11, rating_mva=0.1)
    large = assessed("transformer", 45, voltage_kv=400, rating_mva=1000)
    assert large["risk"]["total"] > 100 * small["risk"]["total"]
    assert small["pof"] == large["pof"]


def test_criticality_tells_a_big_unit_from_a_small_one():
    sizes = ((33, 20), (132, 60), (150, 120), (400, 500))
    assert [costs(voltage_kv=kv, rating_mva=mva).criticality for kv, mva in sizes] == [1, 2, 3, 4]


def test_what_is_registered_is_not_scaled():
    own = {"replacement_cost": 2e6, "demand_mw": 30, "oil_loss_litres": 900, "waste_tonnes": 9}
    small, large = (costs(voltage_kv=kv, **own).by_mode[MAJOR] for kv in (33, 400))
    assert (small.financial, small.system, small.environment) == (2e6, large.system, large.environment)


def test_a_breakers_rating_is_not_its_demand():
    assert every_cost(costs("circuit_breaker", rating_mva=5000)) == every_cost(costs("circuit_breaker"))


@pytest.mark.parametrize(
    ("fields", "words", "like"),
    [
        ({}, "no voltage_kv or rating_mva, so those of 132 kV and 60 MVA", (132, 60)),
        ({"voltage_kv": 33}, "no rating_mva, so those of 15 MVA", (33, 15)),
        ({"voltage_kv": 264}, "no rating_mva, so those of 240 MVA", (264, 240)),
        ({"rating_mva": 2}, "no voltage_kv, so those of 132 kV", (132, 2)),
        ({"rating_mva": 540}, "no voltage_kv, so those of 396 kV", (396, 540)),
    ],
)
def test_a_missing_size_is_named_with_what_stands_in_for_it(fields, words, like):
    stated = costs(voltage_kv=like[0], rating_mva=like[1])
    assert every_cost(costs(**fields)) == approx(every_cost(stated))
    assert said(costs(**fields), words)
    assert not said(stated, "reference costs: no")


@seeded
@given(
    st.sampled_from(CLASSES),
    st.booleans(),
    st.none() | voltages,
    st.none() | ratings,
    st.floats(1, 1.6),
    st.booleans(),
)
def test_no_cost_falls_or_jumps_as_size_rises(asset, indoor, voltage_kv, rating_mva, times, of_voltage):
    size = {"voltage_kv": voltage_kv, "rating_mva": rating_mva}
    grows = "voltage_kv" if of_voltage else "rating_mva"
    size[grows] = size[grows] or 66
    before = every_cost(costs(*asset, indoor=indoor, **size))
    after = every_cost(costs(*asset, indoor=indoor, **size | {grows: size[grows] * times}))
    for smaller, larger in zip(before, after, strict=True):
        assert smaller * (1 - 1e-9) <= larger <= smaller * times**3 * (1 + 1e-9)


@pytest.mark.parametrize("kind", ["transformer", "circuit_breaker", "cable", "tower"])
@pytest.mark.parametrize("voltage_kv", [None, 6.6, 33, 110, 400])
def test_the_explanation_of_size_follows_from_its_parts(kind, voltage_kv):
    asset = assessed(kind, 30, voltage_kv=voltage_kv, rating_mva=150, length_km=3)
    Calculator(load_profile()).check(asset)


def own_reference(size=None, **figures):
    sizes = {"size": {"transformer": size}} if size else {}
    return profile_with({"consequences": {"reference": {"transformer": figures}, **sizes}})


def test_a_users_own_reference_figures_hold_at_any_size():
    profile = own_reference(repair_cost=[1e5, 2e5, 3e5, 5e6], demand_mw=200)
    own, usual = (
        costs(voltage_kv=400, rating_mva=750, profile=each).by_mode[MAJOR] for each in (profile, None)
    )
    assert (own.financial, own.system) == approx((5e6, 200 * 641 * 0.0005 * 21788))
    assert (own.safety, own.environment) == (usual.safety, usual.environment)
    assert profile_with(differences_of(profile)).label == profile.label


def test_a_user_may_have_their_own_figures_scaled():
    profile = own_reference({"unscaled": []}, repair_cost=[1e5, 2e5, 3e5, 2e6])
    assert costs(voltage_kv=66, profile=profile).by_mode[MAJOR].financial == approx(2e6 * 134796 / 263015)
    assert profile_with(differences_of(profile)).label == profile.label


def test_a_profile_that_repeats_the_bundled_figures_is_still_scaled():
    assert own_reference(demand_mw=60).label == load_profile().label


@pytest.mark.parametrize(
    ("classes", "words"),
    [
        ({"financial": [1, 2]}, "financial needs 4 entries"),
        ({"safety": [1, 3, 2, 4]}, "safety must not fall"),
        ({"voltage_kv": [11, 11, 66, 132]}, "voltage_kv must rise"),
    ],
)
def test_a_faulty_table_of_classes_is_refused(classes, words):
    with pytest.raises(ProfileError, match=rf"consequences\.size\.transformer\.classes: {words}"):
        own_reference({"classes": classes})


def test_a_cables_repair_is_at_the_price_of_a_kilometre():
    cable = costs("cable", length_km=10, replacement_cost=20e6)
    assert [cost.financial for cost in cable.by_mode] == approx([1e5, 3e5, 8e5, 2e6])
    assert said(cable, "repairs are local")
    assert said(costs("cable", replacement_cost=20e6), "no length_km")


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.sampled_from(
        [("cable", "non_pressurised"), ("cable", "oil"), ("cable", "submarine"), ("conductor", None)]
    ),
    st.lists(st.floats(0.05, 40), min_size=2, max_size=3),
    st.none() | st.floats(1e4, 5e6),
    st.sampled_from([{}, {"voltage_kv": 275, "parallel_circuits": 1, "oil_loss_litres": 4000}]),
)
def test_a_route_carries_the_risk_of_its_sections_together(asset, lengths_km, price_per_km, fields):
    def risk(length_km):
        price = price_per_km and price_per_km * length_km
        construction = {"cable_type": asset[1]} if asset[1] else {}
        found = assessed(asset[0], 35, length_km=length_km, replacement_cost=price, **construction, **fields)
        Calculator(load_profile()).check(found)
        return found["risk"]

    sections = [risk(length_km) for length_km in lengths_km]
    assert risk(sum(lengths_km)) == approx(
        {kind: sum(each[kind] for each in sections) for kind in sections[0]}
    )


def test_fittings_registered_for_a_route_have_a_financial_risk_in_proportion_to_its_price():
    one, ten = (assessed("fittings", 35, length_km=km, replacement_cost=km * 9000)["risk"] for km in (1, 10))
    assert ten["financial"] == approx(10 * one["financial"])
