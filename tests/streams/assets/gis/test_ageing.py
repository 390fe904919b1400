"""A bay's place on the life curve of Purnomoadi 2020, §2.2.1, and its failure rate after work."""

import random

import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

from gridvigil.calibration.loader import load_profile
from gridvigil.models.gis.ageing import effective_age_years, growth, hazard
from tests.support.arithmetic import Calculator
from tests.support.assessing import assess
from tests.support.gis import published_bay

LIFE = load_profile().gis.failure.life
# Table 2.4: an indoor 150 kV bay.
AVERAGE = 0.0036


def rate_at(age):
    return norm.pdf(age, 44, 13.4) / norm.sf(age, 44, 13.4)


def aged(rate, years):
    return rate_at(brentq(lambda age: rate_at(age) - rate, -50, 200) + years)


def line(as_of, *events, **work):
    done = {"asset": "Line1A", "kind": "intervention", "time": "2019-01-01", **work}
    asset = assess([*published_bay("Line1A"), done, *events], as_of=as_of)["assets"]["Line1A"]
    Calculator(load_profile()).check(asset)
    return asset


def test_the_curve_has_the_hazards_that_the_thesis_quotes():
    assert (round(hazard(10, LIFE), 4), round(hazard(20, LIFE), 3), round(hazard(30, LIFE), 2)) == (
        0.0012,
        0.006,
        0.02,
    )


def test_any_rate_grows_from_itself_along_the_curve_and_a_worse_bay_stays_worse():
    draw = random.Random(1)
    for _ in range(20):
        better, worse = sorted(10 ** draw.uniform(-4, -0.4) for _ in range(2))
        low, high = (rate * growth(effective_age_years(rate, LIFE), 40, LIFE) for rate in (better, worse))
        assert (low[0], low[17]) == (better, approx(aged(better, 17)))
        assert (low < high).all() and (low[:-1] < low[1:]).all()


def test_a_rate_far_beyond_the_curve_still_grows_by_a_finite_amount():
    assert 1 < growth(effective_age_years(1e4, LIFE), 100, LIFE)[-1] < 1.001


@pytest.mark.parametrize(("action", "factor"), [("replacement", 0.1), ("refurbishment", 0.3)])
def test_a_renewed_bay_starts_at_the_index_of_table_6_4_and_ages_until_it_is_average(action, factor):
    new, later, old = (line(day, action=action) for day in ("2019-01-01", "2023-01-01", "2045-01-01"))
    assert (new["health_index"], new["pof"]["total"]) == (None, approx(factor * AVERAGE))
    assert later["pof"]["total"] == approx(aged(factor * AVERAGE, 4))
    assert old["pof"]["total"] == approx(AVERAGE)
    assert any("left what is unmeasured at index" in note for note in new["assumed"])


@pytest.mark.parametrize(("purity_pct", "factor"), [(99.9, 0.1), (90, 10)])
def test_one_reading_of_a_new_bay_counts_only_if_it_is_bad(purity_pct, factor):
    reading = {"asset": "Line1A", "kind": "sf6", "time": "2019-01-01T12:00:00Z", "purity_pct": purity_pct}
    new = line("2019-01-01T13:00:00Z", reading, action="replacement")
    assert new["pof"]["total"] == approx(factor * AVERAGE)


def test_a_bay_whose_only_readings_were_cleared_keeps_an_average_risk():
    events = [
        {"kind": "asset", "time": "2018-01-01", "type": "gis_bay", "voltage_kv": 150, "indoor": True},
        {"kind": "sf6", "time": "2018-01-02", "purity_pct": 90},
        {"kind": "intervention", "time": "2018-01-03", "action": "sf6_treatment"},
    ]
    events = [{"asset": "B", **each} for each in events]
    assert assess(events, "2019-01-01")["assets"]["B"]["pof"]["total"] == approx(AVERAGE)
    assert assess(events[::2], "2019-01-01")["assets"]["B"]["pof"] is None
