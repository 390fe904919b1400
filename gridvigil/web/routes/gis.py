"""GIS across the fleet."""

from fastapi import APIRouter, Response

from gridvigil.studies import gis
from gridvigil.web.replies import FleetDependency, Page, reply

router = APIRouter(prefix="/api/v1/gis", tags=["gis"])


@router.get("/substations")
def substations(fleet: FleetDependency, page: Page, by: gis.Ranking = gis.Ranking.sum) -> Response:
    """Sites by the risk of their GIS, worst first."""
    return reply(gis.substations(fleet, by, page.limit, page.offset))


@router.get("/norms")
def norms(fleet: FleetDependency, site: str | None = None) -> Response:
    """Limits fitted to the fleet's own gas readings."""
    return reply(gis.norms(fleet, site))


@router.get("/{view}")
def bays(
    view: gis.View, fleet: FleetDependency, page: Page, site: str | None = None, bay: str | None = None
) -> Response:
    """Each bay's condition, failure modes or treatments, worst bay first."""
    return reply(gis.bays(fleet, view, site, bay, page.limit, page.offset))
