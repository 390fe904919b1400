"""Totals by site, circuit, class and network."""

from fastapi import APIRouter, HTTPException, Response
from msgspec.structs import asdict

from gridvigil.streams.processing.totals import (
    NETWORK,
    CircuitTotals,
    NetworkTotals,
    SiteTotals,
    TypeTotals,
    totals_of,
)
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.web.replies import FleetDependency, Page, listing, reply

router = APIRouter(prefix="/api/v1")


def _groups(
    fleet: RedisFleet,
    scope: str,
    named: type[TypeTotals | SiteTotals | CircuitTotals],
    page: Page,
    search: str = "",
) -> Response:
    groups, total = fleet.groups(scope, page.offset, page.limit, search)
    return listing([named(name, **asdict(totals_of(counters))) for name, counters in groups], total)


@router.get("/network")
def network(fleet: FleetDependency) -> Response:
    """The whole fleet's totals, with the health-by-criticality matrix."""
    return reply(NetworkTotals(fleet.profile.money.currency, **asdict(totals_of(fleet.totals([NETWORK])[0]))))


@router.get("/types")
def types(fleet: FleetDependency, page: Page) -> Response:
    return _groups(fleet, "type", TypeTotals, page)


@router.get("/sites")
def sites(fleet: FleetDependency, page: Page, search: str = "") -> Response:
    """Highest risk first. `search` looks in names."""
    return _groups(fleet, "site", SiteTotals, page, search)


@router.get("/circuits")
def circuits(fleet: FleetDependency, page: Page) -> Response:
    return _groups(fleet, "circuit", CircuitTotals, page)


@router.get("/sites/{site:path}")
def site(site: str, fleet: FleetDependency) -> Response:
    if (assessment := fleet.site(site)) is None:
        raise HTTPException(404, f"no asset is registered at a site called {site!r}")
    return reply(assessment)


@router.get("/circuits/{circuit:path}")
def circuit(circuit: str, fleet: FleetDependency) -> Response:
    if not (counters := fleet.totals([("circuit", circuit)])[0]):
        raise HTTPException(404, f"no asset is registered on a circuit called {circuit!r}")
    return reply(CircuitTotals(circuit, **asdict(totals_of(counters))))
