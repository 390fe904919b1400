"""What a substation adds to its transformers' risk: nothing is counted twice, and nothing is dropped."""

import pytest
from pytest import approx

from gridvigil.calibration.loader import load_profile, profile_with
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.requests import ForecastRequest
from tests.support import planning
from tests.support.assessing import assess, fleet_from
from tests.support.substations import AS_OF, load, service, site_risk, substation, transformer, worn

VCR, FLAT_MWH = 20000, 8 * 8760
PAIR = [transformer("A"), transformer("B")]
STATION = [substation(vcr_per_mwh=VCR), *load([8] * 4)]


def assessed(*events):
    result = assess(events, AS_OF)
    assert not result["rejected"]
    return result


def network_risk(*events):
    return assessed(*events)["network"]["risk"]


def second(**fields):
    return substation(asset="S2", vcr_per_mwh=VCR, **fields)


@pytest.mark.parametrize("own", [{"boundary_n1_cost": 4e8}, {"reactive_mvar": 200}])
def test_a_substation_keeps_its_transformers_boundary_and_reactive_costs(own):
    units = [transformer(name, **own) for name in "AB"]
    cost = network_risk(*units)["system"] - network_risk(*PAIR)["system"]
    assert cost > 10
    assert network_risk(*STATION, *units)["system"] - network_risk(*STATION, *PAIR)["system"] == approx(cost)


def test_lost_load_is_counted_by_the_method_that_gives_more():
    supply = site_risk(*STATION, *PAIR)["costs"]["supply"]
    assert network_risk(*STATION, *PAIR)["system"] == approx(supply)
    lone = [transformer(name, parallel_circuits=1, demand_mw=200) for name in "AB"]
    assert network_risk(*STATION, *lone)["system"] == approx(network_risk(*lone)["system"])
    assert network_risk(*lone)["system"] > supply


def test_the_networks_lead_asset_risk_is_that_with_no_substation():
    network = assessed(*STATION, *PAIR)["network"]
    assert network["lead_asset_risk"] == approx(network_risk(*PAIR))
    assert network["risk"]["total"] > 2 * network["lead_asset_risk"]["total"]
    assert assessed(substation(transformer_count=2))["network"]["lead_asset_risk"] is None


@pytest.mark.parametrize("listed", [{}, {"parallel_units": ["A", "B"]}])
def test_two_substations_count_the_same_transformers_once_at_the_higher_demand(listed):
    smaller, larger = (
        substation(vcr_per_mwh=VCR, peak_demand_mw=5, **listed),
        second(peak_demand_mw=9, **listed),
    )
    result = assessed(smaller, larger, *PAIR)
    assert result["network"]["risk"] == approx(network_risk(larger, *PAIR))
    assert "A, B: counted in the totals at S2" in result["assets"]["S"]["assumed"]
    assert any("parallel_units" in each for each in result["assets"]["S"]["missing"]) == (not listed)


def test_a_substation_that_lists_no_units_has_those_that_the_other_does_not():
    others, own = [transformer("C"), transformer("D")], second(peak_demand_mw=9, parallel_units=["C", "D"])
    apart = network_risk(*STATION, *PAIR)["total"] + network_risk(own, *others)["total"]
    together = assessed(*STATION, *PAIR, own, *others)
    assert together["network"]["risk"]["total"] == approx(apart)
    trips = together["sites"]["S"]["unit_trips"]
    assert [[unit["asset"] for unit in each["units"]] for each in trips] == [["A", "B"], ["C", "D"]]


def test_a_shared_standby_unit_backs_both_loads_and_is_repaired_once():
    profile = profile_with({"site": {"safety": {"disproportion": 1000}}})
    stations = (
        substation(peak_demand_mw=9, parallel_units=["A", "B"]),
        second(peak_demand_mw=8, parallel_units=["B", "C"]),
    )
    result = assess([*stations, *PAIR, transformer("C")], AS_OF, profile)
    costs = [result["assets"][name]["site_risk"]["costs"] for name in ("S", "S2")]
    assert result["network"]["risk"]["system"] == approx(costs[0]["supply"] + costs[1]["supply"])
    assert result["network"]["risk"]["safety"] == approx(1.5 * costs[0]["safety"])


@pytest.mark.parametrize(("identical", "beta"), [(None, 0.20), (False, 0.05)])
def test_two_breakers_fail_together_as_the_guides_tables_5_and_13_have_it(identical, beta):
    breakers = {"type": "circuit_breaker", "count": 2, "installed": "1980-01-01", "identical": identical}
    out = 0.005 * (24 + 120) / 2 / 365
    (item,) = site_risk(substation(equipment=[breakers]), *STATION[1:], *PAIR)["equipment"]
    assert item["expected_unserved_mwh"] == approx(
        (((1 - beta) * out) ** 2 + beta * out) * FLAT_MWH, rel=1e-3
    )


def test_one_breaker_shares_no_cause():
    breaker = {"type": "circuit_breaker", "installed": "1980-01-01"}
    (item,) = site_risk(substation(equipment=[breaker]), *STATION[1:], *PAIR)["equipment"]
    assert item["expected_unserved_mwh"] == 0


def test_a_spare_at_the_site_is_not_one_of_the_units():
    spare = transformer("Z", spare=True, in_service=False)
    result = assessed(*STATION, *PAIR, spare, worn("Z"))
    assert result["assets"]["S"]["site_risk"] == site_risk(*STATION, *PAIR)
    assert result["assets"]["S"]["urgency"] == "routine"


def test_a_unit_long_out_leaves_the_supply_to_the_other_whatever_its_own_condition():
    out = service("B", False, "2021-01-01")
    supply = site_risk(*STATION, PAIR[0])["costs"]["supply"]
    for events in ([out], [out, worn("B")]):
        assert site_risk(*STATION, *PAIR, *events)["costs"]["supply"] == approx(supply)
    years = planning.ask(forecast, ForecastRequest, [*STATION, *PAIR, out], AS_OF, years=2)["years"]
    assert [year["risk"]["system"] for year in years] == approx([supply] * 3)
    urgency = [
        assessed(*STATION, *PAIR, each)["assets"]["S"]["urgency"] for each in (out, service("B", False))
    ]
    assert urgency == ["watch", "soon"]


def test_the_options_and_the_forecast_give_a_station_one_future():
    old = {"type": "relay_digital", "installed": "1990-01-01"}, {"type": "circuit_breaker", "count": 2}
    station = substation(
        peak_demand_mw=12, demand_growth_pct=2, equipment=old, transformer_count=3, transformer_rating_mva=10
    )
    # With no cost of failure in NARA, the network's risk is the guide's whole figure.
    free = profile_with({"money": {"gbp": {"rate": 1e-12}}})
    cheap = {"repair_costs": dict.fromkeys(("defect", "minor", "significant", "major"), 0)}
    events = [station, transformer("A", **cheap), transformer("B", **cheap), worn("A") | {"furan_ppb": 2500}]
    options = {each["name"]: each["risk"] for each in site_risk(*events, profile=free)["options"]}
    plan = [{"asset": "A", "action": "replacement"}]
    result = forecast(fleet_from(events, AS_OF, free), ForecastRequest(years=20, plan=plan))
    # The options count each year's money at its end, and a forecast at its start.
    assert options["Status quo"] * 1.035 == approx(result.discounted_risk)
    assert options["Replace A"] * 1.035 == approx(result.with_plan.discounted_risk)
    assert result.years[20].risk.total > 3 * result.years[0].risk.total


def failure_cost(**fields):
    life_cycle = assessed(transformer("A", demand_mw=6, **fields))["assets"]["A"]["life_cycle"]
    return life_cycle["failure_cost"]["without_spare"]


def test_repair_or_replace_loses_the_load_once_every_circuit_is_out():
    lone, pair, three = (failure_cost(parallel_circuits=count) for count in (1, 2, 3))
    rates = assessed(transformer("A"))["assets"]["A"]["pof"]
    hours = (120 * rates["significant"] + 800 * rates["major"]) / (rates["significant"] + rates["major"])
    assert lone["first_lost_load"] == approx(6 * hours * 21788)
    assert lone["second_failure_probability"] == pair["first_lost_load"] == 0
    assert pair == failure_cost()
    assert pair["second_failure_cost"] == approx(0.3 * 2e6 + 6 * 135 * 24 * 21788)
    assert three["second_failure_cost"] == approx(0.3 * 2e6)
    assert failure_cost(parallel_circuits=1, spare=True)["first_lost_load"] == 0


def test_repair_or_replace_shows_its_future_beside_the_forecasts():
    unit = assessed(transformer("A"), worn("A") | {"furan_ppb": 2500})["assets"]["A"]
    life_cycle, k = unit["life_cycle"], load_profile().nara.failures["transformer"]
    for ahead in life_cycle["failure_rates_ahead"]:
        years = ahead["years"]
        relative = planning.cubic(unit["forecast"][years]["eol"])
        random = k.non_condition.significant + k.non_condition.major
        assert ahead["nara"] == approx((k.k.significant + k.k.major) * relative + random, rel=1e-3)
        age, acts_as = life_cycle["age_years"] + years, life_cycle["effective_age_years"] + years
        ageing = ((acts_as + 1) / 118) ** 2.7 - (acts_as / 118) ** 2.7
        assert ahead["life_curve"] == approx(((age + 1) / 1e5) ** 0.4 - (age / 1e5) ** 0.4 + 0.001 + ageing)


@pytest.mark.parametrize(
    ("own", "price"),
    [
        ({}, 1195522 * (10 / 60) ** 0.45),
        ({"replacement_cost_gbp": 3e6}, 3e6),
        ({"replacement_cost_gbp": 3e6, "price_follows_size": True}, 3e6 * (10 / 60) ** 0.45),
    ],
)
def test_the_default_price_follows_size_unless_it_is_the_users_own(own, price):
    profile = profile_with({"life_cycle": {"reference_unit": own}})
    unit = assess([transformer("A", replacement_cost=None)], AS_OF, profile)["assets"]["A"]
    assert unit["life_cycle"]["replacement_cost"] == approx(price)
