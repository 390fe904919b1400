"""The bridges that report to the service."""

from fastapi import HTTPException
from msgspec import Struct

from gridvigil.streams.store.bridges import MAX_BRIDGES, BridgeReport, KnownBridge
from gridvigil.system import clock
from gridvigil.web.acting import Actor
from gridvigil.web.backend import BackendDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, Paging, parse_body
from gridvigil.web.results import Listing

routes = ApiRoutes(prefix="/api/v1")
_WORST_FIRST = ("silent", "down", "degraded", "stopped", "running")


class ForgottenBridge(Struct, frozen=True):
    """The name of a bridge that is no longer listed."""

    forgotten: str


@routes.add("GET", "/bridges")
def bridges(backend: BackendDependency, paging: Paging) -> JsonReply[Listing[KnownBridge]]:
    """Each bridge's latest report, the worst state first."""
    every = backend.bridges.every(clock.now_s())
    return JsonReply(paging.page_of(sorted(every, key=lambda each: _WORST_FIRST.index(each.state))))


@routes.add("POST", "/bridges", body=[BridgeReport], errors={409: "Too many bridges are listed."})
def report_bridge(body: BodyBytes, backend: BackendDependency) -> JsonReply[KnownBridge]:
    """A bridge reports on itself. It counts as silent once it has not for a minute."""
    bridge = KnownBridge.of(parse_body(body, BridgeReport), clock.now_s())
    if not backend.bridges.save(bridge):
        raise HTTPException(409, f"{MAX_BRIDGES} bridges are listed, which is the most: forget one first")
    return JsonReply(bridge)


@routes.add("DELETE", "/bridges/{name:path}", errors={404: "No bridge has this name."})
def forget_bridge(name: str, actor: Actor) -> JsonReply[ForgottenBridge]:
    """Takes a bridge off the list. One that is still running comes back with its next report."""
    if not actor.backend.bridges.forget(name):
        raise HTTPException(404, "no bridge has this name")
    actor.audit("forget_bridge", name)
    return JsonReply(ForgottenBridge(name))
