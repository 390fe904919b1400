"""Assessments of assets. A name may hold slashes, so an asset's other parts have paths of their own."""

from collections.abc import Iterator
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import StreamingResponse

from gridvigil.streams.codec import to_json
from gridvigil.streams.processing.assessment import assessment_of, row_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.removals import withdrawals_of
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.web.replies import FleetDependency, Page, listing, reply
from gridvigil.web.trends import trends

router = APIRouter(prefix="/api/v1")


def found(live: RedisFleet, name: str) -> Asset:
    if (asset := live.asset(name)) is None:
        raise HTTPException(404, f"no event has come for an asset called {name!r}")
    return asset


@router.get("/assets")
def assets(
    live: FleetDependency,
    page: Page,
    view: Literal["full", "summary"] = "full",
    type: str | None = None,
    site: str | None = None,
    circuit: str | None = None,
    health_category: int | None = None,
    criticality: int | None = None,
    alerting: bool = False,
    search: str = "",
) -> Response:
    """Worst first. `search` looks in names. The `summary` view is far quicker."""
    filters = {"type": type, "site": site, "circuit": circuit, "health_category": health_category}
    filters |= {"criticality": criticality, "alerting": "" if alerting else None}
    groups = [(scope, str(name)) for scope, name in filters.items() if name is not None]
    names, total = live.names(groups, page.offset, page.limit, search)
    if view == "summary":
        return listing([row_of(summary) for summary in live.summaries_named(names)], total)

    def pieces() -> Iterator[bytes]:
        yield b'{"items":['
        for number, asset in enumerate(live.assets_named(names)):
            yield b"," * bool(number) + to_json(assessment_of(asset))
        yield b'],"total":%d}' % total

    return StreamingResponse(pieces(), media_type="application/json")


@router.get("/assets/{asset:path}")
def asset(asset: str, live: FleetDependency) -> Response:
    return reply(assessment_of(found(live, asset)))


@router.get("/readings/{asset:path}")
def readings(
    asset: str,
    live: FleetDependency,
    most: Annotated[int, Query(ge=2, le=1_000_000)] = 2000,
    days: Annotated[float | None, Query(gt=0, le=100_000)] = None,
) -> Response:
    """The kept measurements, by kind, component and source. A series longer than `most` keeps its peaks."""
    items = trends(found(live, asset).counted, live.profile, most, days)
    return listing(items, len(items))


@router.get("/withdrawals/{asset:path}")
def withdrawals(asset: str, live: FleetDependency, page: Page) -> Response:
    """An asset's withdrawn events, with who withdrew them and why."""
    items = withdrawals_of(found(live, asset).history)
    return listing(items[page.offset :][: page.limit], len(items))
