"""The work that a plan may choose from, each piece with its cost and the risk it removes."""

from collections.abc import Iterator
from typing import Any

from msgspec import Struct

from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.prospects import Prospects, by_asset
from gridvigil.studies.planning.requests import PlanRequest, Work

# Less than this share of an asset's risk is rounding, not a benefit.
_NOISE = 1e-9


class Candidate(Struct, frozen=True, gc=False):
    # As `Prospects.shown` gives it, and shared by the years in which the same work could be done.
    work: dict[str, Any]
    # Counted from 0.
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
    """Only those that remove some risk."""
    found = []
    for prospects, works in _possible_work(fleet, request, horizon):
        untouched = total_risk(prospects.figures)
        for work in works:
            shown = prospects.shown(work)
            if (cost := shown["cost"]) is None:
                raise work.refusal("the profile has no price for that, so give its cost")
            years = range(min(request.over_years, horizon.years + 1))
            for year in years if work.year is None else [prospects.year_of(work)]:
                dated = work.model_copy(update={"year": horizon.first_year + year}) if year else work
                removed = untouched - total_risk(prospects.after([dated])[1])
                if removed.max() <= _NOISE * untouched.max():
                    break
                discounted = cost * float(horizon.discount[year]), horizon.present_value(removed)
                found.append(Candidate(shown, year, cost, *discounted, float(removed[target_year])))
    return found


def _possible_work(
    fleet: Fleet, request: PlanRequest, horizon: Horizon
) -> Iterator[tuple[Prospects, list[Work]]]:
    if request.candidates is not None:
        yield from by_asset(request.candidates, fleet, request, horizon)
        return
    for asset in fleet.assets(request.type, request.site):
        if asset.state.summary and asset.state.summary.figures.risk:
            prospects = Prospects(asset, horizon)
            yield prospects, prospects.options()
