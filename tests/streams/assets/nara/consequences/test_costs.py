import math

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.calibration.loader import ProfileError, profile_with
from gridvigil.streams.assets.assessment import explanation_step
from gridvigil.streams.events.event import Refused
from tests.support.consequences import CLASSES, DEFECT, KINDS, MAJOR, MINOR, SIGNIFICANT, costs, mix, said

RATES_OF_NARAS_EXAMPLE = (0.03933, 0.00524, 0.00214, 0.00077)


def with_repair_time(hours):
    return {"outage_hours": dict.fromkeys(("minor", "significant", "major"), hours)}


@pytest.mark.parametrize(
    ("asset", "shares", "financial", "safety", "network", "repair_hours"),
    [
        (("transformer",), (45, 50, 5), 263015, 36171, 230441, 800),
        (("circuit_breaker", "oil"), (45, 50, 5), 38181, 36171, 38826, 100),
        (("circuit_breaker", "sf6", True), (45, 50, 5), 168892, 36171, 38826, 100),
        (("cable", "non_pressurised"), (0, 0, 100), 109244, 2, 17648, 30),
        (("cable", "oil"), (99, 0.09, 0.01), 154, 2, 18, 30),
        (("cable", "gas"), (99, 0.5, 0.5), 802, 2, 176, 30),
        (("cable", "submarine"), (0, 0, 100), 480542, 2, 17648, 30),
        (("conductor",), (0, 85, 15), 20408, 1508, 6667, 9),
        (("fittings",), (80, 15, 5), 485, 1508, 1333, 9),
        (("tower",), (80, 19.95, 0.05), 14623, 377, 4157, 36),
    ],
)
def test_with_cnaims_repair_time_an_asset_costs_what_its_table_16_says(
    asset, shares, financial, safety, network, repair_hours
):
    consequences = costs(*asset, **with_repair_time(repair_hours))
    mean = consequences.risk(mix(*shares))
    assert (mean.financial, mean.safety, mean.system) == pytest.approx((financial, safety, network), abs=1)
    assert costs(*asset).criticality == 2
    assert said(consequences, "no replacement_cost")
    assert said(consequences, "system cost")


def test_an_indoor_breaker_takes_longer_to_repair():
    indoor = costs("circuit_breaker", "oil", indoor=True)
    assert indoor.risk(mix(45, 50, 5)).financial == pytest.approx(81092, abs=1)
    # Table 16's figure is the mean of the 55 % of failures that take 400 hours and the rest, which take none.
    assert 0.55 * indoor.by_mode[MAJOR].system == pytest.approx(153867, abs=1)


@pytest.mark.parametrize("indoor", [False, True])
@pytest.mark.parametrize("asset", CLASSES, ids=str)
def test_every_class_is_out_for_as_long_as_naras_table_1_says(asset, indoor):
    lone = costs(*asset, indoor=indoor, parallel_circuits=1, demand_mw=10)
    defect, minor, significant, major = (cost.system / (0.62 * 10 * 21788) for cost in lone.by_mode)
    assert 0 == defect < minor < 24 < significant < 240 < major
    assert not said(lone, "Table 1")


def test_a_minor_failure_of_a_lone_15_mw_transformer_costs_less_than_a_day_of_its_load():
    minor = costs(parallel_circuits=1, demand_mw=15).by_mode[MINOR]
    assert minor.system == pytest.approx(0.62 * 12 * 15 * 21788)
    assert minor.total < 0.62 * 24 * 15 * 21788 < 4.9e6


def test_outage_hours_outside_table_1_are_used_and_named():
    profile = profile_with(
        {"consequences": {"reference": {"transformer": {"outage_hours": [0, 800, 800, 800]}}}}
    )
    lone = costs(parallel_circuits=1, demand_mw=15, profile=profile)
    assert lone.by_mode[MINOR].system == pytest.approx(0.62 * 800 * 15 * 21788)
    assert said(lone, "minor 800, significant 800 used as given, though outside NARA's Table 1")
    assert said(costs(outage_hours={"major": 100}), "major 100 used as given")


def test_the_lost_load_leaves_out_the_other_system_costs():
    fields = {"boundary_n1_cost": 1e6, "reactive_mvar": 50}
    lone = costs(parallel_circuits=1, demand_mw=10, generation_mw=90, comah_sites=1, **fields)
    assert lone.lost_load_by_mode == pytest.approx([0.62 * 10 * 21788 * hours for hours in (0, 12, 120, 800)])
    assert costs(**fields).lost_load_by_mode[MAJOR] == pytest.approx(60 * 641 * 0.0005 * 21788)


@pytest.mark.parametrize(
    ("asset", "shares", "cost"),
    [
        (("transformer",), (50, 40, 10), 35095),
        (("circuit_breaker", "oil"), (70, 20, 10), 21756 * 0.79),
        (("circuit_breaker", "sf6", True), (70, 20, 10), 21756 * 0.24 * 2.5),
        (("circuit_breaker", "vacuum"), (70, 20, 10), 21756 * 0.03),
        (("cable", "oil"), (45, 54, 1), 7410),
        (("cable", "gas"), (45, 54, 1), 81),
        (("cable", "non_pressurised"), (0, 0, 100), 1086),
        (("cable", "submarine"), (0, 0, 100), 3600),
        (("conductor",), (0, 0, 100), 96),
        (("tower",), (0, 0, 100), 186),
    ],
)
def test_environmental_reference_costs_are_cnaims(asset, shares, cost):
    assert costs(*asset).risk(mix(*shares)).environment == pytest.approx(cost, abs=1)


def test_financial_cost_is_a_share_of_replacement_times_the_location_factor():
    assert [c.financial for c in costs(replacement_cost=1e6).by_mode] == [50e3, 150e3, 400e3, 1e6]
    assert costs(replacement_cost=1e6).risk(RATES_OF_NARAS_EXAMPLE).financial == pytest.approx(4378.5)
    own = costs(replacement_cost=1e6, access="major_crossing", repair_costs={"defect": 2000})
    assert [c.financial for c in own.by_mode] == [3000, 225e3, 600e3, 1.5e6]


def test_safety_exposure_is_location_times_type():
    assert costs(location_risk="high", type_risk="low").by_mode[MAJOR].safety == pytest.approx(
        36171 * 1.4 * 0.9, abs=1
    )
    exposed = 2 * 6.25 * (7.5e-7 * 9130 + 1.5e-7 * 1810495)
    assert costs("cable", cable_exposed=True).by_mode[MAJOR].safety == pytest.approx(exposed)


def test_environmental_cost_takes_the_assets_own_quantities_and_exposure():
    own = costs(
        oil_loss_litres=20000,
        fire_probability=0.1,
        waste_tonnes=200,
        water_course_m=30,
        bunded=True,
        protected_site=True,
    )
    major = (20000 * 43.35 + 0.1 * 6007 + 200 * 180) * 2.5 * 0.5 * 2
    assert own.by_mode[MAJOR].environment == pytest.approx(major)
    assert own.by_mode[MINOR].environment == pytest.approx(major / 10)


def test_an_sf6_breaker_with_its_own_gas_loses_no_oil():
    own = costs("circuit_breaker", "sf6", sf6_loss_kg=90, waste_tonnes=0, fire_probability=0)
    assert [c.environment for c in own.by_mode] == pytest.approx([kg * 1723 for kg in (12, 30, 30, 90)])


def test_customers_on_two_circuits():
    own = costs(parallel_circuits=2, demand_mw=100, outage_hours={"minor": 6})
    expected_hours = 6 * 0.02 + 1 * 0.005 + 4 * 0.005
    assert own.by_mode[MINOR].system == pytest.approx(expected_hours * 0.62 * 100 * 21788)
    assert own.by_mode[DEFECT].system == 0


def test_generation_is_weighted_and_a_generator_alone_has_no_demand():
    own = costs(parallel_circuits=1, generation_mw=400, generation_weighting=0.5, outage_hours={"major": 1})
    assert own.by_mode[MAJOR].system == pytest.approx(200 * 50 + 45 * 0.42 * 200)


def test_a_list_of_sites_is_its_weakest_group():
    sites = [{"parallel_circuits": n, "demand_mw": mw} for n, mw in ((2, 40), (2, 60), (3, 500))]
    assert costs(customer_sites=sites).by_mode == (
        costs(parallel_circuits=2, demand_mw=100, sites_at_risk=2).by_mode
    )


def test_a_fallen_tower_takes_both_circuits():
    own = costs("tower", parallel_circuits=2, demand_mw=50)
    assert own.by_mode[MAJOR].system == pytest.approx(0.62 * 264 * 50 * 21788)
    assert own.by_mode[SIGNIFICANT].system < own.by_mode[MAJOR].system / 50


def test_boundary_transfer_follows_eq_78_to_81():
    annual = {"intact": 10, "n1": 1010, "n2": 5010, "n3": 20010}
    boundary = {f"boundary_{depth}_cost": 8760 * per_hour for depth, per_hour in annual.items()}
    own = costs("tower", parallel_circuits=8, voltage_kv=400, **boundary)
    assert own.by_mode[MINOR].system == pytest.approx(12 * (1000 * 0.9 + 5000 * 0.1))
    assert own.by_mode[MAJOR].system == pytest.approx(264 * (5000 * 0.9 + 20000 * 0.1))


def test_a_shunt_reactor_costs_its_reactive_power_alone():
    assert costs("reactor", reactive_mvar=200, reactive_requirement=0.4).by_mode[MAJOR].system == (
        pytest.approx(0.4 * 800 * 200 * 3)
    )
    rated = costs("reactor", rating_mva=60)
    assert rated.by_mode[MAJOR].system == 800 * 60 * 3
    assert said(rated, "rating_mva")


@pytest.mark.parametrize(
    ("asset_type", "fields", "words"),
    [
        ("transformer", {"parallel_circuits": 1, "circuits_tripped": 2}, "more than parallel_circuits"),
        ("transformer", {"demand_mw": 5}, "parallel_circuits: not given, so 2"),
        ("transformer", {"parallel_circuits": 2}, "demand_mw: not given, so 60"),
        ("transformer", {"parallel_circuits": 6}, "steps_down_to_kv: not given"),
        ("transformer", {"demand_mw": 5, "customer_sites": [{"demand_mw": 1}]}, "demand_mw: not used"),
        ("transformer", {"boundary_n1_cost": 9, "boundary_n2_cost": 5}, "boundary_n2_cost (5) is less"),
        ("transformer", {"boundary_n2_cost": 5}, "boundary_n1_cost: not given, so 5"),
        ("transformer", {"boundary_intact_cost": 5}, "boundary_intact_cost: not used"),
        ("transformer", {"reactive_requirement": 0.5}, "no reactive_mvar"),
        ("transformer", {"sf6_loss_kg": 5}, "usually holds none"),
        ("transformer", {"repair_costs": {"major": 1}}, "a lesser failure then costs more"),
        ("transformer", {"cable_exposed": True}, "not a cable"),
        ("tower", {"bunded": True}, "no oil to spill"),
    ],
)
def test_defaults_and_contradictions_are_named(asset_type, fields, words):
    assert said(costs(asset_type, **fields), words)
    assert not said(costs(asset_type), words)


def test_criticality_rises_with_the_cost_of_failure():
    # With the reference's 95,000 or so for the rest, and 0.1825 of the replacement cost, against 366,600.
    levels = [costs(replacement_cost=cost).criticality for cost in (1e5, 1.5e6, 3e6, 6e6)]
    assert levels == [1, 2, 3, 4]


def test_high_impact_needs_a_great_cost_and_a_rare_failure():
    radial = costs(parallel_circuits=1, demand_mw=50)
    assert radial.high_impact_low_probability(RATES_OF_NARAS_EXAMPLE)
    assert not radial.high_impact_low_probability((0.2, 0.03, 0.01, 0.005))
    assert not costs(replacement_cost=5e6).high_impact_low_probability(RATES_OF_NARAS_EXAMPLE)


def test_published_costs_are_converted_and_the_assets_own_are_not():
    doubled = profile_with({"money": {"currency": "X", "gbp": {"rate": 2}}})
    pounds, other = (costs(replacement_cost=1e6, profile=p).by_mode[MAJOR] for p in (None, doubled))
    assert [getattr(other, kind) / getattr(pounds, kind) for kind in KINDS] == pytest.approx([2, 2, 2, 1])


def test_the_explanation_names_the_event_or_the_borrowed_table():
    def leaves(factor):
        return [factor, *(leaf for part in factor.parts for leaf in leaves(part))]

    major = {f.name: f for f in leaves(costs(replacement_cost=1e6).explain().parts[MAJOR])}
    assert major["replacement_cost"].reading.value == 1e6
    assert major["repair cost"].basis == "published"
    assert major["reference network cost"].basis == "borrowed"


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"demand_mw": 180e6}, "demand_mw"),
        ({"parallel_circuits": 0}, "parallel_circuits"),
        ({"customer_sites": [{"demand": 5}]}, "customer_sites.0.demand"),
        ({"outage_hours": {"huge": 5}}, "outage_hours"),
    ],
)
def test_impossible_inputs_are_refused(fields, place):
    with pytest.raises(Refused, match=place):
        costs(**fields)


def test_a_profile_whose_mode_shares_do_not_add_up_is_refused():
    with pytest.raises(ProfileError, match=r"reference\.tower: mode_share"):
        profile_with({"consequences": {"reference": {"tower": {"mode_share": [1, 1, 0, 0]}}}})


amount = st.floats(0, 1e5)
AMOUNTS = "demand_mw generation_mw reactive_mvar oil_loss_litres sf6_loss_kg water_course_m replacement_cost"
BOUNDARY = [f"boundary_{depth}_cost" for depth in ("intact", "n1", "n2", "n3")]
registrations = st.fixed_dictionaries(
    {},
    optional=dict.fromkeys(AMOUNTS.split() + BOUNDARY, amount)
    | dict.fromkeys(("parallel_circuits", "circuits_tripped", "sites_at_risk"), st.integers(1, 7))
    | {"outage_hours": st.dictionaries(st.sampled_from(["defect", "major"]), st.floats(0, 1e5))},
)
TYPES = ["transformer", "reactor", "circuit_breaker", "cable", "conductor", "fittings", "tower"]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.sampled_from(TYPES), registrations)
def test_any_registration_gives_finite_costs_that_its_explanation_repeats(asset_type, fields):
    consequences = costs(asset_type, **fields)
    explanation = consequences.explain()
    msgspec.json.encode(explanation_step(explanation))
    for cost, mode in zip(consequences.by_mode, explanation.parts, strict=True):
        assert all(0 <= getattr(cost, kind) < math.inf for kind in KINDS)
        assert {part.name: part.value for part in mode.parts} == {kind: getattr(cost, kind) for kind in KINDS}
