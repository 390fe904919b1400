"""How sure a forecast or a plan is."""

import math
import random

import pytest
from pytest import approx

from gridvigil.calibration.loader import profile_with
from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.plan import plan
from gridvigil.studies.planning.requests import ForecastRequest, PlanRequest
from tests.support.assessing import assess, fleet_from
from tests.support.gis import published_bay
from tests.support.planning import TODAY, ask, reactor
from tests.support.random_assets import AS_OF, random_asset
from tests.support.substations import substation, transformer

# Only the cable's duty is in doubt, so each end of its range is a cable that can be registered.
DUTY_ONLY = {"components": ["none"]}
PROFILE = profile_with({"ranges": {"inputs": dict.fromkeys(("cable_tests", "cable_route"), DUTY_ONLY)}})


def cable(name="C", **fields):
    usual = {"type": "cable", "installed": "1945-06-01", "length_km": 2, "replacement_cost": 1e6}
    return {"asset": name, "kind": "asset", "time": "2024-01-01"} | usual | fields


def forecast_of(*events, **request):
    return forecast(fleet_from(events, TODAY, PROFILE), ForecastRequest(years=20, **request))


def plan_of(*events, **request):
    return plan(fleet_from(events, TODAY, PROFILE), PlanRequest(years=20, **request))


def totals(result):
    return [year.risk.total for year in result.years]


def test_one_assets_range_is_its_forecast_with_the_good_and_with_the_bad_values():
    low, high = zip(*(year.risk_range for year in forecast_of(cable()).years), strict=True)
    assert low == approx(totals(forecast_of(cable(max_demand_ratio=0.4))))
    assert high == approx(totals(forecast_of(cable(max_demand_ratio=0.9))))
    assert high[10] > 1.5 * low[10]


def test_the_spreads_of_four_alike_add_with_a_correlation_of_a_quarter():
    one, four = (forecast_of(*map(cable, names)).years[10] for names in ("A", "ABCD"))
    above = one.risk_range[1] - one.risk.total
    assert four.risk_range[1] - four.risk.total == approx(above * math.sqrt(4 + 0.25 * 4 * 3))


def test_a_replacement_takes_the_doubt_away_from_its_year():
    result = forecast_of(cable(), plan=[{"asset": "C", "action": "replacement", "year": 2030}])
    assert [year.risk_range for year in result.with_plan.years[:6]] == [
        y.risk_range for y in result.years[:6]
    ]
    for year in result.with_plan.years[6:]:
        assert year.risk_range == approx((year.risk.total,) * 2)


def test_a_substation_goes_to_each_end_with_its_transformers():
    units = [transformer(name, installed="1975-01-01") for name in "AB"]
    alone, joined = (forecast_of(*each).years[0] for each in (units, [*units, substation(peak_demand_mw=9)]))
    assert joined.risk_range[1] - joined.risk.total > 5 * (alone.risk_range[1] - alone.risk.total) > 0


@pytest.mark.parametrize("kind", NARA_TYPES)
def test_any_assets_first_year_has_the_range_of_its_assessment(kind):
    draw, compared = random.Random(kind), 0
    for _ in range(6):
        events = random_asset(draw, kind, "A")
        asset = assess(events, AS_OF.isoformat())["assets"]["A"]
        if asset.get("risk") and asset.get("forecast"):
            years = forecast(fleet_from(events, AS_OF.isoformat()), ForecastRequest(years=30)).years
            assert years[0].risk_range == approx(asset["risk_range"])
            assert all(0 <= year.risk_range[0] <= year.risk.total <= year.risk_range[1] for year in years)
            compared += 1
    assert compared


def test_a_jobs_range_is_its_ratio_at_each_end_and_it_is_robust_if_it_always_pays():
    def job(cost, **fields):
        work = {"asset": "C", "action": "replacement", "cost": cost}
        return plan_of(cable(**fields), candidates=[work]).ranking[0]

    low, high = (job(1.0, max_demand_ratio=each).discounted_risk_removed for each in (0.4, 0.9))
    assert job(1000).ratio_range == approx((low / 1000, high / 1000))
    assert (job(0.99 * low).robust, job(1.01 * high).robust) == (True, None)


def test_a_job_that_pays_only_if_the_untested_unit_is_as_old_as_it_looks_is_not_robust():
    furan = {"asset": "Tested", "kind": "oil", "time": TODAY, "furan_ppb": 6000}
    events = [reactor("Untested", 40), reactor("Tested", 40), furan]
    works = [{"asset": name, "action": "replacement", "cost": 2e5} for name in ("Tested", "Untested")]
    result = ask(plan, PlanRequest, events, candidates=works)
    assert {job["asset"]: job["robust"] for job in result["interventions"]} == {
        "Tested": True,
        "Untested": False,
    }
    assert any(note.startswith("Not robust: 1 of the 2 chosen") for note in result["notes"])


def test_within_a_budget_a_robust_job_must_also_stay_ahead_of_the_best_one_left_out():
    furan = [{"asset": name, "kind": "oil", "time": TODAY, "furan_ppb": 3000} for name in "AB"]
    events = [reactor("A", 30), reactor("B", 30), *furan]
    works = [
        {"asset": name, "action": "replacement", "cost": cost} for name, cost in (("A", 1e4), ("B", 1.01e4))
    ]

    def job(budget):
        return ask(plan, PlanRequest, events, candidates=works, budget=budget)["interventions"][0]

    assert 1 < job(1e6)["ratio_range"][0] < job(1e6)["ratio"] / 1.01
    assert (job(1e6)["robust"], job(1.5e4)["robust"]) == (True, False)


def test_work_on_a_bay_has_no_range_to_survive():
    work = {"asset": "Line1A", "action": "replacement", "cost": 1000}
    (job,) = ask(plan, PlanRequest, published_bay("Line1A"), candidates=[work])["interventions"]
    assert (job["robust"], job["ratio_range"]) == (None, None)


@pytest.mark.parametrize(
    ("asked", "most", "has"), [(None, 2, True), (None, 1, False), (True, 1, True), (False, 2, False)]
)
def test_a_large_fleet_has_ranges_only_on_request(asked, most, has):
    profile = profile_with({"ranges": {"network": {"default_up_to_assets": most}}})
    fleet = fleet_from([reactor("A", 40), reactor("B")], TODAY, profile)
    result, chosen = forecast(fleet, ForecastRequest(ranges=asked)), plan(fleet, PlanRequest(ranges=asked))
    found = result.years[0].risk_range, result.risk_basis, chosen.risk_basis, chosen.ranking[0].ratio_range
    assert [each is not None for each in found] == [has] * 4
    assert any("--ranges" in note for note in result.notes) == ((asked, most) == (None, 1))
