"""Registering an asset, or changing its registration, from a form."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from fastapi import HTTPException
from msgspec import Struct

from gridvigil.ingest.files.meaning.fields import Holds, content_of
from gridvigil.streams.assets.nara.consequences.fields import ConsequenceFields
from gridvigil.streams.assets.registry import DESCRIPTORS, NARA_TYPES
from gridvigil.streams.events.fields.quantities import Name
from gridvigil.streams.events.fields.registration import RegistrationFields
from gridvigil.streams.parsing.event_models import field_names
from gridvigil.web.acting import Actor
from gridvigil.web.operations import SUBMITTED_TO_KAFKA, ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, SignedRequest, parse_body
from gridvigil.web.results import SentEvents
from gridvigil.web.routes.assets import NO_SUCH_ASSET, asset_or_404

routes = ApiRoutes(prefix="/api/v1/register")


class RegistrationField(Struct, frozen=True):
    """A field of a registration, and what it holds."""

    field: str
    holds: Holds
    choices: tuple[str, ...]


class RegistrationForms(Struct, frozen=True):
    """The fields that any asset may have, and those that each type adds."""

    common: list[RegistrationField]
    by_type: dict[str, list[RegistrationField]]


class RegistrationRequest(SignedRequest):
    """The fields of an `asset` event, dated now. A `correction` says that they were so all along."""

    asset: Name
    fields: dict[str, Any]
    correction: bool = False


@routes.add("GET", "/fields", needs_servers=False)
def fields() -> JsonReply[RegistrationForms]:
    """The fields of a registration, for a form."""
    return JsonReply(_forms())


@routes.add(
    "POST",
    "/add",
    body=[RegistrationRequest],
    statuses=SUBMITTED_TO_KAFKA,
    errors={409: "An asset has this id, or has it as an alias."},
)
def add_asset(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Registers a new asset."""
    request = parse_body(body, RegistrationRequest)
    for each in actor.backend.fleet.every_summary():
        if request.asset in (each.asset, *each.aliases):
            raise HTTPException(
                409, f"this id is taken by {each.asset!r}. Edit that asset, or choose another id."
            )
    return _register(request, None, actor)


@routes.add("POST", "/edit", body=[RegistrationRequest], statuses=SUBMITTED_TO_KAFKA, errors=NO_SUCH_ASSET)
def edit_asset(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Changes some fields of an asset's registration."""
    request = parse_body(body, RegistrationRequest)
    records = asset_or_404(actor.backend.fleet, request.asset).history.records("asset")
    revisions = (number for each in records if each.versions for number in each.versions.revisions.values())
    return _register(request, 1 + max(revisions, default=0) if request.correction else None, actor)


def _register(request: RegistrationRequest, revision: int | None, actor: Actor) -> JsonReply[SentEvents]:
    if unknown := sorted(request.fields.keys() - set(field_names("asset"))):
        raise HTTPException(422, f"fields: {unknown[0][:60]!r} is not a field of a registration")
    envelope = {"asset": request.asset, "kind": "asset", "revision": revision, "reason": request.reason}
    return actor.reply(request.by, [request.fields | envelope])


@cache
def _forms() -> RegistrationForms:
    def described(names: Iterable[str]) -> list[RegistrationField]:
        return [RegistrationField(name, *content_of("asset", name)) for name in dict.fromkeys(names)]

    common, by_type = RegistrationFields.model_fields, {}
    for name, descriptor in DESCRIPTORS.items():
        groups = list(descriptor.fields.get("asset", ()))
        groups += [ConsequenceFields] if name in NARA_TYPES else []
        by_type[name] = described(
            each for group in groups for each in group.model_fields if each not in common
        )
    return RegistrationForms(described(common), by_type)
