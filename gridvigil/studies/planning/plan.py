"""The risk trading model (NARA §9.1): ranks interventions, and picks the best set."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import asdict, replace

from gridvigil.models.wording import number
from gridvigil.streams.assets.risk_basis import RiskBasis
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.baseline import AssetCoverage, baseline_of
from gridvigil.studies.planning.choice.best_set import Objective, WorkChoice, objective_of
from gridvigil.studies.planning.choice.candidates import Appraisal, Candidate
from gridvigil.studies.planning.choice.curve import CurvePoint, curve_of
from gridvigil.studies.planning.choice.funding import ASSUMED_TAP_CHANGER, EXCLUDED, job_of
from gridvigil.studies.planning.choice.options import WorkOption, done_together, options_of
from gridvigil.studies.planning.choice.robustness import JobRange, bar_for, job_ranges
from gridvigil.studies.planning.forecast import cost_notes, listed
from gridvigil.studies.planning.horizon import Horizon, StudyHeading, total_risk
from gridvigil.studies.planning.projection import PricedWork
from gridvigil.studies.planning.ranges import has_ranges, network_basis
from gridvigil.studies.planning.requests import PlanRequest
from gridvigil.studies.request import QuestionError

# A ranking may list every possible job, and only its top can be of interest.
_RANKED_WITH_RANGES = 200


class AppraisedWork(PricedWork, frozen=True):
    """An intervention with the risk that it removes. `ratio` is null for work that costs nothing."""

    discounted_cost: float
    discounted_risk_removed: float
    risk_removed_in_target_year: float
    ratio: float | None
    # Why the plan would not choose it. Null for work that it may choose.
    not_funded: str | None
    # For a chosen job, whether it keeps its place across the range. Both are null with no range.
    robust: bool | None
    ratio_range: tuple[float, float] | None


class RankedWork(AppraisedWork, frozen=True):
    """An intervention in the ranking, and whether the plan includes it."""

    chosen: bool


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
    # What today's risk rests on. Null if no range was worked out.
    risk_basis: RiskBasis | None
    notes: list[str]


def plan(fleet: Fleet, request: PlanRequest) -> PlanResult:
    """Raises `QuestionError`, also when no set of work meets the risk target."""
    horizon = Horizon(fleet, request.years or fleet.profile.planning.horizon.years)
    target_year = request.target_year or horizon.last_year
    if not horizon.first_year <= target_year <= horizon.last_year:
        raise QuestionError(
            f"target_year: {target_year} is outside the years {horizon.first_year}-{horizon.last_year}"
        )
    base = baseline_of(fleet, request, horizon)
    by_year = total_risk(base.totals.figures)
    without_plan = float(by_year[target_year - horizon.first_year])
    appraisal = Appraisal(fleet, request, horizon, base, target_year - horizon.first_year)
    included, possible = appraisal.included(), appraisal.candidates()
    forced = {job_of(each.work) for each in included}
    candidates = [c for c in possible if c.ratio >= request.least_ratio and job_of(c.work) not in forced]
    options, taken_singly = options_of(candidates, included, appraisal)
    if request.least_ratio:
        options = [o for o in options if _each_reaches(o, request.least_ratio, included, appraisal)]
    best, objective = (
        WorkChoice(options, included, request, appraisal).best(without_plan),
        objective_of(request),
    )

    chosen = sorted(best.jobs, key=lambda each: (each.year, -each.ratio))
    if objective == "most_net_benefit":
        candidates = list(map(_marked_if_it_pays_by_assumption, candidates))
    picked = {each.key for each in chosen}
    every = _once_each([*included, *candidates], picked)
    ranked = heapq.nlargest(request.limit, every, key=lambda each: each.ratio)
    notes, ranges, robust, risk_basis = base.notes(), {}, {}, None
    if has_ranges(request.ranges, base, horizon, notes):
        ranges, bar = (
            job_ranges([*chosen, *ranked[:_RANKED_WITH_RANGES]], fleet, appraisal),
            bar_for(request, chosen, candidates),
        )
        robust = {job.key: ranges[job.key].survives(job, bar) for job in chosen if job.key in ranges}
        risk_basis = network_basis(fleet, request, base)
        if fragile := sum(not each for each in robust.values()):
            notes.append(
                f"Not robust: {fragile:,} of the {len(chosen):,} chosen, whose ratio may be below "
                f"{number(bar)}. Each asset's assessment names the test that would narrow its range most."
            )

    def appraised(job: Candidate) -> AppraisedWork:
        return _appraised(job, horizon, ranges.get(job.key), robust.get(job.key))

    interventions = list(map(appraised, chosen))
    ranking = [RankedWork(**asdict(appraised(each)), chosen=each.key in picked) for each in ranked]
    notes += cost_notes(interventions) + _notes(chosen, every, taken_singly, appraisal)
    if unmatched := appraisal.funding.unmatched(each.work for each in possible):
        notes.append(f"The work excluded on {listed(unmatched)} was not among the candidates.")
    if skipped := len(request.include or ()) - len(included):
        notes.append(f"Included work on assets that were not asked for is left out: {skipped}.")
    given = sum(each.discounted_risk_removed for each in done_together(included, appraisal))
    return PlanResult(
        **asdict(horizon.heading()),
        assets=base.coverage(),
        objective=objective,
        budget=request.budget,
        annual_budget=request.annual_budget,
        risk_target=request.risk_target,
        target_year=target_year,
        candidates=len(included) + len(candidates),
        gap=best.gap if math.isfinite(best.gap) and not taken_singly else None,
        cost=math.fsum(each.cost for each in chosen),
        discounted_cost=math.fsum(each.discounted_cost for each in chosen),
        discounted_risk=horizon.present_value(by_year),
        discounted_risk_removed=math.fsum(each.discounted_risk_removed for each in chosen),
        risk_in_target_year=TargetYearRisk(
            without_plan=without_plan,
            with_plan=max(without_plan - best.removed_in_target_year, 0.0),
        ),
        interventions=interventions,
        ranking=ranking,
        curve=curve_of(options, CurvePoint(sum(each.cost for each in included), given)),
        risk_basis=risk_basis,
        notes=notes,
    )


def _each_reaches(
    option: WorkOption, least_ratio: float, included: Sequence[Candidate], appraisal: Appraisal
) -> bool:
    """A job that reaches the ratio alone may fall short of it once another at its substation is done."""
    if not appraisal.joined.involves(option.group):
        return True
    group = appraisal.joined.group_of(option.group)
    given = [each for each in included if appraisal.joined.group_of(each.work.asset) == group]
    own = {id(job.work) for job in option.jobs}
    together = done_together([*given, *option.jobs], appraisal)
    return all(job.ratio >= least_ratio for job in together if id(job.work) in own)


def _marked_if_it_pays_by_assumption(job: Candidate) -> Candidate:
    if job.not_funded or not job.ratio * job.confirmed_share <= 1 < job.ratio:
        return job
    return replace(job, not_funded=ASSUMED_TAP_CHANGER)


def _once_each(candidates: Sequence[Candidate], picked: set[tuple[int, int]]) -> list[Candidate]:
    """Each piece of work in its chosen year, or else in the first that may be funded, or else its first."""
    once: dict[int, Candidate] = {}
    for each in candidates:
        earlier = once.setdefault(id(each.work), each)
        if each.key in picked or (earlier.not_funded and not each.not_funded):
            once[id(each.work)] = each
    return list(once.values())


def _notes(
    chosen: Sequence[Candidate], every: Sequence[Candidate], taken_singly: Sequence[str], appraisal: Appraisal
) -> list[str]:
    notes = []
    if uneconomic := sum(each.ratio < 1 for each in chosen):
        notes.append(
            f"{uneconomic:,} of the {len(chosen):,} chosen cost more than the risk they remove in that time."
        )
    groups = Counter(appraisal.joined.group_of(each.work.asset) for each in chosen)
    sharing = (each.work.asset for each in chosen if groups[appraisal.joined.group_of(each.work.asset)] > 1)
    if names := list(dict.fromkeys(sharing)):
        notes.append(
            f"The jobs on {listed(names)} interact. The ranking shows each alone, and the plan shows what "
            "each adds to those with a better ratio."
        )
    if taken_singly:
        notes.append(
            f"The jobs around {listed(taken_singly)} have too many combinations to try. The plan's figures "
            "are exact, but a better plan may exist, and the curve counts those jobs as if each were alone."
        )
    idle: dict[str, None] = {}
    assumed: dict[str, None] = {}
    for each in sorted((each for each in every if each.not_funded), key=lambda each: -each.ratio):
        if each.not_funded != EXCLUDED:
            (assumed if each.not_funded == ASSUMED_TAP_CHANGER else idle)[each.work.asset] = None
    if idle:
        notes.append(
            f"Not funded, as spares or long out of service: work on {listed(list(idle))}. "
            "Give --fund-idle to consider it."
        )
    if assumed:
        notes.append(
            f"Not funded, as it rests on an assumed tap changer: work on {listed(list(assumed))}. "
            "Register tap_changer as true or false, or give --fund-assumed."
        )
    return notes


def _appraised(
    candidate: Candidate, horizon: Horizon, spread: JobRange | None, robust: bool | None
) -> AppraisedWork:
    return AppraisedWork(
        **asdict(replace(candidate.work, year=horizon.first_year + candidate.year)),
        discounted_cost=candidate.discounted_cost,
        discounted_risk_removed=candidate.discounted_risk_removed,
        risk_removed_in_target_year=candidate.removed_in_target_year,
        ratio=candidate.ratio if math.isfinite(candidate.ratio) else None,
        not_funded=candidate.not_funded,
        robust=robust,
        ratio_range=spread.ratios(candidate) if spread else None,
    )
