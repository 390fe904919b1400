"""The best set of work within a request's budgets, or for its risk target."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from gridvigil.models.network.trading import SolverUndecided, TradingProblem, choose
from gridvigil.models.samples import Floats
from gridvigil.models.wording import money
from gridvigil.studies.planning.choice.candidates import Appraisal, Candidate
from gridvigil.studies.planning.choice.options import WorkOption, done_together
from gridvigil.studies.planning.requests import PlanRequest
from gridvigil.studies.progress import report_progress
from gridvigil.studies.request import QuestionError
from gridvigil.system.quiet_stdout import quiet_stdout

Objective = Literal["most_risk_removed", "least_cost", "most_net_benefit"]
# Jobs that go to the solver singly may remove less together. It is then asked again, for that much more.
_MOST_TRIES = 8
_ROUNDING_SHARE = 1e-9


class BestSet(NamedTuple):
    # With the included work. Their benefits add up to that of the whole set.
    jobs: list[Candidate]
    gap: float

    @property
    def removed_in_target_year(self) -> float:
        return math.fsum(job.removed_in_target_year for job in self.jobs)


def objective_of(request: PlanRequest) -> Objective:
    if request.risk_target is not None:
        return "least_cost"
    limited = request.budget is not None or request.annual_budget is not None
    return "most_risk_removed" if limited else "most_net_benefit"


class WorkChoice:
    """The methods raise `QuestionError`."""

    def __init__(
        self,
        options: Sequence[WorkOption],
        included: Sequence[Candidate],
        request: PlanRequest,
        appraisal: Appraisal,
    ) -> None:
        self._options, self._included, self._request, self._appraisal = options, included, request, appraisal
        numbers: dict[str, int] = {}
        self._group = np.array([numbers.setdefault(each.group, len(numbers)) for each in options], np.intp)
        columns = np.array([each[2:] for each in options], float).reshape(-1, 5).T
        cost, self._discounted_cost, _, self._in_target_year, self._confirmed = columns
        # What each option takes of each budget, and what the included work leaves of it.
        self._budgets = []
        if request.budget is not None:
            self._budgets.append((cost, self._left_of(request.budget, included, "the budget")))
        if request.annual_budget is not None:
            every = (*included, *(job for each in options for job in each.jobs))
            for year in sorted({job.year for job in every}):
                then = np.array([sum(job.cost for job in each.jobs if job.year == year) for each in options])
                spent = [job for job in included if job.year == year]
                words = f"the budget for {appraisal.horizon.first_year + year}"
                self._budgets.append((then, self._left_of(request.annual_budget, spent, words)))

    def best(self, risk_without_work: float) -> BestSet:
        """The risk is that of the target year."""
        report_progress("Choosing the best set", 0, None)
        if self._request.risk_target is not None:
            return self._for_target(risk_without_work, self._request.risk_target)
        # The small cost term prefers the cheaper of two sets that remove the same risk.
        weight = 1e-7 if objective_of(self._request) == "most_risk_removed" else 1.0
        found = self._solve(self._confirmed - weight * self._discounted_cost)
        assert found, "doing nothing is within every budget"
        return found

    def _for_target(self, without_work: float, target: float) -> BestSet:
        wanted, rounding = without_work - target, _ROUNDING_SHARE * without_work
        given = BestSet(list(done_together(self._included, self._appraisal)), 0.0)
        to_remove = wanted - given.removed_in_target_year
        for tries in range(_MOST_TRIES):
            if (found := self._solve(-self._discounted_cost, to_remove)) is None:
                break
            if (short := wanted - found.removed_in_target_year) <= rounding:
                return found
            to_remove += short * 2**tries
        nearest = self._solve(self._in_target_year) or given
        if wanted - nearest.removed_in_target_year <= rounding:
            return nearest._replace(gap=math.inf)
        year = self._appraisal.horizon.first_year + self._appraisal.target_year
        raise QuestionError(
            f"no plan within these limits brings the risk in {year} down to {money(target)}. "
            f"It is {money(without_work)} with no work, "
            f"and {money(_rounded_up(without_work - nearest.removed_in_target_year))} with the nearest plan"
        )

    def _solve(self, value: Floats, to_remove: float | None = None) -> BestSet | None:
        limits = self._budgets + ([] if to_remove is None else [(-self._in_target_year, -to_remove)])
        uses = np.array([row for row, _ in limits], float).reshape(len(limits), len(self._options))
        problem = TradingProblem(self._group, value, uses, np.array([most for _, most in limits]))
        try:
            # HiGHS prints a line of its own for some problems, whatever its options say.
            with quiet_stdout():
                found = choose(problem, self._request.solver_seconds)
        except SolverUndecided as error:
            raise QuestionError(f"{error}. Raise solver_seconds, or plan for fewer assets") from error
        if found is None:
            return None
        jobs = [*self._included, *(job for index in found.chosen for job in self._options[index].jobs)]
        return BestSet(list(done_together(jobs, self._appraisal)), found.gap)

    @staticmethod
    def _left_of(budget: float, included: Sequence[Candidate], words: str) -> float:
        if (cost := math.fsum(job.cost for job in included)) > budget * (1 + _ROUNDING_SHARE):
            raise QuestionError(
                f"the included work costs {money(_rounded_up(cost))}, over {words} of {money(budget)}"
            )
        return max(budget - cost, 0.0)


def _rounded_up(amount: float) -> float:
    """To three figures, so that a limit set at the figure shown can be met."""
    step = 10 ** max(math.floor(math.log10(max(amount, 1.0))) - 2, 0)
    return float(math.ceil(amount / step) * step)
