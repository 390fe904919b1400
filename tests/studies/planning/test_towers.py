"""A tower's minimum EoL moves in its forecast as it does from one assessment to the next."""

import math

import pytest
from pytest import approx

from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.requests import ForecastRequest
from tests.support import planning
from tests.support.assessing import assess

TODAY = planning.TODAY
WORN_LEGS = {"legs_wear": "some", "bracing_wear": "none", "crossarms_wear": "none"}


def tower(age, **found):
    registered = {"type": "tower", "installed": f"{2024 - age}-06-01"}
    return [
        {"asset": "A", "kind": "asset", "time": "2000-01-01", **registered},
        {"asset": "A", "kind": "inspection", "time": TODAY, **found},
    ]


def assessed(events, years=0):
    return assess(events, f"{2024 + years}-06-01")["assets"]["A"]


def test_worn_legs_set_the_towers_eol_from_the_year_that_they_reach_the_override():
    # The legs score 4, and age at the rate of steel with a life of 80 years. So they pass 5.5 after 10.6.
    eols = [year["eol"] for year in assessed(tower(15, **WORN_LEGS))["forecast"]]
    assert eols[10] < 4
    assert eols[11:31] == approx([4 * math.exp(math.log(11) / 80 * n) for n in range(11, 31)])


@pytest.mark.parametrize(
    ("age", "found", "years"),
    [
        (15, WORN_LEGS, 20),
        (15, WORN_LEGS, 40),
        (35, {"legs_wear": "some"}, 15),
        (85, {"excavated_rating": 3, **WORN_LEGS, "legs_wear": "none"}, 14),
        (75, {"foundation_result": 2, **WORN_LEGS, "legs_wear": "none"}, 12),
    ],
)
def test_the_forecast_has_the_minimum_of_a_later_assessment(age, found, years):
    events = tower(age, **found)
    today, later = assessed(events), assessed(events, years)
    assert today["eol"] < max(part["eol"] for part in today["components"].values())
    assert later["eol"] == max(part["eol"] for part in later["components"].values())
    assert today["forecast"][years]["eol"] == approx(later["eol"], rel=1e-3)
    network = planning.ask(forecast, ForecastRequest, events)
    assert network["years"][years]["risk"]["total"] == approx(later["risk"]["total"], rel=3e-3)


def test_age_alone_sets_no_minimum():
    asset = assessed(tower(40)[:1])
    assert asset["components"]["steelwork"]["eol"] == 5.5
    assert asset["forecast"][5]["eol"] < 4
