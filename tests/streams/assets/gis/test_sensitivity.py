"""The sensitivity of a bay's treatments to the discount rate and the price of arresters."""

from pytest import approx

from tests.support.assessing import assess
from tests.support.gis import published_bay


def outcome(**options):
    work = {"restores": ["all"], "duration_months": 6}
    events = published_bay("Line1A", treatments={name: work | each for name, each in options.items()})
    return assess(events, as_of="2019-01-01")


def cases(**options):
    return outcome(**options)["assets"]["Line1A"]["treatment_sensitivity"]


def test_a_low_rate_can_change_the_best_option():
    # A million in 20 years is worth 258,419 at 7 %, 124,034 at 11 % and 86,782 at 13 %.
    found = cases(now={"cost": 400_000}, later={"cost": 200_000, "later_costs": [{"year": 20, "cost": 1e6}]})
    assert [case["best_treatment"] for case in found] == ["now", "later", "later"]
    costs = [each["present_cost"] for case in found for each in case["treatments"] if each["name"] == "later"]
    assert costs == approx([458_419, 324_034, 286_782], abs=1)


def test_dearer_arresters_raise_later_payments_too_and_can_move_the_cost_code():
    later = [{"year": 15, "cost": 30_000, "arrester_cost": 20_000}]
    found = cases(only={"cost": 100_000, "arrester_cost": 25_000, "later_costs": later})
    given, tripled = (case["treatments"][0] for case in found if case["rate"] == 0.11)
    # 1.11 ** -15 is 0.209004. Table 6.1's code 3 ends at 200,000 USD, which is 152,000 GBP.
    assert (given["present_cost"], given["cost_code"]) == (approx(106_270, abs=1), 3)
    assert (tripled["present_cost"], tripled["cost_code"]) == (approx(164_630, abs=1), 4)


def test_a_free_option_or_none_has_nothing_to_compare_with():
    found = cases(free={"cost": 0}, paid={"cost": 5})
    assert [each["above_cheapest"] for each in found[0]["treatments"]] == [None, None]
    assert cases() == []


def test_arresters_that_cost_more_than_their_treatment_are_rejected():
    (rejection,) = outcome(odd={"cost": 5, "arrester_cost": 6})["rejected"]
    assert "odd" in rejection["reason"] and "arrester_cost is a part of cost" in rejection["reason"]
