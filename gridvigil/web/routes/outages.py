"""Planned outages."""

from typing import Annotated

from fastapi import HTTPException
from pydantic import Field

from gridvigil.streams.events.event import MAIN_TANK, WHOLE
from gridvigil.streams.events.fields.quantities import Name, Time, Words, iso
from gridvigil.streams.history.work import outages_after
from gridvigil.studies.shift.outages import ListedOutage, planned_outages
from gridvigil.system import clock
from gridvigil.web.acting import Actor, next_revision
from gridvigil.web.backend import FleetDependency
from gridvigil.web.operations import SUBMITTED_TO_KAFKA, ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, NamedRequest, Paging, parse_body
from gridvigil.web.results import Listing, SentEvents
from gridvigil.web.routes.assets import NO_SUCH_ASSET, asset_or_404

routes = ApiRoutes(prefix="/api/v1")


class OutageRequest(NamedRequest):
    """Planned work on some assets, from `time`, which by default is now."""

    assets: Annotated[list[Name], Field(min_length=1, max_length=500)]
    time: Time | None = None
    until: Time
    reason: Words
    component: Name | None = None


class EndOutageRequest(NamedRequest):
    """The outage that starts at `time`, by default the one under way. `until` moves its end."""

    asset: Name
    time: Time | None = None
    until: Time | None = None


@routes.add("GET", "/outages")
def outages(
    fleet: FleetDependency, paging: Paging, site: str | None = None
) -> JsonReply[Listing[ListedOutage]]:
    """The planned outages that are under way or ahead, earliest first."""
    return JsonReply(paging.page_of(planned_outages(fleet, site)))


@routes.add("POST", "/outages", body=[OutageRequest], statuses=SUBMITTED_TO_KAFKA, errors=NO_SUCH_ASSET)
def plan_outage(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Plans an outage. It replaces any of the same asset and start."""
    request, events = parse_body(body, OutageRequest), []
    start_s = clock.now_s() // 1 if request.time is None else request.time
    component = WHOLE if request.component in (None, MAIN_TANK) else request.component or WHOLE
    for name in dict.fromkeys(request.assets):
        history = asset_or_404(actor.backend.fleet, name).history
        revision = next_revision(history, ("outage", start_s, component, "manual"))
        event = {"asset": name, "kind": "outage", "time": iso(start_s), "until": iso(request.until)}
        stated = {"reason": request.reason, "component": component or None, "revision": revision}
        events.append(event | stated | {"withdrawn": False if revision else None})
    return actor.reply(request.by, events)


@routes.add(
    "POST",
    "/outages/end",
    body=[EndOutageRequest],
    statuses=SUBMITTED_TO_KAFKA,
    errors={404: "There is no such asset or outage."},
)
def end_outage(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Ends an outage now, or moves its end. One that has not begun is cancelled."""
    request, now_s, events = parse_body(body, EndOutageRequest), clock.now_s(), []
    history = asset_or_404(actor.backend.fleet, request.asset).history
    for outage in outages_after(history, now_s):
        if outage.start_s == request.time or (request.time is None and outage.start_s <= now_s):
            revision = next_revision(history, ("outage", outage.start_s, outage.component or WHOLE, "manual"))
            event = {
                "asset": request.asset,
                "kind": "outage",
                "time": outage.time,
                "component": outage.component,
                "revision": revision,
            }
            is_cancelled = request.until is None and outage.start_s >= now_s
            events.append(
                event | ({"withdrawn": True} if is_cancelled else {"until": iso(request.until or now_s)})
            )
    if not events:
        which = "under way" if request.time is None else f"from {iso(request.time)}"
        raise HTTPException(404, f"{request.asset!r} has no outage {which}")
    return actor.reply(request.by, events)
