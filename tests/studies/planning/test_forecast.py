import json
from functools import partial
from pathlib import Path

import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

from gridvigil.calibration.loader import load_profile
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.requests import ForecastRequest
from gridvigil.studies.request import QuestionError
from tests.support import planning
from tests.support.assessing import assess
from tests.support.nara import ARCING
from tests.support.planning import TODAY, discounted, eol_at, financial_risk, rates, reactor, total_risk

ask = partial(planning.ask, forecast, ForecastRequest)


def totals(result):
    return [year["risk"]["total"] for year in result["years"]]


def example(name):
    return [json.loads(line) for line in (Path("examples") / name).read_text().splitlines()]


def bay_growth(failures_per_year, years):
    life = load_profile().gis.failure.life
    curve = norm(life.mean_years, life.deviation_years)

    def hazard(age):
        return curve.pdf(age) / curve.sf(age)

    age = brentq(lambda age: hazard(age) - failures_per_year, -50, 100)
    return hazard(age + years) / failures_per_year


def test_network_risk_is_the_sum_of_its_assets_as_they_age():
    result = ask([reactor("A", 20, site="X"), reactor("B", 12, replacement_cost=3e6)], by="site")
    by_hand = [total_risk(eol_at(20 + n)) + total_risk(eol_at(12 + n), 3e6) for n in range(41)]
    assert totals(result) == approx(by_hand)
    assert result["discounted_risk"] == approx(discounted(by_hand[:40]))
    last = result["years"][40]
    assert last["year"] == 2064
    assert last["risk"]["financial"] == approx(financial_risk(15) + financial_risk(eol_at(52), 3e6))
    assert last["failures"] == approx(sum(rates(15)) + sum(rates(eol_at(52))))
    assert {g["name"]: g["risk"][40] for g in result["groups"]}["X"] == approx(total_risk(15))
    # EoL 7 comes at an age of 40 ln 14 / ln 11 = 44.02.
    assert [result["years"][n]["assets_at_end_of_life"] for n in (24, 25, 32, 33)] == [0, 1, 1, 2]


def test_every_class_agrees_with_its_own_assessment_and_gis_bays_age_apart_from_the_lead_assets():
    events = example("nara-fleet.jsonl") + example("network.jsonl") + example("gis.jsonl")
    result, assessed = ask(events, "2026-01-01"), assess(events, "2026-01-01")
    at_risk = [asset for asset in assessed["assets"].values() if asset.get("risk")]
    lead = [sum(a["forecast"][n]["risk"]["total"] for a in at_risk if a.get("forecast")) for n in range(41)]
    assert [year["lead_asset_risk"]["total"] for year in result["years"]] == approx(lead)
    bays = [asset for asset in at_risk if asset["type"] == "gis_bay"]
    of_bays = [
        sum(bay["risk"]["total"] * bay_growth(bay["pof"]["total"], n) for bay in bays) for n in range(41)
    ]
    assert totals(result) == approx([a + b for a, b in zip(lead, of_bays, strict=True)])
    assert totals(result)[0] == approx(assessed["network"]["risk"]["total"])
    assert (result["assets"]["ageing"], result["assets"]["held_at_todays_risk"]) == (len(at_risk), 0)
    assert any("GIS bays age" in note and "assumed" in note for note in result["notes"])


def test_a_bay_that_is_replaced_later_starts_its_curve_then():
    events = [each for each in example("gis.jsonl") if each["asset"] == "Line1A"]
    work = {"asset": "Line1A", "action": "replacement"}
    later = ask(events, plan=[work | {"year": 2030}])
    new = ask([*events, work | {"kind": "intervention", "time": TODAY}])
    assert totals(later["with_plan"]) == approx(totals(later)[:6] + totals(new)[:35])


def test_an_asset_with_no_risk_is_named_and_a_retired_one_is_gone():
    result = ask([reactor("A"), reactor("B", None), reactor("C", retired=True)])
    assert totals(result)[0] == approx(total_risk(eol_at(20)))
    assert result["assets"]["examples_without_risk"] == ["B"]
    assert "(B)" in result["notes"][0]
    with pytest.raises(QuestionError, match="what B is missing"):
        ask([reactor("B", None)])


def test_a_replaced_asset_starts_its_life_in_the_year_of_the_work():
    result = ask([reactor("A")], years=70, plan=[{"asset": "A", "action": "replacement", "year": 2049}])
    planned = result["with_plan"]
    by_hand = [total_risk(eol_at(20 + n if n < 25 else n - 25)) for n in range(71)]
    assert totals(planned) == approx(by_hand)
    assert planned["groups"][0]["risk"] == approx(by_hand)
    assert planned["years"][25]["cost"] == planned["cost"] == 1e6
    assert planned["years"][30]["assets_at_end_of_life"] == 0
    assert planned["discounted_cost"] == approx(1e6 / 1.035**25)
    assert planned["discounted_risk_removed"] == approx(
        discounted([total_risk(eol_at(20 + n)) - by_hand[n] for n in range(70)])
    )


def test_refurbishment_clears_the_evidence_and_leaves_the_age():
    gassing = [reactor("A"), {"asset": "A", "kind": "dga", "time": TODAY, **ARCING}]
    result = ask(gassing, plan=[{"asset": "A", "action": "refurbishment", "year": 2029}])
    assert totals(result["with_plan"])[:5] == approx(totals(result)[:5])
    assert totals(result["with_plan"])[5:] == approx([total_risk(eol_at(20 + n)) for n in range(5, 41)])


@pytest.mark.parametrize("age", [0, 20, 60])
def test_work_that_clears_nothing_removes_no_risk_however_late(age):
    result = ask([reactor("A", age)], years=60, plan=[{"asset": "A", "action": "maintenance", "year": 2054}])
    assert totals(result["with_plan"]) == approx(totals(result))
    assert "No cost is known" in result["notes"][0]


def test_work_that_clears_good_results_leaves_the_age_alone_to_score_and_says_so():
    clean = {"asset": "A", "kind": "oil", "time": TODAY, "moisture_pct": 3, "acidity_mg_koh_g": 0.01}
    events = [reactor("A", 36), clean | {"breakdown_kv": 80}]
    result = ask(events, plan=[{"asset": "A", "action": "refurbishment"}])
    assert totals(result)[10] < totals(ask(events[:1]))[10]
    assert totals(result["with_plan"]) == approx(totals(ask(events[:1])))
    assert any("raises the risk of A" in note for note in result["notes"])


def test_a_new_tap_changer_leaves_the_tank_to_age():
    transformer = reactor("A", type="transformer", tap_changer_installed="1960-01-01")
    result = ask([transformer], plan=[{"asset": "A", "action": "replacement", "component": "tap_changer"}])
    assert totals(result["with_plan"]) == approx([total_risk(eol_at(20 + n)) for n in range(41)])
    assert totals(result)[0] == approx(total_risk(5.5))


def test_retirement_and_a_stated_risk_take_effect_from_their_year():
    plan = [
        {"asset": "A", "action": "repair", "year": 2025, "risk_after": 500},
        {"asset": "A", "action": "retirement", "year": 2027},
        {"asset": "A", "action": "replacement", "year": 2090},
    ]
    result = ask([reactor("A")], years=3, plan=plan)
    assert totals(result["with_plan"]) == approx([total_risk(eol_at(20)), 500, 500, 0])
    assert "left out: 1 of 3" in result["notes"][0]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ([{"asset": "Z", "place": "plan.csv line 2"}], "plan.csv line 2: replacement of Z: there is no such"),
        ([{"year": 2020}], "2020 is outside the years 2024-2064"),
        ([{"component": "tap_changer"}], "no component 'tap_changer', only main_tank"),
        ([{}, {"year": 2024}], "listed twice"),
        ([{"action": "retirement"}, {"year": 2030}], "has retired it"),
        ([{"asset": "B"}], "no risk to reduce, for want of installed"),
        ([{"asset": "Line1A", "component": "G7"}], "no component 'G7', only G0"),
        ([{"asset": "C", "action": "oil_treatment"}], "give its risk_after"),
    ],
)
def test_a_plan_that_cannot_be_carried_out_is_refused(plan, words):
    works = [{"asset": "A", "action": "replacement", **work} for work in plan]
    of_unknown_age = [reactor("C", None), {"asset": "C", "kind": "dga", "time": TODAY, **ARCING}]
    with pytest.raises(QuestionError, match=words):
        ask([reactor("A"), reactor("B", None), *of_unknown_age, *example("gis.jsonl")], plan=works)
