"""Totals by site, circuit, type and network."""

from typing import TypeVar

from fastapi import HTTPException
from msgspec.structs import asdict

from gridvigil.streams.processing.assessment import SiteAssessment
from gridvigil.streams.processing.selection import OWNED
from gridvigil.streams.processing.totals import (
    CircuitTotals,
    NetworkTotals,
    SiteTotals,
    TypeTotals,
    network_totals,
    totals_of,
)
from gridvigil.web.backend import FleetDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.past import FleetAsOf, ListedFleet, TotalsAsOf
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import Paging
from gridvigil.web.results import Listing

routes = ApiRoutes(prefix="/api/v1")
TotalsT = TypeVar("TotalsT", TypeTotals, SiteTotals, CircuitTotals)


def _page_of_totals(
    fleet: ListedFleet, scope: str, totals_type: type[TotalsT], paging: Paging, search: str = ""
) -> JsonReply[Listing[TotalsT]]:
    groups, total = fleet.groups(scope, paging.offset, paging.limit, search)
    items = [totals_type(name, **asdict(totals_of(counters))) for name, counters in groups]
    return JsonReply(Listing(items, total))


@routes.add("GET", "/network")
def network(fleet: TotalsAsOf) -> JsonReply[NetworkTotals]:
    """The whole fleet's totals, with the health-by-criticality matrix."""
    return JsonReply(network_totals(fleet.totals, fleet.profile.money.currency))


@routes.add("GET", "/types")
def types(fleet: TotalsAsOf, paging: Paging) -> JsonReply[Listing[TypeTotals]]:
    """Each asset type's totals, highest risk first."""
    return _page_of_totals(fleet, "type", TypeTotals, paging)


@routes.add("GET", "/sites")
def sites(fleet: TotalsAsOf, paging: Paging, search: str = "") -> JsonReply[Listing[SiteTotals]]:
    """Each site's totals, highest risk first. `search` looks in names."""
    return _page_of_totals(fleet, "site", SiteTotals, paging, search)


@routes.add("GET", "/site-names")
def site_names(fleet: FleetDependency) -> JsonReply[Listing[str]]:
    """The name of every site, in order."""
    names = fleet.group_names("site")
    return JsonReply(Listing(names, len(names)))


@routes.add("GET", "/owners")
def owners(fleet: FleetDependency) -> JsonReply[Listing[str]]:
    """Everyone who has been assigned an asset's work, in order."""
    owned = fleet.summaries_named(fleet.names([OWNED], 0, None)[0])
    names = sorted({each.owner for each in owned if each.owner})
    return JsonReply(Listing(names, len(names)))


@routes.add("GET", "/circuits")
def circuits(fleet: TotalsAsOf, paging: Paging) -> JsonReply[Listing[CircuitTotals]]:
    """Each circuit's totals, highest risk first."""
    return _page_of_totals(fleet, "circuit", CircuitTotals, paging)


@routes.add("GET", "/sites/{site:path}", errors={404: "No asset is registered at this site."})
def site(site: str, fleet: FleetAsOf) -> JsonReply[SiteAssessment]:
    """One site's totals, with its substations' assessments."""
    if (assessment := fleet.site(site)) is None:
        raise HTTPException(404, f"no asset is registered at a site called {site!r}")
    return JsonReply(assessment)


@routes.add("GET", "/circuits/{circuit:path}", errors={404: "No asset is registered on this circuit."})
def circuit(circuit: str, fleet: TotalsAsOf) -> JsonReply[CircuitTotals]:
    """One circuit's totals."""
    if not (counters := fleet.totals([("circuit", circuit)])[0]):
        raise HTTPException(404, f"no asset is registered on a circuit called {circuit!r}")
    return JsonReply(CircuitTotals(circuit, **asdict(totals_of(counters))))
