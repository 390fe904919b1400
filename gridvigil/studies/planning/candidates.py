"""The work that a plan may choose from, each piece with its cost and the risk it removes."""

from collections.abc import Iterator

from msgspec import Struct

from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.projection import AssetProjection, PricedWork, work_by_asset
from gridvigil.studies.planning.requests import PlanRequest, Work

# Less than this share of an asset's risk is rounding, not a benefit.
_ROUNDING_SHARE = 1e-9


class Candidate(Struct, frozen=True, gc=False):
    """One piece of work, done in one year."""

    # The candidates for the same work in different years share this one object.
    work: PricedWork
    # Counted from 0 at the start of the horizon.
    year: int
    cost: float
    discounted_cost: float
    discounted_risk_removed: float
    removed_in_target_year: float

    @property
    def ratio(self) -> float:
        """Risk removed for each unit of cost."""
        return self.discounted_risk_removed / self.discounted_cost if self.discounted_cost else float("inf")


def candidates_of(fleet: Fleet, request: PlanRequest, horizon: Horizon, target_year: int) -> list[Candidate]:
    """Leaves out work that removes no risk. `target_year` is counted from 0."""
    found = []
    for projection, works in _possible_work(fleet, request, horizon):
        without_work = total_risk(projection.figures)
        for work in works:
            priced = projection.priced(work)
            if (cost := priced.cost) is None:
                raise work.error("the profile has no price for that, so give its cost")
            years = range(min(request.over_years, horizon.years + 1))
            for year in years if work.year is None else [projection.year_index(work)]:
                dated = work.model_copy(update={"year": horizon.first_year + year}) if year else work
                removed = without_work - total_risk(projection.with_work([dated])[1])
                if removed.max() <= _ROUNDING_SHARE * without_work.max():
                    break
                discounted = cost * float(horizon.discount[year]), horizon.present_value(removed)
                found.append(Candidate(priced, year, cost, *discounted, float(removed[target_year])))
    return found


def _possible_work(
    fleet: Fleet, request: PlanRequest, horizon: Horizon
) -> Iterator[tuple[AssetProjection, list[Work]]]:
    if request.candidates is not None:
        yield from work_by_asset(request.candidates, fleet, request, horizon)
        return
    for asset in fleet.assets(request.type, request.site):
        if asset.state.summary and asset.state.summary.figures.risk:
            projection = AssetProjection(asset, horizon)
            yield projection, projection.possible_work()
