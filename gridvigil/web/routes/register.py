"""The assets' ids: the register, likely twins, and merging, renaming and deleting."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from fastapi import HTTPException

from gridvigil.ingest.identity.editing import CannotMove, NoSuchAsset, RegisterEditor
from gridvigil.ingest.identity.register import Register, RegisterEntry
from gridvigil.ingest.identity.results import DeletedAsset, MoveResult, RegisterList, TwinsList
from gridvigil.streams.events.fields.quantities import Name
from gridvigil.web.acting import Actor
from gridvigil.web.backend import BackendDependency, FleetDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, Paging, SignedRequest, parse_body

routes = ApiRoutes(prefix="/api/v1")
_EDITING_ERRORS = {404: "There is no such asset.", 409: "The change cannot be made as things stand."}


class DeleteAssetRequest(SignedRequest):
    """The asset to delete."""

    asset: Name


class MoveAssetRequest(DeleteAssetRequest):
    """The asset to merge or rename, and the id that takes its history."""

    into: Name
    keep_alias: bool = True


@routes.add("GET", "/register")
def register(backend: BackendDependency, up_to_date: bool = False) -> JsonReply[RegisterList]:
    """Every asset's id, serial number and aliases. `up_to_date` first waits a little for the workers."""
    if up_to_date:
        backend.submitter.catch_up()
    assets = [RegisterEntry.of(summary) for summary in backend.fleet.every_summary()]
    return JsonReply(RegisterList(assets, len(assets)))


@routes.add("GET", "/twins")
def twins(fleet: FleetDependency, paging: Paging) -> JsonReply[TwinsList]:
    """Pairs of assets that are likely one. `other` is the one with the fuller registration."""
    entries = sorted(
        map(RegisterEntry.of, fleet.every_summary()),
        key=lambda each: (not each.type, not each.manufacturer, len(each.asset)),
    )
    page = paging.page_of(Register(entries).twins(each.asset for each in entries))
    return JsonReply(TwinsList(page.items, page.total))


@routes.add("POST", "/register/delete", body=[DeleteAssetRequest], errors=_EDITING_ERRORS)
def delete(body: BodyBytes, actor: Actor) -> JsonReply[DeletedAsset]:
    """Deletes an asset with its history."""
    request = parse_body(body, DeleteAssetRequest)
    with _register_editor(actor, request) as editor:
        editor.delete(request.asset)
    return JsonReply(DeletedAsset(request.asset))


@routes.add("POST", "/register/{action}", body=[MoveAssetRequest], errors=_EDITING_ERRORS)
def move(action: Literal["merge", "rename"], body: BodyBytes, actor: Actor) -> JsonReply[MoveResult]:
    """Merges an asset into another, or gives it a new id."""
    request = parse_body(body, MoveAssetRequest)
    with _register_editor(actor, request) as editor:
        moved = editor.move(
            request.asset, request.into, merges=action == "merge", keeps_alias=request.keep_alias
        )
    return JsonReply(moved)


@contextmanager
def _register_editor(actor: Actor, signed: SignedRequest) -> Iterator[RegisterEditor]:
    backend, by = actor.backend, actor.name(signed.by)
    try:
        yield RegisterEditor(
            backend.fleet, backend.submitter, by, signed.reason, actor.caller.name is not None
        )
    except NoSuchAsset as error:
        raise HTTPException(404, str(error)) from None
    except CannotMove as error:
        raise HTTPException(409, str(error)) from None
