"""Assessments of assets. A name may hold slashes, so it always comes last in a path."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Annotated, Literal

from fastapi import Depends, HTTPException, Query
from msgspec import Struct

from gridvigil.streams.assets.assessment import Assessment
from gridvigil.streams.processing.assessment import AssetRow, assessment_of, row_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.removals import WithdrawnEvent, withdrawals_of
from gridvigil.streams.processing.selection import RETIRED
from gridvigil.streams.processing.totals import NETWORK, Group, MatrixCell, shares_of_figures, totals_of
from gridvigil.web.backend import FleetDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.past import AssetAsOf, FleetAsOf
from gridvigil.web.replies import JsonReply, StreamedListing
from gridvigil.web.requests import Paging
from gridvigil.web.results import Listing
from gridvigil.web.trends import ReadingSeries, trends

routes = ApiRoutes(prefix="/api/v1")
NO_SUCH_ASSET = {404: "No event has come for this asset."}


def asset_or_404(fleet: Fleet, name: str) -> Asset:
    if (asset := fleet.asset(name)) is None:
        raise HTTPException(404, f"no event has come for an asset called {name!r}")
    return asset


@dataclass(frozen=True)
class AssetFilter:
    """`search` looks in names. A `health_category` or `criticality` of 0 is unknown."""

    type: str | None = None
    site: str | None = None
    circuit: str | None = None
    health_category: int | None = None
    criticality: int | None = None
    alerting: bool = False
    search: str = ""
    owner: str | None = None
    # By default, both the retired assets and the others.
    retired: bool | None = None

    @property
    def groups(self) -> list[Group]:
        named = ("type", "site", "circuit", "health_category", "criticality", "owner")
        groups = [(scope, str(name)) for scope in named if (name := getattr(self, scope)) is not None]
        groups += [("alerting", "")] if self.alerting else []
        # Every other list is already without the retired assets.
        return [*groups, RETIRED] if self.retired else groups or ([] if self.retired is None else [NETWORK])


class HealthMatrix(Struct, frozen=True):
    """`assets` includes those with no health category, which are in no cell."""

    assets: int
    matrix: list[MatrixCell]


Filters = Annotated[AssetFilter, Depends()]


@routes.add("GET", "/matrix")
def matrix(fleet: FleetDependency, wanted: Filters) -> JsonReply[HealthMatrix]:
    """Health by criticality, of the assets that match the other filters and are not retired."""
    groups = replace(wanted, health_category=None, criticality=None, retired=False).groups
    if wanted.search or groups[1:] or groups[0][0] in ("alerting", "owner"):
        counters: Counter[str] = Counter()
        for summary in fleet.summaries_named(fleet.names(groups, 0, None, wanted.search)[0]):
            counters.update(shares_of_figures(summary.figures))
        totals = totals_of(counters)
    else:
        totals = totals_of(fleet.totals(groups)[0])
    return JsonReply(HealthMatrix(totals.assets, totals.matrix))


@routes.add("GET", "/assets")
def assets(
    fleet: FleetAsOf, paging: Paging, wanted: Filters, view: Literal["full", "summary"] = "full"
) -> StreamedListing[Assessment] | JsonReply[Listing[AssetRow]]:
    """Assessments, worst first. `search` looks in names. The `summary` view has only the headline figures."""
    names, total = fleet.names(wanted.groups, paging.offset, paging.limit, wanted.search)
    if view == "summary":
        return JsonReply(Listing([row_of(summary) for summary in fleet.summaries_named(names)], total))
    return StreamedListing(map(assessment_of, fleet.assets_named(names)), total)


@routes.add("GET", "/assets/{asset:path}", errors=NO_SUCH_ASSET)
def asset(asset: str, fleet: AssetAsOf) -> JsonReply[Assessment]:
    """One asset's assessment."""
    return JsonReply(assessment_of(asset_or_404(fleet, asset)))


@routes.add("GET", "/readings/{asset:path}", errors=NO_SUCH_ASSET)
def readings(
    asset: str,
    fleet: FleetDependency,
    most: Annotated[int, Query(ge=2, le=1_000_000)] = 2000,
    days: Annotated[float | None, Query(gt=0, le=100_000)] = None,
) -> JsonReply[Listing[ReadingSeries]]:
    """The kept measurements, by kind, component and source. A series longer than `most` keeps its peaks."""
    items = trends(asset_or_404(fleet, asset).counted, fleet.profile, most, days)
    return JsonReply(Listing(items, len(items)))


@routes.add("GET", "/withdrawals/{asset:path}", errors=NO_SUCH_ASSET)
def withdrawals(asset: str, fleet: FleetDependency, paging: Paging) -> JsonReply[Listing[WithdrawnEvent]]:
    """An asset's withdrawn events, with who withdrew them and why."""
    return JsonReply(paging.page_of(withdrawals_of(asset_or_404(fleet, asset).history)))
