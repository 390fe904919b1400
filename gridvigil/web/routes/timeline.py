"""An asset's timeline."""

import math
from datetime import UTC, datetime
from typing import Annotated

from fastapi import Query

from gridvigil.web.backend import FleetDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import Paging
from gridvigil.web.results import Listing
from gridvigil.web.routes.assets import NO_SUCH_ASSET, asset_or_404
from gridvigil.web.timeline import Timeline, TimelineEntry, TimelineKind

routes = ApiRoutes(prefix="/api/v1")


@routes.add("GET", "/timeline/{asset:path}", errors=NO_SUCH_ASSET)
def timeline(
    asset: str,
    fleet: FleetDependency,
    paging: Paging,
    kind: Annotated[list[TimelineKind] | None, Query()] = None,
    through: datetime | None = None,
    most_of_each: Annotated[int | None, Query(ge=1, le=1_000_000)] = None,
) -> JsonReply[Listing[TimelineEntry]]:
    """An asset's interventions, changes of service, interruptions and alert changes, newest first.

    `through` leaves out what is later. `most_of_each` keeps only that many of the newest of each kind.
    """
    through_s = through.replace(tzinfo=through.tzinfo or UTC).timestamp() if through else math.inf
    found = Timeline(asset_or_404(fleet, asset), kind or (), through_s, most_of_each)
    return JsonReply(Listing(found.entries(paging.offset, paging.limit), len(found)))
