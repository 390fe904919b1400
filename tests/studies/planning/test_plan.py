import math
import random
from functools import partial
from itertools import accumulate, product

import pytest
from pytest import approx

from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.studies.planning.plan import plan
from gridvigil.studies.planning.requests import PlanRequest
from gridvigil.studies.progress import progress_to
from gridvigil.studies.request import QuestionError
from tests.support import planning
from tests.support.assessing import fleet_from
from tests.support.nara import ARCING
from tests.support.planning import discounted, eol_at, reactor, total_risk
from tests.support.random_assets import random_asset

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
    shown = math.ceil(least / 100) * 100
    assert 1e4 < least < 1e5
    with pytest.raises(QuestionError, match=f"and {shown:,} with the nearest plan"):
        ask(risk_target=1000)
    assert ask(risk_target=shown)["risk_in_target_year"]["with_plan"] <= shown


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
    assert sum("no replacement_cost" in note for note in result["notes"]) == 1


def replacement(name, **fields):
    return {"asset": name, "action": "replacement", **fields}


def test_included_work_is_done_and_the_rest_of_the_budget_buys_the_most_it_can():
    value = {name: removed(name, 0) for name in FLEET}
    possible = [works for works in every_plan() if "E" in works and cost_of(works) <= 1.5e6]
    best = max(possible, key=lambda works: sum(map(value.get, works)))
    assert "E" not in chosen(ask(budget=1.5e6))
    result = ask(budget=1.5e6, include=[replacement("E")])
    assert chosen(result) == best
    assert result["discounted_risk_removed"] == approx(sum(map(value.get, best)))
    assert [work["chosen"] for work in result["ranking"] if work["asset"] == "E"] == [True]


def test_included_work_keeps_its_year_and_counts_towards_a_target():
    target = sum(risks(name, 5 if name == "E" else None)[40] for name in FLEET) + 1
    assert chosen(ask(risk_target=target, include=[replacement("E", year=2029)])) == {"E": 5}


def test_included_work_takes_its_cost_from_the_candidates():
    candidates = [replacement("A", cost=7), replacement("B", cost=9)]
    assert ask(budget=9, candidates=candidates, include=[replacement("A")])["cost"] == 7


def test_excluded_work_stays_in_the_ranking_and_is_not_chosen():
    result = ask(budget=1e9, exclude=[replacement("A"), replacement("B", year=2024)], over_years=2)
    assert chosen(result).keys() == FLEET.keys() - {"A"}
    assert chosen(result)["B"] == 1
    assert {w["asset"]: w["not_funded"] for w in result["ranking"] if w["not_funded"]} == {
        "A": "It was excluded"
    }


@pytest.mark.parametrize(
    ("request_fields", "words"),
    [
        ({"budget": 1e5, "include": [replacement("A")]}, "costs 600,000, over the budget of 100,000"),
        ({"annual_budget": 1e5, "include": [replacement("A", year=2030)]}, "over the budget for 2030 of"),
        ({"include": [replacement("A")], "exclude": [replacement("A")]}, "both included and excluded"),
        ({"include": [replacement("A")] * 2}, "listed twice"),
        ({"include": [replacement("Z")]}, "no such asset"),
        ({"exclude": [replacement("Z")]}, "no such asset"),
    ],
)
def test_work_that_cannot_be_forced_is_refused(request_fields, words):
    with pytest.raises(QuestionError, match=words):
        ask(**request_fields)


def test_the_curve_adds_up_the_ranking():
    order = sorted(FLEET, key=lambda name: -removed(name, 0) / FLEET[name][1])
    curve = ask()["curve"]
    assert [point["cost"] for point in curve] == [0, *accumulate(FLEET[name][1] for name in order)]
    assert [point["discounted_risk_removed"] for point in curve] == approx(
        [0, *accumulate(removed(name, 0) for name in order)]
    )


def test_a_long_curve_is_thinned_and_keeps_its_ends():
    events = [reactor(f"R{n}", 20, replacement_cost=1e5 + 1e3 * n) for n in range(230)]
    curve = planning.ask(plan, PlanRequest, events, years=40, ranges=False)["curve"]
    assert 150 < len(curve) <= 200
    assert (curve[0]["cost"], curve[-1]["cost"]) == (0, sum(each["replacement_cost"] for each in events))


def test_assets_that_are_registered_alike_are_appraised_as_each_would_be_alone():
    draw, fleet = random.Random(4), {}
    for kind in NARA_TYPES:
        registration, *evidence = random_asset(draw, kind)
        registration |= {"installed": "1975-01-01", "length_km": 2, "replacement_cost": 1e5}
        others = {
            "replacement_cost": 3e5,
            "length_km": 9,
            "demand_mw": 7,
            "parallel_circuits": 1,
            "site": "X",
        }
        for events in (
            [registration],
            [registration | others],
            [registration | {"installed": "1960-01-01"}],
            [registration | {"average_life_years": 12, "coast_km": 0.5}],
            [registration, *evidence],
        ):
            name = f"A{len(fleet)}"
            fleet[name] = [each | {"asset": name} for each in events]

    def appraised(events):
        result = plan(fleet_from(events, planning.TODAY), PlanRequest(limit=1000, years=40, ranges=False))
        return {(w.asset, w.action, w.component): w.discounted_risk_removed for w in result.ranking}

    alone = {job: value for events in fleet.values() for job, value in appraised(events).items()}
    assert len(alone) > len(fleet)
    assert appraised([each for events in fleet.values() for each in events]) == approx(alone)


def test_a_plan_reports_its_progress():
    heard = []
    with progress_to(lambda *report: heard.append(report)):
        ask()
    assert ("Appraising work", len(FLEET), len(FLEET)) in heard


def test_an_asset_that_its_gas_condemns_is_replaced_though_its_age_is_unknown():
    events = [reactor("A", None), {"asset": "A", "kind": "dga", "time": planning.TODAY, **ARCING}]
    (work,) = planning.ask(plan, PlanRequest, events, years=20, budget=1e6)["interventions"]
    held = total_risk(2180 / 220 * 0.9)
    assert work["action"] == "replacement"
    assert work["discounted_risk_removed"] == approx(
        discounted([held - total_risk(eol_at(n)) for n in range(20)])
    )
