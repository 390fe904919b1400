from functools import partial
from itertools import product

import pytest
from pytest import approx

from gridvigil.studies.planning.plan import plan
from gridvigil.studies.planning.requests import PlanRequest
from gridvigil.studies.request import QuestionError
from tests.support import planning
from tests.support.planning import discounted, eol_at, reactor, total_risk

# Age, and the cost of replacement.
FLEET = {"A": (20, 6e5), "B": (20, 5e5), "C": (16, 4e5), "D": (12, 3e4), "E": (8, 9e5)}
EVENTS = [reactor(name, age, replacement_cost=cost) for name, (age, cost) in FLEET.items()]
ask = partial(planning.ask, plan, PlanRequest, EVENTS, years=40)


def risks(name, replaced_in=None):
    age, cost = FLEET[name]
    old = 41 if replaced_in is None else replaced_in
    return [total_risk(eol_at(age + n if n < old else n - old), cost) for n in range(41)]


def removed(name, year):
    return discounted([a - b for a, b in zip(risks(name), risks(name, year), strict=True)][:40])


def every_plan(years=1):
    for picks in product([None, *range(years)], repeat=len(FLEET)):
        yield {name: year for name, year in zip(FLEET, picks, strict=True) if year is not None}


def cost_of(works, year=None):
    return sum(FLEET[name][1] for name in works if year in (None, works[name]))


def chosen(result):
    return {work["asset"]: work["year"] - 2024 for work in result["interventions"]}


def test_interventions_are_ranked_by_discounted_risk_removed_per_unit_of_cost():
    ratios = {name: removed(name, 0) / FLEET[name][1] for name in FLEET}
    ranking = ask()["ranking"]
    assert [work["asset"] for work in ranking] == sorted(ratios, key=ratios.get, reverse=True)
    assert [work["ratio"] for work in ranking] == approx(sorted(ratios.values(), reverse=True))


def test_with_no_limit_the_plan_is_what_pays_for_itself():
    paying = {name: 0 for name in FLEET if removed(name, 0) > FLEET[name][1]}
    assert chosen(ask()) == paying
    assert 0 < len(paying) < len(FLEET)
    assert chosen(ask(budget=1e9, least_ratio=1)) == paying


@pytest.mark.parametrize("budget", [0, 5e5, 1.1e6, 1.65e6])
def test_a_budget_buys_the_most_that_any_set_could(budget):
    value = {name: removed(name, 0) for name in FLEET}
    best = max((w for w in every_plan() if cost_of(w) <= budget), key=lambda w: sum(map(value.get, w)))
    result = ask(budget=budget)
    assert chosen(result) == best
    assert result["discounted_risk_removed"] == approx(sum(map(value.get, best)))


def test_an_annual_budget_spreads_the_work():
    value = {(name, year): removed(name, year) for name in FLEET for year in range(2)}
    affordable = [w for w in every_plan(2) if max(cost_of(w, 0), cost_of(w, 1)) <= 7e5]
    result = ask(annual_budget=7e5, over_years=2)
    assert chosen(result) in affordable
    best = max(sum(map(value.get, works.items())) for works in affordable)
    assert result["discounted_risk_removed"] == approx(best, rel=1e-6)


def test_a_risk_target_is_met_at_the_least_cost():
    def risk_then(works):
        return sum(risks(name, works.get(name))[30] for name in FLEET)

    target = risk_then({}) / 2
    best = min((works for works in every_plan() if risk_then(works) <= target), key=cost_of)
    result = ask(risk_target=target, target_year=2054)
    assert result["cost"] == cost_of(best)
    assert result["risk_in_target_year"]["with_plan"] == approx(risk_then(chosen(result)))
    assert risk_then(chosen(result)) <= target


def test_a_target_out_of_reach_says_how_near_one_can_get():
    least = sum(risks(name, 0)[40] for name in FLEET)
    with pytest.raises(QuestionError, match=f"and {int(least) + 1:,} with the nearest plan"):
        ask(risk_target=1000)


def test_given_candidates_take_the_place_of_the_profiles():
    candidates = [
        {"asset": "E", "action": "replacement", "cost": 10, "year": 2030},
        {"asset": "A", "action": "repair", "cost": 0, "risk_after": 0},
    ]
    result = ask(budget=10, candidates=candidates)
    assert chosen(result) == {"A": 0, "E": 6}
    assert result["discounted_risk_removed"] == approx(removed("E", 6) + discounted(risks("A")[:40]))
    with pytest.raises(QuestionError, match="give its cost"):
        ask(candidates=[{"asset": "A", "action": "painting"}])


def test_with_no_replacement_cost_the_reference_is_used_and_named():
    bare = {name: value for name, value in reactor("A").items() if name != "replacement_cost"}
    result = planning.ask(plan, PlanRequest, [bare], budget=1e9)
    assert (result["cost"], result["interventions"][0]["cost_basis"]) == (1_195_522, "reference")
    assert "no replacement_cost" in result["notes"][0]
