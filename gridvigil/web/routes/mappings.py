"""Saved mappings, and the meanings that a column or a word can be given."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated
from urllib.parse import quote

import tomli_w
from fastapi import HTTPException, Response
from msgspec import Struct
from pydantic import BaseModel, ConfigDict, StringConstraints

from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.cells.units import UnitConversion, suffix_of, units_of
from gridvigil.ingest.files.meaning.fields import content_of, kinds_by_field
from gridvigil.ingest.files.meaning.headings import meanings_of
from gridvigil.ingest.files.meaning.mapping import checked_mapping
from gridvigil.streams.events.components import DIVERTER, SELECTOR, TAP_CHANGER
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.events.fields.quantities import Name
from gridvigil.streams.events.kinds import COMMAND_KINDS, KINDS
from gridvigil.streams.store.mappings import MappingRefused, SavedMapping
from gridvigil.web.acting import Actor
from gridvigil.web.backend import BackendDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, parse_body
from gridvigil.web.results import Listing

routes = ApiRoutes(prefix="/api/v1")
_NO_SUCH_MAPPING = "no mapping is saved under this name"
_NAME_ERRORS = {404: "No mapping is saved under this name."}
_TOML = "application/toml"
# An import takes each entry as WRITTEN=MEANING, which is split at its last equals sign.
_Meaning = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, pattern="^[^=]*$")]


class MappingRequest(BaseModel):
    """A mapping to save."""

    model_config = ConfigDict(extra="forbid")

    name: Name
    columns: dict[str, _Meaning] = {}
    values: dict[str, _Meaning] = {}


class DeletedMapping(Struct, frozen=True):
    """The name of a mapping that was deleted."""

    deleted: str


class UnitChoice(Struct, frozen=True):
    """A unit that a field's column may be written in."""

    unit: str
    # What to map a column to, for it to be read in this unit.
    meaning: str


class FieldChoice(Struct, frozen=True):
    """An event field that a column can be mapped to."""

    field: str
    kinds: list[str]
    units: list[UnitChoice]
    choices: tuple[str, ...]


class WordChoices(Struct, frozen=True):
    """The words that cells can be mapped to, for each column of a row's envelope."""

    type: tuple[str, ...]
    component: tuple[str, ...]
    source: tuple[str, ...]
    kind: tuple[str, ...]


class MeaningChoices(Struct, frozen=True):
    """All that a mapping can map columns and words to."""

    fields: list[FieldChoice]
    words: WordChoices


@routes.add("GET", "/mappings")
def mappings(backend: BackendDependency) -> JsonReply[Listing[SavedMapping]]:
    """Every saved mapping, in the order of their names."""
    saved = backend.mappings.every()
    return JsonReply(Listing(saved, len(saved)))


@routes.add("POST", "/mappings", body=[MappingRequest])
def save(body: BodyBytes, backend: BackendDependency, actor: Actor) -> JsonReply[SavedMapping]:
    """Saves a mapping, in place of any that has the same name."""
    request = parse_body(body, MappingRequest)
    if request.name in (".", ".."):
        raise HTTPException(422, f"name: {request.name!r} cannot be part of an address")
    if not request.columns and not request.values:
        raise HTTPException(422, "the mapping maps no column and no word")
    mapping = SavedMapping(request.name, request.columns, request.values)
    try:
        checked_mapping(request.columns, request.values)
        backend.mappings.save(mapping)
    except (Unreadable, MappingRefused) as error:
        raise HTTPException(422, str(error)) from None
    actor.audit("save_mapping", mapping.name)
    return JsonReply(mapping)


@routes.add("GET", "/mappings/{name:path}", file_types=[_TOML], errors=_NAME_ERRORS)
def download(name: str, backend: BackendDependency) -> Response:
    """The TOML file that `--mapping` reads."""
    if (mapping := backend.mappings.named(name)) is None:
        raise HTTPException(404, _NO_SUCH_MAPPING)
    text = tomli_w.dumps({"columns": mapping.columns, "values": mapping.values})
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}.toml"}
    return Response(text, headers=headers, media_type=_TOML)


@routes.add("DELETE", "/mappings/{name:path}", errors=_NAME_ERRORS)
def delete(name: str, backend: BackendDependency, actor: Actor) -> JsonReply[DeletedMapping]:
    """Deletes a saved mapping."""
    if not backend.mappings.delete(name):
        raise HTTPException(404, _NO_SUCH_MAPPING)
    actor.audit("delete_mapping", name)
    return JsonReply(DeletedMapping(name))


@routes.add("GET", "/meanings", needs_servers=False)
def meanings() -> JsonReply[MeaningChoices]:
    """The `fields` that a column can be mapped to, and the `words` that a cell can be mapped to."""
    words = WordChoices(
        type=content_of("asset", "type").choices,
        component=(MAIN_TANK, TAP_CHANGER, DIVERTER, SELECTOR),
        source=("manual", "online"),
        kind=tuple(kind for kind in KINDS if kind not in COMMAND_KINDS),
    )
    return JsonReply(MeaningChoices(_fields(), words))


@cache
def _fields() -> list[FieldChoice]:
    return [
        FieldChoice(field, kinds, list(_units(field)), content_of(kinds[0], field).choices)
        for field, every_kind in kinds_by_field().items()
        if (kinds := [kind for kind in every_kind if kind not in COMMAND_KINDS])
        and any(meaning.field == field for meaning in meanings_of(field))
    ]


def _units(field: str) -> Iterator[UnitChoice]:
    """The field's own unit comes first. Only units that the reader of headings understands are offered."""
    stem = field.removesuffix(f"_{suffix_of(field)}").replace("_", " ")
    offered: set[UnitConversion] = set()
    for heading in (field, *(f"{stem} ({spelling})" for spelling in units_of(field))):
        candidates = meanings_of(heading)
        unit = candidates[0].unit if candidates and candidates[0].field == field else None
        if unit and unit.label and unit not in offered:
            offered.add(unit)
            yield UnitChoice(unit.label, heading)
