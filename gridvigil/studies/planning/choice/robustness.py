"""Whether a plan's job would still be worth its place, wherever in its range the asset's condition lies."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.choice.candidates import Appraisal, Candidate
from gridvigil.studies.planning.projection import AssetProjection
from gridvigil.studies.planning.ranges import removed_at_ends
from gridvigil.studies.planning.requests import PlanRequest
from gridvigil.studies.progress import with_progress

_ROUNDING_SHARE = 1e-9


class JobRange(NamedTuple):
    """The least and most that a job removes, as multiples of what it removes as its asset is scored."""

    least: float
    most: float

    def ratios(self, job: Candidate) -> tuple[float, float] | None:
        return (job.ratio * self.least, job.ratio * self.most) if math.isfinite(job.ratio) else None

    def survives(self, job: Candidate, bar: float) -> bool:
        """A job that is chosen with a ratio below the bar survives only if the range leaves it no lower."""
        return self.least > 0 and job.ratio * self.least >= min(bar, job.ratio) * (1 - _ROUNDING_SHARE)


def job_ranges(
    jobs: Sequence[Candidate], fleet: Fleet, appraisal: Appraisal
) -> dict[tuple[int, int], JobRange]:
    """By `Candidate.key`. A job has none if its asset has no EoL, or if it removes no risk."""
    by_asset: dict[str, dict[tuple[int, int], Candidate]] = {}
    for job in jobs:
        by_asset.setdefault(job.work.asset, {})[job.key] = job
    horizon, ranges = appraisal.horizon, {}
    for asset in with_progress("Testing the jobs", fleet.assets_named(list(by_asset)), len(by_asset)):
        projection = AssetProjection(asset, horizon)
        for key, job in by_asset[asset.history.asset].items() if projection.ageing_condition else ():
            by_year = removed_at_ends(projection, appraisal.work_of(job), appraisal.joined)
            scored, *ends = map(horizon.present_value, by_year)
            if scored > 0:
                ranges[key] = JobRange(max(min(scored, *ends), 0.0) / scored, max(scored, *ends) / scored)
    return ranges


def bar_for(request: PlanRequest, chosen: Sequence[Candidate], candidates: Sequence[Candidate]) -> float:
    """The ratio that a job must keep: it must pay for itself, and beat any that the budget leaves out."""
    worked_on, budgets = {job.work.asset for job in chosen}, (request.budget, request.annual_budget)
    most = min((each for each in budgets if each is not None), default=-math.inf)
    possible = (job for job in candidates if not job.not_funded and 0 < job.cost <= most)
    return max(1.0, request.least_ratio, *(job.ratio for job in possible if job.work.asset not in worked_on))
