"""A substation follows its transformers through a forecast and a plan."""

from itertools import product

import pytest
from pytest import approx

from gridvigil.studies.planning.choice import options
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.plan import plan
from gridvigil.studies.planning.requests import ForecastRequest, PlanRequest
from tests.support.assessing import fleet_from
from tests.support.substations import AS_OF, service, substation, transformer, worn

UNITS = ("T1", "T2")
EVENTS = [
    substation(peak_demand_mw=9, identical_units=False),
    *(transformer(name, tap_changer=False) for name in UNITS),
    *map(worn, UNITS),
]


def forecast_of(events, **request):
    return forecast(fleet_from(events, AS_OF), ForecastRequest(years=20, ranges=False, **request))


def with_plan(works):
    return forecast_of(EVENTS, plan=works).with_plan


def plan_of(**request):
    return plan(fleet_from(EVENTS, AS_OF), PlanRequest(years=20, ranges=False, **request))


def replacements(names=UNITS, **fields):
    return [{"asset": name, "action": "replacement", **fields} for name in names]


def totals(result):
    return [year.risk.total for year in result.years]


def test_an_open_outage_counts_today_and_has_ended_a_year_on():
    usual, during = totals(forecast_of(EVENTS)), totals(forecast_of([*EVENTS, service("T1", False)]))
    assert during[0] > 2 * usual[0]
    assert during[1:] == approx(usual[1:])


def test_the_substations_risk_grows_with_its_transformers_and_stands_apart_from_theirs():
    result = forecast_of(EVENTS)
    groups = {group.name: group.risk for group in result.groups}
    assert groups["substation"][10] > groups["substation"][0] > 0
    assert [year.lead_asset_risk.total for year in result.years] == approx(groups["transformer"])


def test_a_second_job_that_pays_only_alone_is_not_bought():
    one, both = (with_plan(replacements(names)).discounted_risk_removed for names in (UNITS[:1], UNITS))
    assert both - one < 0.99 * one
    candidates = replacements(cost=both / 2)
    result = plan_of(candidates=candidates)
    assert [work.ratio > 1 for work in result.ranking] == [True, True]
    assert (len(result.interventions), result.discounted_risk_removed) == (1, approx(one))
    assert len(plan_of(candidates=candidates, budget=1e12, least_ratio=1).interventions) == 1
    assert [point.discounted_risk_removed for point in result.curve] == approx([0, one, both])


def test_an_annual_budget_gets_the_best_of_every_combination():
    picks = product([None, 2025, 2026], repeat=2)
    plans = [
        [each | {"year": year} for each, year in zip(replacements(), years, strict=True) if year]
        for years in picks
        if years[0] != years[1]
    ]
    best = max(with_plan(works).discounted_risk_removed for works in plans)
    assert plan_of(annual_budget=2e6, over_years=2).discounted_risk_removed == approx(best)


@pytest.mark.parametrize("most_combinations", [options.MOST_COMBINATIONS, 1])
def test_a_target_is_met_in_the_forecast_of_the_plan(most_combinations, monkeypatch):
    monkeypatch.setattr(options, "MOST_COMBINATIONS", most_combinations)
    events = [*EVENTS, transformer("X", site="X", tap_changer=False, replacement_cost=5e7), worn("X")]
    # The two at the substation would reach this if their benefits could be added.
    target = forecast_of(events, plan=replacements()).with_plan.years[20].risk.total * 0.999
    result = plan(fleet_from(events, AS_OF), PlanRequest(years=20, risk_target=target, ranges=False))
    works = replacements([work.asset for work in result.interventions])
    reached = forecast_of(events, plan=works).with_plan.years[20].risk.total
    assert result.risk_in_target_year.with_plan == approx(reached)
    assert reached <= target
    assert (result.gap is None) == (most_combinations == 1)
