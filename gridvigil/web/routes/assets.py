"""Assessments of assets. A name may hold slashes, so it always comes last in a path."""

from typing import Annotated, Literal

from fastapi import HTTPException, Query

from gridvigil.streams.assets.assessment import Assessment
from gridvigil.streams.processing.assessment import AssetRow, assessment_of, row_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.removals import WithdrawnEvent, withdrawals_of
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


@routes.add("GET", "/assets")
def assets(
    fleet: FleetAsOf,
    paging: Paging,
    view: Literal["full", "summary"] = "full",
    type: str | None = None,
    site: str | None = None,
    circuit: str | None = None,
    health_category: int | None = None,
    criticality: int | None = None,
    alerting: bool = False,
    search: str = "",
) -> StreamedListing[Assessment] | JsonReply[Listing[AssetRow]]:
    """Assessments, worst first. `search` looks in names. The `summary` view has only the headline figures."""
    filters = {"type": type, "site": site, "circuit": circuit, "health_category": health_category}
    filters |= {"criticality": criticality, "alerting": "" if alerting else None}
    groups = [(scope, str(name)) for scope, name in filters.items() if name is not None]
    names, total = fleet.names(groups, paging.offset, paging.limit, search)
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
