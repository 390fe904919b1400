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
# A plan that may be further than this from the best is solved whole, unless it has too many options.
_CLOSE_ENOUGH = 1e-3
MOST_OPTIONS = 10_000
# HiGHS takes a variable this close to 0 or 1 as whole, so a limit can be passed by as much of an option.
_TOLERANCE = 1e-6
_ROUNDING = 1e-12
# With more options than this, proving the last 0.001 % would use up the time limit, so it is not tried.
_FEW_OPTIONS = 200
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
    relaxed = _relax(problem)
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


def _solve(problem: TradingProblem, seconds: float) -> TradingSolution | None:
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
            options={"time_limit": seconds, "mip_rel_gap": 1e-9 if exact else 1e-5},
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


def _relax(problem: TradingProblem) -> tuple[Floats, Floats, float] | None:
    """With fractions allowed: each option's share, its value net of what it uses, and the total."""
    from scipy.optimize import linprog

    costs, rows, limits, size = _scaled(problem)
    found = linprog(costs, A_ub=rows, b_ub=limits, method="highs-ipm", options={"presolve": False})
    if found.status == _INFEASIBLE:
        return None
    if not found.success or found.x is None or found.fun is None:
        raise SolverUndecided(f"the solver failed: {found.message}")
    shared = len(problem.limits)
    net = -costs + rows[:shared].T @ found.ineqlin.marginals[:shared]
    return found.x, net * size, -found.fun * size


def _solve_core(
    problem: TradingProblem, shares: Floats, net: Floats, bound: float, seconds: float, core_assets: int
) -> TradingSolution | None:
    """Solves exactly for the assets whose second choice is nearly as good as their first."""
    taken, assets = shares > 1 - _TOLERANCE, problem.asset.max() + 1
    first = np.zeros(assets)
    first[problem.asset[taken]] = net[taken]
    # Doing nothing nets 0, and is another choice for each asset that has one taken.
    regret = np.full(assets, np.inf)
    regret[problem.asset[taken]] = net[taken]
    np.minimum.at(regret, problem.asset[~taken], first[problem.asset[~taken]] - net[~taken])
    regret[problem.asset[~taken & (shares > _TOLERANCE)]] = -np.inf
    is_free = np.isin(problem.asset, np.argsort(regret, kind="stable")[:core_assets])
    free, fixed = np.flatnonzero(is_free), np.flatnonzero(taken & ~is_free)
    left = problem.limits - problem.uses[:, fixed].sum(axis=1)
    core = _solve(problem.among(free, left), seconds)
    if core is None:
        return None
    chosen = np.sort(np.concatenate([fixed, free[core.chosen]]))
    value = float(problem.value[chosen].sum())
    return TradingSolution(chosen, max(bound - value, 0.0) / max(abs(value), abs(bound), _TOLERANCE))
