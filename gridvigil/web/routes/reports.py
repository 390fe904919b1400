"""HVDC availability, site risk, and repair or replace."""

from fastapi import APIRouter, Response

from gridvigil.studies import reports
from gridvigil.web.replies import FleetDependency, reply

router = APIRouter(prefix="/api/v1")


@router.get("/availability")
def availability(fleet: FleetDependency, site: str | None = None) -> Response:
    """Each HVDC link's target and achieved availability."""
    return reply(reports.availability(fleet, site))


@router.get("/site-risk")
def site_risk(fleet: FleetDependency, site: str | None = None) -> Response:
    """Each substation's energy at risk, yearly risk and options."""
    return reply(reports.site_risks(fleet, site))


@router.get("/replacements")
def replacements(fleet: FleetDependency, site: str | None = None) -> Response:
    """Each transformer's optimum age and spend limit."""
    return reply(reports.replacements(fleet, site))
