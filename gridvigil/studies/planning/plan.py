"""The risk trading model (NARA §9.1): ranks interventions, and picks the best set."""

import heapq
import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict, replace

from gridvigil.models.network.trading import SolverUndecided, TradingProblem, TradingSolution, choose
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.baseline import AssetCoverage, baseline_of
from gridvigil.studies.planning.candidates import Candidate, candidates_of
from gridvigil.studies.planning.forecast import cost_notes
from gridvigil.studies.planning.horizon import Horizon, StudyHeading, total_risk
from gridvigil.studies.planning.projection import PricedWork
from gridvigil.studies.planning.requests import PlanRequest
from gridvigil.studies.request import QuestionError

Objective = Literal["most_risk_removed", "least_cost", "most_net_benefit"]


class AppraisedWork(PricedWork, frozen=True):
    """An intervention with the risk that it removes. `ratio` is null for work that costs nothing."""

    discounted_cost: float
    discounted_risk_removed: float
    risk_removed_in_target_year: float
    ratio: float | None
    # Why the plan would not choose it. Null for work that it may choose.
    not_funded: str | None
    # Whether the verdict on it holds across the range, and its ratio at each end. Null with no range.
    robust: bool | None
    ratio_range: tuple[float, float] | None


class RankedWork(AppraisedWork, frozen=True):
    """An intervention in the ranking, and whether the plan includes it."""

    chosen: bool


class CurvePoint(Struct, frozen=True):
    """What the best buys remove, up to one total cost."""

    cost: float
    discounted_risk_removed: float


class TargetYearRisk(Struct, frozen=True):
    """The network's risk in the target year."""

    without_plan: float
    with_plan: float


class PlanResult(StudyHeading, frozen=True):
    """The best set of interventions, and a ranking by risk removed per unit of cost."""

    assets: AssetCoverage
    objective: Objective
    budget: float | None
    annual_budget: float | None
    risk_target: float | None
    target_year: int
    candidates: int
    # The most by which the best possible plan could be better, as a share. None if the solver cannot say.
    gap: float | None
    cost: float
    discounted_cost: float
    discounted_risk: float
    discounted_risk_removed: float
    risk_in_target_year: TargetYearRisk
    interventions: list[AppraisedWork]
    ranking: list[RankedWork]
    curve: list[CurvePoint]
    notes: list[str]


def plan(fleet: Fleet, request: PlanRequest) -> PlanResult:
    """Raises `QuestionError`, also when no set of work meets the risk target."""
    horizon = Horizon(fleet, request.years or fleet.profile.planning.horizon.years)
    target_year = request.target_year or horizon.last_year
    if not horizon.first_year <= target_year <= horizon.last_year:
        raise QuestionError(
            f"target_year: {target_year} is outside the years {horizon.first_year}-{horizon.last_year}"
        )
    base = baseline_of(fleet.summaries(request.type, request.site), horizon)
    without_plan = float(total_risk(base.figures)[target_year - horizon.first_year])
    possible = candidates_of(fleet, request, horizon, target_year - horizon.first_year)
    candidates = [each for each in possible if each.ratio >= request.least_ratio]

    objective = _objective(request)
    to_remove = None if request.risk_target is None else without_plan - request.risk_target
    choice = _choose(candidates, objective, request, to_remove)
    if choice is None:
        nearest = _choose(candidates, "least_risk_in_target_year", request, None)
        removed = sum(
            candidates[index].removed_in_target_year for index in (nearest.chosen if nearest else ())
        )
        raise QuestionError(
            f"no plan within these limits brings the risk in {target_year} down to "
            f"{request.risk_target:,.0f}. It is {without_plan:,.0f} with no work, "
            f"and {math.ceil(without_plan - removed):,} with the nearest plan"
        )
    picked = set(choice.chosen.tolist())
    chosen = sorted((candidates[index] for index in sorted(picked)), key=lambda c: (c.year, -c.ratio))
    interventions = [_appraised(each, horizon) for each in chosen]
    ranking = [
        RankedWork(**asdict(_appraised(candidates[index], horizon)), chosen=index in picked)
        for index in _ranked(candidates, picked, request.limit)
    ]
    notes = base.notes() + cost_notes(interventions)
    if uneconomic := sum(each.ratio < 1 for each in chosen):
        notes.append(
            f"{uneconomic:,} of the {len(chosen):,} chosen cost more than the risk they remove in that time."
        )
    return PlanResult(
        **asdict(horizon.heading()),
        assets=base.coverage(),
        objective=objective,
        budget=request.budget,
        annual_budget=request.annual_budget,
        risk_target=request.risk_target,
        target_year=target_year,
        candidates=len(candidates),
        gap=choice.gap if math.isfinite(choice.gap) else None,
        cost=math.fsum(each.cost for each in chosen),
        discounted_cost=math.fsum(each.discounted_cost for each in chosen),
        discounted_risk=horizon.present_value(total_risk(base.figures)),
        discounted_risk_removed=math.fsum(each.discounted_risk_removed for each in chosen),
        risk_in_target_year=TargetYearRisk(
            without_plan=without_plan,
            with_plan=max(without_plan - math.fsum(each.removed_in_target_year for each in chosen), 0.0),
        ),
        interventions=interventions,
        ranking=ranking,
        curve=[],
        notes=notes,
    )


def _objective(request: PlanRequest) -> Objective:
    if request.risk_target is not None:
        return "least_cost"
    limited = request.budget is not None or request.annual_budget is not None
    return "most_risk_removed" if limited else "most_net_benefit"


def _choose(
    candidates: Sequence[Candidate],
    objective: Objective | Literal["least_risk_in_target_year"],
    request: PlanRequest,
    to_remove: float | None,
) -> TradingSolution | None:
    columns = [
        (c.year, c.cost, c.discounted_cost, c.discounted_risk_removed, c.removed_in_target_year)
        for c in candidates
    ]
    year, cost, discounted_cost, removed, removed_in_target_year = np.array(columns, float).reshape(-1, 5).T
    numbers: dict[str, int] = {}
    asset = np.array([numbers.setdefault(c.work.asset, len(numbers)) for c in candidates], np.intp)
    value = {
        # The small cost term prefers the cheaper of two sets that remove the same risk.
        "most_risk_removed": removed - 1e-7 * discounted_cost,
        "least_cost": -discounted_cost,
        "most_net_benefit": removed - discounted_cost,
        "least_risk_in_target_year": removed_in_target_year,
    }[objective]
    limits = []
    if request.budget is not None:
        limits.append((cost, request.budget))
    if request.annual_budget is not None:
        limits += [(cost * (year == each), request.annual_budget) for each in np.unique(year)]
    if to_remove is not None:
        limits.append((-removed_in_target_year, -to_remove))
    uses = np.array([row for row, _ in limits]).reshape(len(limits), len(candidates))
    try:
        return choose(
            TradingProblem(asset, value, uses, np.array([most for _, most in limits])), request.solver_seconds
        )
    except SolverUndecided as error:
        raise QuestionError(f"{error}. Raise solver_seconds, or plan for fewer assets") from error


def _ranked(candidates: Sequence[Candidate], picked: set[int], limit: int) -> list[int]:
    """Indexes, best ratio first. Each piece of work is listed once: in its chosen year, or else its first."""
    once: dict[int, int] = {}
    for index, candidate in enumerate(candidates):
        if index in picked or id(candidate.work) not in once:
            once[id(candidate.work)] = index
    return heapq.nlargest(limit, once.values(), key=lambda index: candidates[index].ratio)


def _appraised(candidate: Candidate, horizon: Horizon) -> AppraisedWork:
    return AppraisedWork(
        **asdict(replace(candidate.work, year=horizon.first_year + candidate.year)),
        discounted_cost=candidate.discounted_cost,
        discounted_risk_removed=candidate.discounted_risk_removed,
        risk_removed_in_target_year=candidate.removed_in_target_year,
        ratio=candidate.ratio if math.isfinite(candidate.ratio) else None,
        not_funded=None,
        robust=None,
        ratio_range=None,
    )
