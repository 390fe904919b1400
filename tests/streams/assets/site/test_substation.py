import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridvigil.calibration.loader import profile_with
from tests.support.assessing import assess
from tests.support.substations import AS_OF, load, service, site_risk, substation, transformer, worn

AUD = 0.55
FLAT = load([8] * 4)
# Two units of unknown age, which fail at the guide's constant 0.5 %, and 8 MW that either can carry.
PLAIN = {"transformer_count": 2, "transformer_rating_mva": 10, "vcr_per_mwh": 20000}
UNAVAILABLE = 0.005 * (0.8 * 25 + 0.2 * 365) / 365
PAIR = [substation(vcr_per_mwh=20000), transformer("A"), transformer("B"), *FLAT]


def plain(**fields):
    return site_risk(substation(**PLAIN | fields), *FLAT)


def site_alerts(*events):
    return [alert for alert in assess(events, AS_OF)["alerts"] if alert["rule"] == "site_risk"]


def test_supply_risk_is_energy_at_risk_times_unavailability_times_vcr():
    both_out = (0.75 * UNAVAILABLE) ** 2 + 0.25 * UNAVAILABLE
    assert plain()["costs"]["supply"] == approx(both_out * 8 * 8760 * 20000, rel=1e-4)


def test_repair_safety_and_fire_follow_their_tables():
    costs = plain()["costs"]
    price = 1195522 * (10 / 60) ** 0.45
    assert costs["repair"] == approx(0.01 * (0.8 * 166900 * AUD + 0.2 * 1.2 * price))
    # CNAIM's own total for one failure.
    assert costs["safety"] == approx(0.01 * 36171, rel=1e-4)
    assert costs["fire"] == approx(0.01 * (0.8 * 0.002 + 0.2 * 0.02) * 6007)
    assert plain(fire_probability=0.1, fire_cost=3e6)["costs"]["fire"] == approx(3000)


def test_oil_with_pcb_50_m_from_water_costs_the_guides_881_25_a_litre():
    litres = 0.01 * (0.8 * 500 + 0.2 * 5000)
    assert plain(pcb=True, water_course_m=50)["costs"]["oil"] == approx(litres * 881.25 * AUD)


@pytest.mark.parametrize(("excess_db", "weight"), [(0, 0), (6, 0.001), (7, 0.005)])
def test_noise_is_valued_as_lost_life_years(excess_db, weight):
    assert plain(noise_excess_db=excess_db, noise_homes=4)["costs"]["noise"] == approx(
        10 * weight * 3 * 235000 * AUD
    )


@pytest.mark.parametrize(
    ("fields", "aud_per_kwh"),
    [
        ({"customer_mix": {"residential": 3, "commercial": 1}}, 0.75 * 26.80 + 0.25 * 48.41),
        ({"customer_mix": {"industrial": 1}, "cbd": True}, 2.7 * 47.70),
        ({"vcr_reference": "powercor/BAN"}, 44.75),
        ({}, 51.60),
    ],
)
def test_the_value_of_customer_reliability(fields, aud_per_kwh):
    assert site_risk(substation(**fields))["vcr_per_mwh"] == approx(1000 * aud_per_kwh * AUD)


@pytest.mark.parametrize("size", [{"capacity_mw": 8}, {"peak_mw": 4}, {"mean_mw": 2}])
def test_a_feeders_mean_load_follows_table_9(size):
    feeder = {"name": "F", "failures_per_year": 0.5, "outage_hours": 3} | size
    assert plain(feeders=[feeder])["costs"]["feeders"] == approx(0.5 * 3 * 2 * 20000)


def test_other_equipment_follows_tables_12_and_18():
    old = "1953-01-01"
    equipment = [
        {"type": "outdoor_bus", "count": 2},
        {"type": "building", "installed": old},
        {"type": "circuit_breaker", "installed": old, "replacement_cost": 1e5},
        {"type": "control_wiring", "installed": "2020-01-01"},
    ]
    bus, building, breaker, wiring = plain(equipment=equipment, transformer_rating_mva=5)["equipment"]
    assert bus["expected_unserved_mwh"] == approx(0.01 * 2 * 4)
    hazard = (73 / 72) ** 8 - 1
    assert (building["repair"], building["expected_unserved_mwh"]) == approx(
        (hazard * 88000 * AUD, hazard * 0.05 * 2 * 8)
    )
    assert breaker["repair"] == approx(0.005 * (101600 * AUD + 1.2e5) / 2)
    assert breaker["expected_unserved_mwh"] == approx(0.005 * (24 + 120) / 2 * 24 * 3)
    assert wiring["failures_per_year"] == 0


def test_an_options_present_value_is_its_costs_and_risks_discounted():
    option = {"name": "Shed", "capex": 1e6, "opex_per_year": 1e4, "year": 5, "demand_response_mw": 8}
    risk = plain(options=[option])
    by_name, costs = {each["name"]: each for each in risk["options"]}, risk["costs"]
    whole, late = (sum(1.035**-year for year in range(first, 21)) for first in (1, 6))
    capex = 1e6 * (1.035**-5 - 35 / 50 * 1.035**-20)
    assert by_name["Status quo"]["total"] == approx(costs["total"] * whole)
    assert by_name["Shed"]["net_benefit"] == approx((costs["supply"] - 1e4) * late - capex)
    assert [each["total"] for each in risk["options"]] == sorted(each["total"] for each in by_name.values())


def test_replacing_the_worn_unit_beats_replacing_its_sister():
    benefit = {each["name"]: each["net_benefit"] for each in site_risk(*PAIR, worn("A"))["options"]}
    assert benefit["Replace A"] > max(benefit["Replace B"], 0)


def test_an_option_that_names_no_unit_here_is_left_out_with_a_note():
    result = assess([*PAIR, substation(time="2021-01-01", options=[{"name": "X", "replace": ["Z"]}])], AS_OF)[
        "assets"
    ]["S"]
    assert "the option X is left out: Z is not one of the units" in result["assumed"]


def test_unequal_units_leave_the_smaller_rating_at_n_1():
    risk = site_risk(substation(), transformer("A", rating_mva=5), transformer("B"), *FLAT)
    assert [(s["rating_mw"], s["energy_at_risk_mwh"]) for s in risk["contingencies"][:2]] == [
        (15, 0),
        (5, approx(3 * 8760)),
    ]


def test_parallel_units_leaves_out_the_sites_other_transformers():
    risk = site_risk(*PAIR, transformer("C"), substation(time="2021-01-01", parallel_units=["A", "C"]))
    assert [unit["asset"] for unit in risk["units"]] == ["A", "C"]


def test_with_no_load_the_risk_to_supply_is_unknown_and_no_option_is_ranked():
    result = assess(PAIR[:3], AS_OF)["assets"]["S"]
    assert (result["site_risk"]["costs"]["supply"], result["site_risk"]["options"]) == (None, None)
    assert "load" in result["missing"]


def test_the_sites_total_counts_each_consequence_once():
    result = assess(PAIR, AS_OF)
    costs = result["sites"]["S"]["substations"]["S"]["site_risk"]["costs"]
    guide = {
        "system": costs["supply"],
        "safety": costs["safety"],
        "financial": costs["repair"],
        "environment": costs["oil"] + costs["fire"],
    }
    for kind, amount in guide.items():
        nara = sum(result["assets"][name]["risk"][kind] for name in "AB")
        assert result["sites"]["S"]["risk"][kind] == approx(max(amount, nara))


@pytest.mark.parametrize(
    ("event", "said", "severity"),
    [(worn("A"), "A fails", "info"), (service("A", False), "A is out of service", "warning")],
)
def test_a_unit_that_worsens_or_goes_out_raises_the_sites_risk_and_alerts(event, said, severity):
    before, after = (
        assess(events, AS_OF)["sites"]["S"]["risk"]["total"] for events in (PAIR, [*PAIR, event])
    )
    assert after > 2 * before
    assert site_alerts(*PAIR) == []
    (alert,) = site_alerts(*PAIR, event)
    assert (alert["asset"], alert["severity"], said in alert["message"]) == ("S", severity, True)


def test_an_outage_that_sheds_load_is_critical_until_the_unit_is_back():
    events = [*PAIR[:3], *load([15] * 4), service("A", False)]
    assert [alert["severity"] for alert in site_alerts(*events)] == ["critical"]
    assert site_alerts(*events, service("A", True, "2024-12-20")) == []


def test_a_site_can_set_a_limit_of_its_own():
    assert [a["subject"] for a in site_alerts(substation(**PLAIN, risk_limit=1e5), *FLAT)] == ["limit"]


def test_a_fitted_life_curve_sets_the_rate_of_a_unit_known_only_by_age():
    fitted = profile_with({"lifetimes": {"transformer": {"shape": 2, "scale_years": 100}}})
    risk = site_risk(substation(**PLAIN, installed="1985-01-01"), profile=fitted)
    assert risk["units"][0]["failure_rate"] == approx(0.41**2 - 0.40**2)


def test_a_transformers_spend_limit_follows_its_condition():
    sound, bad = (assess(events, AS_OF)["assets"]["A"]["life_cycle"] for events in (PAIR, [*PAIR, worn("A")]))
    assert (sound["advice"], bad["advice"]) == ("keep", "replace now")
    assert sound["spend_limit"] > bad["spend_limit"] == 0
    assert sound["curves"]["new_eac"][sound["new_optimum_age_years"] - 1] == round(sound["new_eac"])


def test_the_second_failure_rests_on_the_sites_own_sister_and_load():
    sound, beside_worn = (
        site_risk(*events)["units"][1]["life_cycle"] for events in (PAIR, [*PAIR, worn("A")])
    )
    cost, worse = (each["failure_cost"]["without_spare"] for each in (sound, beside_worn))
    assert cost["second_failure_cost"] == approx(0.3 * 2e6 + 8 * 24 * 135 * 20000)
    assert worse["second_failure_probability"] > 3 * cost["second_failure_probability"]


MW = st.sampled_from([0, 1e-300, 5, 12, 1e5])
FIELDS = st.fixed_dictionaries(
    {},
    optional=dict.fromkeys(
        [
            "n_rating_mw",
            "n_1_rating_mw",
            "n_2_rating_mw",
            "transformer_rating_mva",
            "peak_demand_mw",
            "transfer_mw",
        ],
        MW,
    )
    | {
        "transformer_count": st.integers(1, 4),
        "spare_days": st.sampled_from([0, 3660]),
        "common_cause_beta": st.sampled_from([0, 1]),
    },
)


@settings(max_examples=30)
@given(FIELDS, st.lists(st.sampled_from([-1e9, 0, 1e-300, 7, 1e9]), max_size=4))
def test_any_station_is_assessed_and_losing_a_unit_never_lowers_its_supply_risk(fields, demands):
    events = [substation(**fields), transformer("A"), *load(demands)]
    before, after = (assess(each, AS_OF) for each in (events, [*events, service("A", False)]))
    assert not after["rejected"] and '"error"' not in json.dumps([before, after])
    was, now = (each["assets"]["S"]["site_risk"]["costs"]["supply"] or 0 for each in (before, after))
    assert now >= was * (1 - 1e-9)
