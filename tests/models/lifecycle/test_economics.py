import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridvigil.calibration.loader import load_profile, profile_with
from gridvigil.models.lifecycle.economics import decide, keeping_costs
from gridvigil.models.lifecycle.failure import SiteExposure, failure_cost
from gridvigil.models.lifecycle.reliability import UnitLife
from gridvigil.models.lifetimes import EffectiveAge, wear

PRICE, FAILURE, RATE = 1e6, 5e6, 0.035


def life(age, profile=None):
    profile = profile or load_profile()
    return UnitLife(age, EffectiveAge(age), profile.lifetimes["transformer"], profile.life_cycle)


def survival(age):
    return math.exp(-((age / 1e5) ** 0.4) - 0.001 * age - (age / 118) ** 2.7)


def eac_by_the_reports_steps(age, years, outlay):
    cost, service = outlay, 0
    for k in range(1, years + 1):
        began, ended = survival(age + k - 1) / survival(age), survival(age + k) / survival(age)
        cash = PRICE * (0.003 + 0.03 * ((age + k) / 50) ** 1.7 + 0.05 * (age + k in (20, 40)))
        cost += (cash * began + FAILURE * (began - ended)) / (1 + RATE) ** k
        service += began / (1 + RATE) ** k
    return cost / service


def test_the_three_parts_of_the_life_distribution_multiply():
    assert life(0).reliability(np.array([0, 1, 30, 90.0])) == approx(
        [survival(age) for age in (0, 1, 30, 90)]
    )


def test_a_new_units_optimum_is_its_least_eac():
    eacs = [eac_by_the_reports_steps(0, years, PRICE) for years in range(1, 100)]
    decision = decide(life(30), PRICE, FAILURE, RATE)
    assert (decision.new_eac, decision.new_optimum_age_years) == (
        approx(min(eacs)),
        eacs.index(min(eacs)) + 1,
    )


def test_spending_the_limit_makes_the_old_unit_as_dear_as_a_new_one():
    decision = decide(life(30), PRICE, FAILURE, RATE)
    eacs = [eac_by_the_reports_steps(30, years, decision.spend_limit) for years in range(1, 70)]
    assert decision.advice == "keep"
    assert (min(eacs), eacs.index(min(eacs)) + 1) == (approx(decision.new_eac), decision.years_to_optimum)


def test_a_unit_dearer_to_run_than_a_new_one_is_worth_no_repair():
    decision = decide(life(90), PRICE, FAILURE, RATE)
    assert eac_by_the_reports_steps(90, 1, 0) > decision.new_eac
    assert (decision.advice, decision.spend_limit, decision.years_to_optimum) == ("replace now", 0, 0)


def test_a_constant_hazard_gives_the_closed_form():
    flat = profile_with(
        {
            "lifetimes": {"transformer": {"shape": 1, "scale_years": 10}},
            "life_cycle": {
                "infant_mortality": {"shape": 1, "scale_years": 100},
                "costs": {"refurbishment_share": 0, "corrective_share": 0},
            },
        }
    )
    chance = 1 - math.exp(-0.111)
    decision = decide(life(30, flat), PRICE, FAILURE, RATE)
    assert decision.new_eac == approx(PRICE * (RATE + chance) + 0.003 * PRICE + chance * FAILURE)
    # With no memory, an old unit is worth exactly a new one.
    assert decision.spend_limit == approx(PRICE)


@pytest.mark.parametrize("shape", [0.6, 1])
@pytest.mark.parametrize("scale", [5, 118])
def test_a_constant_or_falling_hazard_is_run_to_failure(shape, scale):
    profile = profile_with({"lifetimes": {"transformer": {"shape": shape, "scale_years": scale}}})
    decision = decide(life(30, profile), PRICE, FAILURE, RATE)
    assert (decision.advice, decision.years_to_optimum, decision.new_optimum_age_years) == (
        "run to failure",
        None,
        None,
    )


@pytest.mark.parametrize(("spare", "days", "first"), [(True, 30, 0.1), (False, 270, 0.3)])
def test_a_second_failure_cuts_supply_for_half_the_outage(spare, days, first):
    cost = failure_cost(PRICE, spare, SiteExposure(0.01, 20, 0, 1000), load_profile().life_cycle)
    second = 0.3 * PRICE + 20 * 1000 * 24 * days / 2
    assert cost.total == approx(first * PRICE + (1 - math.exp(-0.01 * days / 365.25)) * second)


@given(st.floats(0, 140), st.floats(0, 0.05), st.floats(0, 0.05))
def test_worse_condition_never_raises_the_spend_limit(age, excess, more):
    profile = load_profile()
    ageing, tables = profile.lifetimes["transformer"], profile.life_cycle
    better, worse = (
        UnitLife(age, wear(age, e, ageing, tables.condition), ageing, tables) for e in (excess, excess + more)
    )
    assert (
        decide(worse, PRICE, FAILURE, RATE).spend_limit
        <= decide(better, PRICE, FAILURE, RATE).spend_limit + 1e-3
    )
    assert np.isfinite(keeping_costs(worse, 0, PRICE, FAILURE, RATE).eac).all()


def test_condition_moves_a_unit_to_the_age_with_that_much_more_hazard():
    profile = load_profile()
    worn = wear(40, 0.005, profile.lifetimes["transformer"], profile.life_cycle.condition)
    assert 2.7 / 118 * ((worn.effective_age_years / 118) ** 1.7 - (40 / 118) ** 1.7) == approx(0.005)
