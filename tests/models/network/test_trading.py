from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridvigil.models.network.trading import TradingProblem, _relax, choose

# An option's cost, the risk that it removes overall and in the target year for each pound, and its year.
OPTIONS = st.tuples(
    st.builds(lambda figures, power: figures * 10**power, st.integers(100, 999), st.integers(1, 4)),
    st.floats(0.1, 10),
    st.floats(0.1, 10),
    st.integers(0, 1),
)


def large_fleet():
    """The options of 60 assets: too many for a failure to be worth shrinking."""
    random = np.random.default_rng(1)
    counts = random.integers(1, 4, 60)
    cost = np.round(10 ** random.uniform(3, 7, counts.sum()))
    removed, then = (10 ** random.uniform(-1, 1, len(cost)) for _ in range(2))
    options = np.column_stack([cost, removed, then, random.integers(0, 2, len(cost))])
    return np.split(options, counts.cumsum()[:-1])


def problem_of(options_by_asset, kind):
    asset = np.repeat(np.arange(len(options_by_asset)), [len(options) for options in options_by_asset])
    cost, removed_share, then_share, year = np.concatenate(options_by_asset, dtype=float).T
    removed, then = cost * removed_share, cost * then_share
    budget, target = cost.sum() / 5, then.sum() / 4
    value, uses, limits = {
        "budget": (removed, [cost], [budget]),
        "target": (-cost, [-then], [-target]),
        "both": (-cost, [cost, -then], [budget, -target]),
        "annual": (removed, [cost * (year == 0), cost * (year == 1)], [budget / 2] * 2),
    }[kind]
    return TradingProblem(asset, value, np.array(uses), np.array(limits))


def brute_force(problem):
    options = [[None, *np.flatnonzero(problem.asset == each)] for each in np.unique(problem.asset)]
    sets = ([index for index in picks if index is not None] for picks in product(*options))
    allowed = (s for s in sets if (problem.uses[:, s].sum(axis=1) <= problem.limits).all())
    return max((problem.value[s].sum() for s in allowed), default=None)


def value_of(problem, choice):
    assert len(set(problem.asset[choice.chosen])) == len(choice.chosen)
    assert (problem.uses[:, choice.chosen].sum(axis=1) <= problem.limits).all()
    return problem.value[choice.chosen].sum()


KINDS = ["budget", "target", "both", "annual"]


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(st.lists(st.lists(OPTIONS, min_size=1, max_size=3), min_size=6, max_size=6))
def test_the_solver_finds_what_brute_force_finds(kind, options_by_asset):
    problem = problem_of(options_by_asset, kind)
    best, choice = brute_force(problem), choose(problem, 10)
    if best is None:
        assert choice is None
    else:
        assert (value_of(problem, choice), choice.gap) == (pytest.approx(best, rel=1e-9), 0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_fleets_plan_is_within_its_stated_gap_of_the_best(kind):
    problem = problem_of(large_fleet(), kind)
    best = value_of(problem, choose(problem, 30))
    core = choose(problem, 30, core_assets=15, most_options=0)
    assert -1e-9 <= (best - value_of(problem, core)) / abs(best) <= core.gap + 1e-9
    assert value_of(problem, choose(problem, 30, core_assets=15)) == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [1, 7, 25])
def test_a_relaxation_that_starts_from_a_few_assets_ends_where_one_of_them_all_does(kind, count):
    problem = problem_of(large_fleet(), kind)
    one_each = problem.asset == np.arange(60)[:, np.newaxis]
    whole = linprog(-problem.value, np.vstack([problem.uses, one_each]), [*problem.limits, *[1] * 60])
    shares, _, bound = _relax(problem, count)
    assert (bound, problem.value @ shares) == pytest.approx((-whole.fun,) * 2, rel=1e-5)
    assert (problem.uses @ shares <= problem.limits + 1e-6 * np.abs(problem.limits)).all()
    impossible = TradingProblem(problem.asset, problem.value, -np.abs(problem.uses[:1]), np.array([-1e15]))
    assert _relax(impossible, count) is None


def test_work_that_no_years_budget_can_hold_does_not_spoil_the_plan():
    cost = np.array([1000.0] + [10] * 30)
    problem = TradingProblem(
        np.arange(31), np.array([1e6, *range(1, 31)]), cost[np.newaxis], np.array([100.0])
    )
    choice = choose(problem, 10, core_assets=3, most_options=0)
    assert (choice.chosen.tolist(), choice.gap) == (list(range(21, 31)), pytest.approx(0, abs=1e-9))


def test_the_best_set_is_not_the_top_of_the_ranking():
    problem = TradingProblem(
        np.arange(3), np.array([70.0, 50, 50]), np.array([[60.0, 50, 50]]), np.array([100.0])
    )
    assert choose(problem, 10).chosen.tolist() == [1, 2]


@pytest.mark.parametrize(("budget", "count"), [(3e8, 3), (3e8 - 0.01, 2), (0, 0)])
def test_a_budget_is_never_passed_by_a_rounding_error(budget, count):
    problem = TradingProblem(np.arange(9), np.ones(9), np.full((1, 9), 1e8), np.array([budget]))
    assert len(choose(problem, 10).chosen) == count
