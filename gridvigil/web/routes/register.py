"""The assets' ids: the register, likely twins, and merging, renaming and deleting."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from fastapi import APIRouter, HTTPException, Response

from gridvigil.ingest.identity.moving import CannotMove, Mover, NoSuchAsset
from gridvigil.ingest.identity.register import Known, Register
from gridvigil.streams.events.quantities import Name
from gridvigil.web.replies import (
    Backend,
    BackendDependency,
    Body,
    FleetDependency,
    Page,
    SignedRequest,
    listing,
    parsed,
    reply,
)

router = APIRouter(prefix="/api/v1")


class _Deletion(SignedRequest):
    asset: Name


class _Move(_Deletion):
    into: Name
    keep_alias: bool = True


@router.get("/register")
def register(service: BackendDependency, up_to_date: bool = False) -> Response:
    """Every asset's id, serial number and aliases. `up_to_date` first waits a little for the workers."""
    if up_to_date:
        service.submitter.catch_up()
    assets = [Known.of(summary) for summary in service.live.every_summary()]
    return listing(assets, len(assets))


@router.get("/twins")
def twins(live: FleetDependency, page: Page) -> Response:
    """Pairs of assets that are likely one. `other` is the better registered."""
    known = sorted(
        map(Known.of, live.every_summary()),
        key=lambda each: (not each.type, not each.manufacturer, len(each.asset)),
    )
    found = Register(known).twins(each.asset for each in known)
    return listing(found[page.offset :][: page.limit], len(found))


@router.post("/register/delete")
def delete(body: Body, service: BackendDependency) -> Response:
    """The body is `{"asset", "by", "reason"}`."""
    asked = parsed(body, _Deletion)
    with _mover(service, asked) as mover:
        mover.delete(asked.asset)
    return reply({"asset": asked.asset})


@router.post("/register/{action}")
def move(action: Literal["merge", "rename"], body: Body, service: BackendDependency) -> Response:
    """The body is `{"asset", "into", "by", "reason", "keep_alias"}`."""
    asked = parsed(body, _Move)
    with _mover(service, asked) as mover:
        return reply(
            mover.move(asked.asset, asked.into, merges=action == "merge", keeps_alias=asked.keep_alias)
        )


@contextmanager
def _mover(service: Backend, signed: SignedRequest) -> Iterator[Mover]:
    try:
        yield Mover(service.live, service.submitter, signed.by, signed.reason)
    except NoSuchAsset as error:
        raise HTTPException(404, str(error)) from None
    except CannotMove as error:
        raise HTTPException(409, str(error)) from None
