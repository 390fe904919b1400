"""The work that a plan may choose from, each piece with its cost and the risk it removes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from gridvigil.models.network.outlook import project
from gridvigil.models.samples import Floats
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.baseline import Baseline
from gridvigil.studies.planning.choice.funding import ASSUMED_TAP_CHANGER, EXCLUDED, Funding, job_of
from gridvigil.studies.planning.condition import KnownConditions
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.projection import NO_CURVE, AssetProjection, PricedWork, work_by_asset
from gridvigil.studies.planning.requests import RETIREMENT, PlanRequest, Work
from gridvigil.studies.progress import with_progress

# Less than this share of an asset's risk is rounding, not a benefit.
_ROUNDING_SHARE = 1e-9
# Enough for numpy to be quick, and few enough that their histories take little memory.
_ASSETS_AT_A_TIME = 100


class Candidate(Struct, frozen=True, gc=False):
    """One piece of work, done in one year, and what it removes if no other is done."""

    # The candidates for the same work in different years share this one object.
    work: PricedWork
    # Counted from 0 at the start of the horizon.
    year: int
    cost: float
    discounted_cost: float
    discounted_risk_removed: float
    removed_in_target_year: float
    # The share of that benefit which needs no assumed tap changer. The choice counts only this.
    confirmed_share: float = 1.0
    not_funded: str | None = None

    @property
    def key(self) -> tuple[int, int]:
        """The same for a job whatever is done with it."""
        return id(self.work), self.year

    @property
    def ratio(self) -> float:
        """Risk removed for each unit of cost."""
        return self.discounted_risk_removed / self.discounted_cost if self.discounted_cost else float("inf")


class _Job(NamedTuple):
    projection: AssetProjection
    work: Work
    year: int


class Appraisal:
    """Works out what work removes from the risk of the whole network. Raises `QuestionError`."""

    def __init__(
        self, fleet: Fleet, request: PlanRequest, horizon: Horizon, base: Baseline, target_year: int
    ) -> None:
        """`target_year` is counted from 0."""
        self.horizon, self.target_year, self.joined = horizon, target_year, base.joined
        self._fleet, self._request, self._improvable = fleet, request, base.improvable
        self.funding = Funding(request, horizon)
        # Kept only for the assets whose work has to be appraised together with other work.
        self._projections: dict[str, AssetProjection] = {}
        for work in request.exclude or ():
            if fleet.asset(work.asset) is None:
                raise work.error("there is no such asset")

    def included(self) -> list[Candidate]:
        """The work that the request insists on, whatever it removes."""
        found = []
        for projection, works in work_by_asset(
            self._request.include or (), self._fleet, self._request, self.horizon
        ):
            self._projections[projection.summary.asset] = projection
            completed = list(map(self._with_candidates_figures, works))
            # Refuses what cannot be done together, with the place that each was read from.
            projection.with_work(completed)
            for work in completed:
                job = _Job(projection, work, projection.year_index(work))
                found.append(self._candidate(job, self._priced(job), self._removed_by_one(job)))
        return found

    def candidates(self) -> list[Candidate]:
        """Leaves out work that removes no risk."""
        found: list[Candidate] = []
        remaining = self._possible_work()
        while chunk := list(islice(remaining, _ASSETS_AT_A_TIME)):
            found += self._appraised(
                [
                    _Job(projection, work, year)
                    for projection, works in chunk
                    for work in works
                    for year in self._years_for(projection, work)
                ]
            )
        return found

    def removed_by(self, together: Iterable[Candidate]) -> Floats:
        """By year, for included work and for work on assets that are joined to others."""
        works: dict[str, list[Work]] = {}
        for each in together:
            works.setdefault(each.work.asset, []).append(self.work_of(each))
        return self._removed((self._projections[name], its_work) for name, its_work in works.items())

    def work_of(self, job: Candidate) -> Work:
        asset, action, component = job_of(job.work)
        year, risk_after = self.horizon.first_year + job.year, job.work.risk_after
        return Work(asset=asset, action=action, component=component, year=year, risk_after=risk_after)

    def _removed(self, works: Iterable[tuple[AssetProjection, list[Work]]]) -> Floats:
        futures = {projection.summary.asset: projection.with_work(each) for projection, each in works}
        changes = self.joined.changes(futures).values()
        return np.zeros(self.horizon.years + 1) - sum(map(total_risk, changes))

    def _removed_by_one(self, job: _Job) -> Floats:
        dated = job.work.model_copy(update={"year": self.horizon.first_year + job.year})
        return self._removed([(job.projection, [dated])])

    def _possible_work(self) -> Iterator[tuple[AssetProjection, list[Work]]]:
        if (given := self._request.candidates) is not None:
            by_asset = work_by_asset(given, self._fleet, self._request, self.horizon)
            return with_progress("Appraising work", by_asset, len({work.asset for work in given}))
        known: KnownConditions = {}
        assets = self._fleet.assets_named(self._improvable)
        projections = (
            AssetProjection(asset, self.horizon, known)
            for asset in with_progress("Appraising work", assets, len(self._improvable))
        )
        return ((projection, projection.possible_work()) for projection in projections)

    def _years_for(self, projection: AssetProjection, work: Work) -> Iterable[int]:
        if work.year is not None:
            return [projection.year_index(work)]
        return range(min(self._request.over_years, self.horizon.years + 1))

    def _appraised(self, jobs: Sequence[_Job]) -> Iterator[Candidate]:
        # The profile's options on assets that stand alone are nearly all the work, so they share each step.
        is_plain = self._request.candidates is None
        doubted = [job for job in jobs if self._doubts_tap_changer(job)]
        modelled = [job for job in jobs if job.projection.ageing_condition] if is_plain else doubted
        own = dict(zip(map(id, modelled), self._own_risk_removed(modelled), strict=True))
        of_tank = dict(zip(map(id, doubted), self._own_risk_removed(doubted, parts=1), strict=True))
        priced: dict[int, PricedWork] = {}
        for job in jobs:
            summary = job.projection.summary
            if is_joined := self.joined.involves(summary.asset):
                self._projections[summary.asset] = job.projection
            removed = (
                own[id(job)] if is_plain and id(job) in own and not is_joined else self._removed_by_one(job)
            )
            is_useful = summary.figures.risk and removed.max() > _ROUNDING_SHARE * summary.figures.risk.total
            if id(job.work) not in priced and (is_useful or not is_plain):
                priced[id(job.work)] = self._priced(job)
            if not is_useful:
                continue
            share = 1.0
            if id(job) in of_tank:
                tank, whole = (self.horizon.present_value(each[id(job)]) for each in (of_tank, own))
                share = min(max(tank / whole, 0.0), 1.0) if whole > 0 else 0.0
            elif is_tap_changer(job.work.component) and self.funding.doubts_tap_changer(
                job.projection.history
            ):
                share = 0.0
            yield self._with_funding(job, self._candidate(job, priced[id(job.work)], removed, share))

    def _doubts_tap_changer(self, job: _Job) -> bool:
        """Whether the model may give the job credit for a tap changer that was only assumed."""
        is_modelled = job.work.action != RETIREMENT and job.work.risk_after is None
        projection = job.projection
        return bool(is_modelled and projection.ageing_condition) and self.funding.doubts_tap_changer(
            projection.history
        )

    def _own_risk_removed(self, jobs: Sequence[_Job], parts: int | None = None) -> Floats:
        """By job and year. With `parts`, as if each asset had only that many of its components."""
        if not jobs:
            return np.empty((0, self.horizon.years + 1))
        before, after, renewed_in = [], [], []
        for projection, work, year in jobs:
            condition = projection.condition
            if not (condition and condition.outlook and (found := condition.after([work]))):
                raise work.error(NO_CURVE)
            before.append(condition.outlook)
            after.append(found.outlook)
            renewed = condition.renewed_by(work) if year else ()
            renewed_in.append([year * (name in renewed) for name in found.components[:parts]])
        if parts:
            before, after = ([replace(o, parts=o.parts[:parts]) for o in each] for each in (before, after))
        years, ageing = self.horizon.years, self.horizon.profile.nara.ageing
        removed = total_risk(project(before, years, ageing)[1] - project(after, years, ageing, renewed_in)[1])
        return np.where(np.arange(years + 1) >= np.array([[job.year] for job in jobs]), removed, 0.0)

    def _with_candidates_figures(self, work: Work) -> Work:
        """Included work needs no cost or risk_after of its own if a candidate gives them."""
        for given in self._request.candidates or ():
            if job_of(given) == job_of(work) and (work.year is None or given.year in (None, work.year)):
                return given.model_copy(update=work.model_dump(exclude_none=True))
        return work

    def _priced(self, job: _Job) -> PricedWork:
        if (priced := job.projection.priced(job.work)).cost is None:
            raise job.work.error("the profile has no price for that, so give its cost")
        return priced

    def _candidate(self, job: _Job, work: PricedWork, removed: Floats, share: float = 1.0) -> Candidate:
        cost = work.cost or 0.0
        discounted = cost * float(self.horizon.discount[job.year]), self.horizon.present_value(removed)
        return Candidate(work, job.year, cost, *discounted, float(removed[self.target_year]), share)

    def _with_funding(self, job: _Job, candidate: Candidate) -> Candidate:
        if self.funding.is_excluded(job.work, self.horizon.first_year + job.year):
            return replace(candidate, not_funded=EXCLUDED)
        if reason := self.funding.idle(job.projection.history):
            return replace(candidate, not_funded=reason)
        confirmed = candidate.confirmed_share * candidate.discounted_risk_removed
        if (
            confirmed <= candidate.discounted_cost
            and confirmed < candidate.discounted_risk_removed - confirmed
        ):
            return replace(candidate, not_funded=ASSUMED_TAP_CHANGER)
        return candidate
