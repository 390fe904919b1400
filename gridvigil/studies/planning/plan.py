"""The risk trading model (NARA §9.1): ranks interventions, and picks the best set."""

import heapq
import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from gridvigil.models.network.trading import Choice, Problem, Undecided, choose
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.baseline import baseline_of
from gridvigil.studies.planning.candidates import Candidate, candidates_of
from gridvigil.studies.planning.forecast import cost_notes
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.requests import PlanRequest, Unanswerable

Objective = Literal["most_risk_removed", "least_cost", "most_net_benefit", "least_risk_in_target_year"]


def plan(fleet: Fleet, request: PlanRequest) -> dict[str, Any]:
    """Raises `Unanswerable`, also when no set of work meets the risk target."""
    horizon = Horizon(fleet, request.years or fleet.profile.planning.horizon.years)
    target_year = request.target_year or horizon.last_year
    if not horizon.first_year <= target_year <= horizon.last_year:
        raise Unanswerable(
            f"target_year: {target_year} is outside the years {horizon.first_year}-{horizon.last_year}"
        )
    base = baseline_of(fleet.summaries(request.type, request.site), horizon)
    untouched = float(total_risk(base.figures)[target_year - horizon.first_year])
    everything = candidates_of(fleet, request, horizon, target_year - horizon.first_year)
    candidates = [each for each in everything if each.ratio >= request.least_ratio]

    objective = _objective(request)
    to_remove = None if request.risk_target is None else untouched - request.risk_target
    choice = _choose(candidates, objective, request, to_remove)
    if choice is None:
        nearest = _choose(candidates, "least_risk_in_target_year", request, None)
        removed = sum(
            candidates[index].removed_in_target_year for index in (nearest.chosen if nearest else ())
        )
        raise Unanswerable(
            f"no plan within these limits brings the risk in {target_year} down to "
            f"{request.risk_target:,.0f}. It is {untouched:,.0f} with no work, "
            f"and {math.ceil(untouched - removed):,} with the nearest plan"
        )
    picked = set(choice.chosen.tolist())
    chosen = sorted((candidates[index] for index in sorted(picked)), key=lambda c: (c.year, -c.ratio))
    interventions = [_shown(each, horizon) for each in chosen]
    ranking = [
        _shown(candidates[index], horizon) | {"chosen": index in picked}
        for index in _ranked(candidates, picked, request.limit)
    ]
    notes = base.notes() + cost_notes(interventions)
    if dear := sum(each.ratio < 1 for each in chosen):
        notes.append(
            f"{dear:,} of the {len(chosen):,} chosen cost more than the risk they remove in that time."
        )
    return horizon.heading() | {
        "assets": base.coverage(),
        "objective": objective,
        "budget": request.budget,
        "annual_budget": request.annual_budget,
        "risk_target": request.risk_target,
        "target_year": target_year,
        "candidates": len(candidates),
        "gap": choice.gap,
        "cost": math.fsum(each.cost for each in chosen),
        "discounted_cost": math.fsum(each.discounted_cost for each in chosen),
        "discounted_risk": horizon.present_value(total_risk(base.figures)),
        "discounted_risk_removed": math.fsum(each.discounted_risk_removed for each in chosen),
        "risk_in_target_year": {
            "without_plan": untouched,
            "with_plan": max(untouched - math.fsum(each.removed_in_target_year for each in chosen), 0.0),
        },
        "interventions": interventions,
        "ranking": ranking,
        "notes": notes,
    }


def _objective(request: PlanRequest) -> Objective:
    if request.risk_target is not None:
        return "least_cost"
    limited = request.budget is not None or request.annual_budget is not None
    return "most_risk_removed" if limited else "most_net_benefit"


def _choose(
    candidates: Sequence[Candidate], objective: Objective, request: PlanRequest, to_remove: float | None
) -> Choice | None:
    columns = [
        (c.year, c.cost, c.discounted_cost, c.discounted_risk_removed, c.removed_in_target_year)
        for c in candidates
    ]
    year, cost, discounted_cost, removed, removed_then = np.array(columns, float).reshape(-1, 5).T
    numbers: dict[str, int] = {}
    asset = np.array([numbers.setdefault(c.work["asset"], len(numbers)) for c in candidates], np.intp)
    value = {
        # Of two sets that remove the same risk, the cheaper.
        "most_risk_removed": removed - 1e-7 * discounted_cost,
        "least_cost": -discounted_cost,
        "most_net_benefit": removed - discounted_cost,
        "least_risk_in_target_year": removed_then,
    }[objective]
    limits = []
    if request.budget is not None:
        limits.append((cost, request.budget))
    if request.annual_budget is not None:
        limits += [(cost * (year == each), request.annual_budget) for each in np.unique(year)]
    if to_remove is not None:
        limits.append((-removed_then, -to_remove))
    uses = np.array([row for row, _ in limits]).reshape(len(limits), len(candidates))
    try:
        return choose(
            Problem(asset, value, uses, np.array([most for _, most in limits])), request.solver_seconds
        )
    except Undecided as error:
        raise Unanswerable(f"{error}. Raise solver_seconds, or plan for fewer assets") from error


def _ranked(candidates: Sequence[Candidate], picked: set[int], limit: int) -> list[int]:
    """Each piece of work once: in the year it was chosen for, or else its first."""
    once: dict[int, int] = {}
    for index, candidate in enumerate(candidates):
        if index in picked or id(candidate.work) not in once:
            once[id(candidate.work)] = index
    return heapq.nlargest(limit, once.values(), key=lambda index: candidates[index].ratio)


def _shown(candidate: Candidate, horizon: Horizon) -> dict[str, Any]:
    return candidate.work | {
        "year": horizon.first_year + candidate.year,
        "discounted_cost": candidate.discounted_cost,
        "discounted_risk_removed": candidate.discounted_risk_removed,
        "risk_removed_in_target_year": candidate.removed_in_target_year,
        "ratio": candidate.ratio if candidate.discounted_cost else None,
    }
