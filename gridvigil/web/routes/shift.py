"""The handover between shifts, and how well the alerts serve them."""

from typing import Annotated

from fastapi import Query

from gridvigil.models.ages import HOUR_S
from gridvigil.streams.alerts.performance import AlarmPerformance
from gridvigil.studies.shift.handover import Handover, handover
from gridvigil.web.backend import FleetDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import time_in_query

routes = ApiRoutes(prefix="/api/v1")


@routes.add("GET", "/handover", errors={422: "No asset is registered at this site."})
def get_handover(
    fleet: FleetDependency,
    since: Annotated[str | None, Query(description="An ISO 8601 time. By default, `hours` ago.")] = None,
    hours: Annotated[float, Query(gt=0, le=10_000)] = 12,
    site: str | None = None,
    limit: Annotated[int, Query(ge=0, le=1_000_000, description="The most assets in each list.")] = 100,
) -> JsonReply[Handover]:
    """What is new, worse, resolved, shelved and due since a time."""
    since_s = time_in_query("since", since)
    return JsonReply(
        handover(fleet, fleet.as_of_s - hours * HOUR_S if since_s is None else since_s, site, limit)
    )


@routes.add("GET", "/alarm-performance")
def alarm_performance(
    fleet: FleetDependency, days: Annotated[float, Query(gt=0, le=3660)] = 30
) -> JsonReply[AlarmPerformance]:
    """The rate of alarms, floods, standing and chattering alerts, the worst ten, and time to acknowledge."""
    return JsonReply(fleet.alarm_performance(days))
