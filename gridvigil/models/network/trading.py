"""The optimisation in the risk trading model (NARA §9.1): at most one option for each asset."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gridvigil.models.samples import Floats
from gridvigil.models.wording import as_given

Indexes = NDArray[np.intp]
# At most this many assets are solved exactly. The clearest cases beyond them keep the relaxation's choice.
CORE_ASSETS = 400
_RELAXED_PER_CORE_ASSET = 10
# A plan that may be further than this from the best is solved whole, unless it has too many options.
_CLOSE_ENOUGH = 1e-3
MOST_OPTIONS = 10_000
# HiGHS takes a variable this close to 0 or 1 as whole, so a limit can be passed by as much of an option.
_TOLERANCE = 1e-6
_ROUNDING = 1e-12
# With more options than this, proving the last 0.001 % would use up the time limit, so it is not tried.
_FEW_OPTIONS = 200
_GAP = 1e-5
_MOST_CORE_GAP = 0.01
_INFEASIBLE = 2


class SolverUndecided(RuntimeError):
    """The solver found no set, and did not show that there is none."""


@dataclass(frozen=True)
class TradingProblem:
    """Maximise the chosen options' `value`, while each row of `uses` adds up to at most its limit."""

    # Each option's asset, numbered from 0.
    asset: Indexes
    value: Floats
    uses: Floats
    limits: Floats

    def among(self, options: Indexes, limits: Floats) -> Self:
        return type(self)(self.asset[options], self.value[options], self.uses[:, options], limits)

    def allows(self, chosen: Indexes) -> bool:
        rounding = _ROUNDING * np.abs(self.limits)
        return bool((self.uses[:, chosen].sum(axis=1) <= self.limits + rounding).all())


@dataclass(frozen=True)
class TradingSolution:
    chosen: Indexes
    # How far the best possible set may be above this one, as a share of it. 0 is proven best.
    gap: float


def choose(
    problem: TradingProblem, seconds: float, core_assets: int = CORE_ASSETS, most_options: int = MOST_OPTIONS
) -> TradingSolution | None:
    """None if no set meets the limits. Raises `SolverUndecided`."""
    # Drop options that exceed a budget on their own. The relaxation would buy a fraction of one, and
    # so misjudge the others.
    budgets = (problem.uses >= 0).all(axis=1)
    most = problem.limits[budgets] * (1 + _ROUNDING)
    fits = np.flatnonzero((problem.uses[budgets] <= most[:, np.newaxis]).all(axis=0))
    choice = _choose(problem.among(fits, problem.limits), seconds, core_assets, most_options)
    return choice and TradingSolution(fits[choice.chosen], choice.gap)


def _choose(
    problem: TradingProblem, seconds: float, core_assets: int, most_options: int
) -> TradingSolution | None:
    if not len(problem.value):
        nothing = np.empty(0, np.intp)
        return TradingSolution(nothing, 0.0) if problem.allows(nothing) else None
    unlimited = _best_of_each(problem.asset, problem.value)
    if problem.allows(unlimited):
        return TradingSolution(unlimited, 0.0)
    if len(np.unique(problem.asset)) <= core_assets:
        return _solve(problem, seconds)
    relaxed = _relax(problem, _RELAXED_PER_CORE_ASSET * core_assets)
    if relaxed is None:
        return None
    core = _solve_core(problem, *relaxed, seconds, core_assets)
    if core is None:
        return _solve(problem, seconds)
    if core.gap > _CLOSE_ENOUGH and len(problem.value) <= most_options:
        # A few large pieces of work make the relaxation a poor guide.
        with suppress(SolverUndecided):
            whole = _solve(problem, seconds)
            if whole and problem.value[whole.chosen].sum() >= problem.value[core.chosen].sum():
                return TradingSolution(whole.chosen, min(whole.gap, core.gap))
    return core


def _best_of_each(asset: Indexes, value: Floats) -> Indexes:
    order = np.lexsort((-value, asset))
    best = order[np.unique(asset[order], return_index=True)[1]]
    return np.sort(best[value[best] > 0])


def _scaled(problem: TradingProblem) -> tuple[Floats, Any, Floats, float]:
    """The costs, sparse rows and limits for the solver, and the factor that the costs were divided by.

    They are scaled because money spans many orders of magnitude, and the solver's tolerances are absolute.
    """
    from scipy import sparse

    count = len(problem.value)
    _, asset = np.unique(problem.asset, return_inverse=True)
    one_each = sparse.csr_array((np.ones(count), (asset, np.arange(count))))
    sizes = np.array([_typical(row) for row in problem.uses])
    rows = sparse.vstack([sparse.csr_array(problem.uses / sizes[:, np.newaxis]), one_each], format="csr")
    limits = np.concatenate([problem.limits / sizes, np.ones(one_each.shape[0])])
    size = _typical(problem.value)
    return -problem.value / size, rows, limits, size


def _typical(numbers: Floats) -> float:
    sizes = np.abs(numbers[numbers != 0])
    return float(np.sqrt(sizes.max() * np.median(sizes))) / 1000 if len(sizes) else 1.0


def _solve(problem: TradingProblem, seconds: float, gap: float = _GAP) -> TradingSolution | None:
    from scipy.optimize import Bounds, LinearConstraint, milp

    margins, exact = np.zeros(len(problem.limits)), len(problem.value) <= _FEW_OPTIONS
    for _ in range(4):
        tightened = TradingProblem(problem.asset, problem.value, problem.uses, problem.limits - margins)
        costs, rows, limits, _size = _scaled(tightened)
        found = milp(
            costs,
            constraints=LinearConstraint(rows, ub=limits),
            integrality=np.ones(len(costs), int),
            bounds=Bounds(0, 1),
            options={"time_limit": seconds, "mip_rel_gap": 1e-9 if exact else gap},
        )
        if found.status == _INFEASIBLE:
            return None
        if found.x is None:
            raise SolverUndecided(f"the solver found no plan in {as_given(seconds)} s")
        chosen = np.flatnonzero(found.x > 0.5)
        if problem.allows(chosen):
            return TradingSolution(chosen, 0.0 if found.success and exact else float(found.mip_gap or 0.0))
        over = problem.uses[:, chosen].sum(axis=1) - problem.limits
        margins += np.where(over > 0, over + margins + _TOLERANCE * np.abs(problem.uses).max(axis=1), 0)
    raise SolverUndecided("the solver could not keep to the limits")


def _relax(problem: TradingProblem, count: int) -> tuple[Floats, Floats, float] | None:
    """With fractions allowed: each option's share, its value net of what it uses, and the total.

    The solver's time grows faster than the fleet. So a sample of `count` assets gives a first price for each
    limit, and only the assets whose choice is unclear at those prices are solved for. That is tried with
    ever more of them, until the prices that come out leave every other choice as it was.
    """
    assets = problem.asset.max() + 1
    step = assets // count
    sample = np.flatnonzero(problem.asset % max(step, 1) == 0)
    first = _linear(problem.among(sample, problem.limits / step)) if step > 1 else None
    net = problem.value - first[1] @ problem.uses if first else problem.value
    # A price moves each asset's choice in proportion to its size.
    size = np.full(assets, _ROUNDING)
    np.maximum.at(size, problem.asset, np.abs(problem.value))
    while True:
        shares = np.zeros(len(net))
        shares[_best_of_each(problem.asset, net)] = 1.0
        free, fixed = _unclear(problem, shares, net / size[problem.asset], count)
        found = _linear(problem.among(free, problem.limits - problem.uses[:, fixed].sum(axis=1)))
        if found:
            shares[free], prices = found
            net = problem.value - prices @ problem.uses
            # No set can be worth more than this, whatever the prices.
            bound = float(net[_best_of_each(problem.asset, net)].sum() + prices @ problem.limits)
            if count >= assets or bound - problem.value @ shares <= _TOLERANCE * abs(bound):
                return shares, net, bound
        elif count >= assets:
            return None
        count *= 2


def _linear(problem: TradingProblem) -> tuple[Floats, Floats] | None:
    """Each option's share, and what one more unit of each limit would be worth."""
    from scipy.optimize import linprog

    if not len(problem.value):
        return None
    costs, rows, limits, size = _scaled(problem)
    found = linprog(costs, A_ub=rows, b_ub=limits, method="highs-ipm", options={"presolve": False})
    if found.status == _INFEASIBLE:
        return None
    if not found.success or found.x is None:
        raise SolverUndecided(f"the solver failed: {found.message}")
    sizes = np.array([_typical(row) for row in problem.uses])
    return found.x, np.maximum(-found.ineqlin.marginals[: len(sizes)] * size / sizes, 0.0)


def _unclear(problem: TradingProblem, shares: Floats, net: Floats, count: int) -> tuple[Indexes, Indexes]:
    """The options of the assets whose second choice is nearest their first, and the others' first choices."""
    taken, assets = shares > 1 - _TOLERANCE, problem.asset.max() + 1
    first = np.zeros(assets)
    first[problem.asset[taken]] = net[taken]
    # Doing nothing nets 0, and is another choice for each asset that has one taken.
    regret = np.full(assets, np.inf)
    regret[problem.asset[taken]] = net[taken]
    np.minimum.at(regret, problem.asset[~taken], first[problem.asset[~taken]] - net[~taken])
    regret[problem.asset[~taken & (shares > _TOLERANCE)]] = -np.inf
    is_free = np.isin(problem.asset, np.argsort(regret, kind="stable")[:count])
    return np.flatnonzero(is_free), np.flatnonzero(taken & ~is_free)


def _solve_core(
    problem: TradingProblem, shares: Floats, net: Floats, bound: float, seconds: float, core_assets: int
) -> TradingSolution | None:
    """Solves exactly for the assets whose second choice is nearly as good as their first."""
    free, fixed = _unclear(problem, shares, net, core_assets)
    left = problem.limits - problem.uses[:, fixed].sum(axis=1)
    # It is the whole plan that must be near its best, and these assets may be a small part of that.
    part = max(abs(float(problem.value[free] @ shares[free])), _TOLERANCE)
    core = _solve(problem.among(free, left), seconds, min(_GAP * max(abs(bound) / part, 1.0), _MOST_CORE_GAP))
    if core is None:
        return None
    chosen = np.sort(np.concatenate([fixed, free[core.chosen]]))
    value = float(problem.value[chosen].sum())
    return TradingSolution(chosen, max(bound - value, 0.0) / max(abs(value), abs(bound), _TOLERANCE))
