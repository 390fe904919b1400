"""Imports of files: preview, send, list and undo."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Annotated, Literal

from fastapi import HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

from gridvigil.ingest.comparison import ImportComparison
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.meaning.mapping import load_mapping
from gridvigil.ingest.files.reader import ReadOptions, Unreadable
from gridvigil.ingest.imports.file_import import FileImport, InputFile
from gridvigil.ingest.imports.listing import CannotUndo, NoSuchImport, imports_of, undo
from gridvigil.ingest.imports.local_destination import LocalDestination
from gridvigil.ingest.imports.results import ImportList, ImportResult, UndoResult
from gridvigil.streams.events.event import EventPlace
from gridvigil.streams.events.fields.quantities import Name
from gridvigil.streams.events.limits import MAX_BODY_BYTES
from gridvigil.streams.parsing.split import split_events
from gridvigil.web.acting import Actor
from gridvigil.web.backend import BackendDependency, FleetDependency
from gridvigil.web.operations import SUBMITTED_TO_KAFKA, ApiRoutes, RawBody
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, Paging, SignedRequest, parse_body, read_body

routes = ApiRoutes(prefix="/api/v1")
# Reading a file holds a thread for a long time, and the rest of the API needs threads too.
_upload_slots = threading.BoundedSemaphore(2)
# Base64 makes files a third longer.
_MAX_IMPORT_BYTES = MAX_BODY_BYTES * 3 // 2
_IMPORT_STATUSES = SUBMITTED_TO_KAFKA | {422: "No event was accepted."}
_IMPORT_ERRORS = {422: "An option for reading a file is wrong.", 503: "Other files are being read."}


class FileReadingRequest(BaseModel):
    """The command line's options for reading a file. An unknown one is refused, as it may mean `dry_run`."""

    model_config = ConfigDict(extra="forbid")

    name: Annotated[str | None, Field(max_length=255, description="The file's name.")] = None
    asset: str | None = None
    source: Literal["manual", "online"] | None = None
    component: str | None = None
    date: str | None = None
    day_first: bool | None = None
    decimal: Literal["point", "comma"] | None = None
    timezone: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    column: Annotated[list[str], Field(description="HEADING=FIELD")] = []
    value: Annotated[list[str], Field(description="WORD=MEANING")] = []

    def options(self) -> ReadOptions:
        try:
            notation = Notation(
                **self.model_dump(include={"day_first", "decimal", "timezone", "encoding", "sheet"})
            )
            mapping = load_mapping(None, self.column, self.value)
            return ReadOptions(self.asset, self.source, self.component, self.date or None, notation, mapping)
        except Unreadable as error:
            raise HTTPException(422, str(error)) from None


class SendingRequest(BaseModel):
    """How an import is sent, and by whom."""

    model_config = ConfigDict(extra="forbid")

    dry_run: bool = False
    overwrite: bool = False
    by: Name | None = None


class UploadQuery(FileReadingRequest, SendingRequest):
    """The options of a file that is uploaded as the request's body."""


class UploadedFile(FileReadingRequest):
    """A file's content, with the options for reading it."""

    content: Base64Bytes


class ImportRequest(SendingRequest):
    """Files to import together."""

    files: Annotated[list[UploadedFile], Field(min_length=1, max_length=200)]


@routes.add("POST", "/files", body=RawBody.FILE, statuses=_IMPORT_STATUSES, errors=_IMPORT_ERRORS)
def upload(body: BodyBytes, actor: Actor, query: Annotated[UploadQuery, Query()]) -> JsonReply[ImportResult]:
    """Imports one file, which is the body. The reply says how it was read, and what it changes."""
    return _import(actor, [(query, body)], query)


@routes.add("POST", "/imports", body=[ImportRequest], statuses=_IMPORT_STATUSES, errors=_IMPORT_ERRORS)
async def import_files(request: Request, actor: Actor) -> JsonReply[ImportResult]:
    """Imports several files together. Each has a `name`, its `content` in base64, and its own options."""
    body = await read_body(request, _MAX_IMPORT_BYTES)
    wanted = await run_in_threadpool(parse_body, body, ImportRequest)
    return await run_in_threadpool(_import, actor, [(file, file.content) for file in wanted.files], wanted)


def _import(
    actor: Actor, uploads: Sequence[tuple[FileReadingRequest, bytes]], sending: SendingRequest
) -> JsonReply[ImportResult]:
    options = [reading.options() for reading, _ in uploads]
    if not _upload_slots.acquire(blocking=False):
        raise HTTPException(503, "other files are being read: try again shortly", {"Retry-After": "5"})
    with ExitStack() as stack:
        stack.callback(_upload_slots.release)
        files = []
        for (reading, content), file_options in zip(uploads, options, strict=True):
            copy = stack.enter_context(NamedTemporaryFile(prefix="gridvigil-"))
            copy.write(content)
            copy.flush()
            files.append(InputFile(Path(copy.name), reading.name or "-", file_options))
        destination = LocalDestination(actor.backend.fleet, stack.enter_context(actor.submitting()))
        by = actor.caller.name or sending.by
        file_import = stack.enter_context(FileImport(files, destination, by, sending.overwrite))
        if not sending.dry_run and list(file_import.send()):
            destination.catch_up()
        if destination.behind:
            file_import.warnings.append(
                "The workers are behind, so this may not yet agree with what is held."
            )
        result = file_import.result(sending.dry_run)
    status = 200 if sending.dry_run else actor.backend.submitted_status
    return JsonReply(result, status if result.accepted else 422)


@routes.add("POST", "/imports/compare", body=RawBody.EVENTS)
def compare_events(body: BodyBytes, backend: BackendDependency) -> JsonReply[ImportComparison]:
    """What these events would change. The body is as for `/events`, and nothing is stored."""
    messages = [(raw, EventPlace(line=line)) for raw, line in split_events(body)]
    return JsonReply(LocalDestination(backend.fleet, backend.submitter).compare_placed(messages))


@routes.add("GET", "/imports")
def imports(fleet: FleetDependency, paging: Paging) -> JsonReply[ImportList]:
    """The imports, newest first."""
    page = paging.page_of(imports_of(fleet))
    return JsonReply(ImportList(page.items, page.total))


@routes.add(
    "POST",
    "/imports/{import_id}/undo",
    body=[SignedRequest],
    statuses=SUBMITTED_TO_KAFKA,
    errors={404: "No import has this id.", 409: "The import cannot be undone."},
)
def undo_import(
    import_id: str, body: BodyBytes, backend: BackendDependency, actor: Actor
) -> JsonReply[UndoResult]:
    """Leaves every asset as though the import had never been sent."""
    signed = parse_body(body, SignedRequest)
    try:
        with actor.submitting() as submitter:
            undone = undo(backend.fleet, submitter, import_id, actor.name(signed.by), signed.reason)
    except NoSuchImport as error:
        raise HTTPException(404, str(error)) from None
    except CannotUndo as error:
        raise HTTPException(409, str(error)) from None
    return JsonReply(undone, backend.submitted_status)
