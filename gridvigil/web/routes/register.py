"""The assets' ids: the register, likely twins, and merging, renaming and deleting."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from fastapi import APIRouter, HTTPException, Response

from gridvigil.ingest.identity.editing import CannotMove, NoSuchAsset, RegisterEditor
from gridvigil.ingest.identity.register import Register, RegisterEntry
from gridvigil.ingest.identity.results import DeletedAsset, MoveResult, RegisterList, TwinsList
from gridvigil.streams.events.fields.quantities import Name
from gridvigil.web.replies import (
    Backend,
    BackendDependency,
    Body,
    FleetDependency,
    Page,
    SignedRequest,
    parsed,
    reply,
)

router = APIRouter(prefix="/api/v1")


class DeleteAssetRequest(SignedRequest):
    """The asset to delete."""

    asset: Name


class MoveAssetRequest(DeleteAssetRequest):
    """The asset to merge or rename, and the id that takes its history."""

    into: Name
    keep_alias: bool = True


@router.get("/register")
def register(service: BackendDependency, up_to_date: bool = False) -> Response:
    """Every asset's id, serial number and aliases. `up_to_date` first waits a little for the workers."""
    if up_to_date:
        service.submitter.catch_up()
    assets = [RegisterEntry.of(summary) for summary in service.live.every_summary()]
    return reply(RegisterList(assets, len(assets)))


@router.get("/twins")
def twins(fleet: FleetDependency, page: Page) -> Response:
    """Pairs of assets that are likely one. `other` is the better registered."""
    entries = sorted(
        map(RegisterEntry.of, fleet.every_summary()),
        key=lambda each: (not each.type, not each.manufacturer, len(each.asset)),
    )
    found = Register(entries).twins(each.asset for each in entries)
    return reply(TwinsList(found[page.offset :][: page.limit], len(found)))


@router.post("/register/delete")
def delete(body: Body, service: BackendDependency) -> Response:
    """The body is `{"asset", "by", "reason"}`."""
    asked = parsed(body, DeleteAssetRequest)
    with _register_editor(service, asked) as editor:
        editor.delete(asked.asset)
    return reply(DeletedAsset(asked.asset))


@router.post("/register/{action}")
def move(action: Literal["merge", "rename"], body: Body, service: BackendDependency) -> Response:
    """The body is `{"asset", "into", "by", "reason", "keep_alias"}`."""
    asked = parsed(body, MoveAssetRequest)
    with _register_editor(service, asked) as editor:
        moved: MoveResult = editor.move(
            asked.asset, asked.into, merges=action == "merge", keeps_alias=asked.keep_alias
        )
    return reply(moved)


@contextmanager
def _register_editor(service: Backend, signed: SignedRequest) -> Iterator[RegisterEditor]:
    try:
        yield RegisterEditor(service.live, service.submitter, signed.by, signed.reason)
    except NoSuchAsset as error:
        raise HTTPException(404, str(error)) from None
    except CannotMove as error:
        raise HTTPException(409, str(error)) from None
