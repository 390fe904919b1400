"""Imports of files: preview, send, list and undo."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response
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
from gridvigil.web.replies import (
    Backend,
    BackendDependency,
    Body,
    FleetDependency,
    Page,
    SignedRequest,
    body_of,
    parsed,
    reply,
)

router = APIRouter(prefix="/api/v1")
# Reading is costly, and the rest of the API needs threads too.
_uploads = threading.BoundedSemaphore(2)
# Base64 makes files a third longer.
_MAX_IMPORT_BYTES = MAX_BODY_BYTES * 3 // 2


class FileReadingRequest(BaseModel):
    """The command line's options for reading a file. A misspelt one is refused: it might be `dry_run`."""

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


@router.post("/files")
def upload(body: Body, service: BackendDependency, given: Annotated[UploadQuery, Query()]) -> Response:
    """Imports one file, which is the body. The reply says how it was read, and what it changes."""
    return _import(service, [(given, body)], given)


@router.post("/imports")
async def import_files(request: Request, service: BackendDependency) -> Response:
    """Imports several files together. Each has a `name`, its `content` in base64, and its own options."""
    given = await run_in_threadpool(parsed, await body_of(request, _MAX_IMPORT_BYTES), ImportRequest)
    return await run_in_threadpool(_import, service, [(file, file.content) for file in given.files], given)


def _import(
    service: Backend, uploads: Sequence[tuple[FileReadingRequest, bytes]], sending: SendingRequest
) -> Response:
    options = [reading.options() for reading, _ in uploads]
    if not _uploads.acquire(blocking=False):
        raise HTTPException(503, "other files are being read: try again shortly", {"Retry-After": "5"})
    with ExitStack() as stack:
        stack.callback(_uploads.release)
        files = []
        for (reading, content), chosen in zip(uploads, options, strict=True):
            copy = stack.enter_context(NamedTemporaryFile(prefix="gridvigil-"))
            copy.write(content)
            copy.flush()
            files.append(InputFile(Path(copy.name), reading.name or "-", chosen))
        destination = LocalDestination(service.live, service.submitter)
        file_import = stack.enter_context(FileImport(files, destination, sending.by, sending.overwrite))
        if not sending.dry_run and list(file_import.send()):
            destination.catch_up()
        if destination.behind:
            file_import.warnings.append(
                "The workers are behind, so this may not yet agree with what is held."
            )
        result: ImportResult = file_import.result(sending.dry_run)
    taken = 202 if service.kafka_hosts and not sending.dry_run else 200
    return reply(result, taken if result.accepted else 422)


@router.post("/imports/compare")
def compare_events(body: Body, service: BackendDependency) -> Response:
    """What these events would change. The body is as for `/events`, and nothing is taken."""
    messages = [(raw, EventPlace(line=line)) for raw, line in split_events(body)]
    comparison: ImportComparison = LocalDestination(service.live, service.submitter).compare_placed(messages)
    return reply(comparison)


@router.get("/imports")
def imports(fleet: FleetDependency, page: Page) -> Response:
    """Newest first."""
    listed = imports_of(fleet)
    return reply(ImportList(listed[page.offset :][: page.limit], len(listed)))


@router.post("/imports/{import_id}/undo")
def undo_import(import_id: str, body: Body, service: BackendDependency) -> Response:
    """The body is `{"by", "reason"}`."""
    signed = parsed(body, SignedRequest)
    try:
        undone: UndoResult = undo(service.live, service.submitter, import_id, signed.by, signed.reason)
    except NoSuchImport as error:
        raise HTTPException(404, str(error)) from None
    except CannotUndo as error:
        raise HTTPException(409, str(error)) from None
    return reply(undone, 202 if service.kafka_hosts else 200)
