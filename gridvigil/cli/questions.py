"""Asks any question of a fleet, whether it is in files or in a running service."""

import os
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, Generic
from urllib.parse import quote

import msgspec
import typer
from pydantic import ValidationError

from gridvigil.cli.file_reports import report_reading, report_rejections, report_warnings
from gridvigil.cli.options import AsOf, Calibration, profile_from, time_from
from gridvigil.cli.output import SOME_REJECTED, fail, note, print_json
from gridvigil.cli.progress import showing_progress
from gridvigil.cli.reading import ReadingOptions
from gridvigil.cli.servers.service import ServiceOptions
from gridvigil.ingest.client import ServiceClient
from gridvigil.ingest.files.report import FileReport
from gridvigil.ingest.files.spool import Spool
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.studies.loading import load_fleet
from gridvigil.studies.progress import report_progress
from gridvigil.studies.questions import Question, RequestT, ResultT
from gridvigil.studies.request import MAX_PAGE_ITEMS, PagedRequest, QuestionError, describe_faults
from gridvigil.system.interpreter import collect_garbage_seldom

_PAGE_ITEMS = 200


@dataclass(frozen=True)
class FileOptions:
    reading: ReadingOptions
    as_of: AsOf = None
    calibration: Calibration = None

    def load_fleet(self, files: Sequence[Path]) -> InMemoryFleet:
        """Says on standard error what was rejected, and how the files were read."""
        profile = profile_from(self.calibration)
        as_of_s = None if self.as_of is None else time_from(self.as_of, "--as-of")
        reports: list[FileReport] = []

        def open_spool(now_s: float, until_s: float | None) -> Spool:
            spool, reports[:] = self.reading.spool(files, now_s, until_s)
            return spool

        collect_garbage_seldom()
        with showing_progress():
            fleet, spool = load_fleet(open_spool, profile, as_of_s)
        report_rejections(fleet.rejected)
        report_warnings(fleet.warnings)
        report_reading(spool, reports)
        return fleet


@dataclass(frozen=True)
class FilesOrService:
    file_options: FileOptions
    service: ServiceOptions
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Files of events. Or give --url.")
    ] = None


@dataclass(frozen=True)
class QuestionAnswer(Generic[ResultT]):
    result: ResultT
    # What --json prints. A service's reply is passed on as it came, so a newer service's fields are kept.
    json: object

    def print(self, print_text: Callable[[ResultT], None], as_json: bool) -> None:
        if as_json:
            print_json(self.json)
        else:
            print_text(self.result)
        # Any notes then follow the result on a terminal.
        sys.stdout.flush()


def request_of(request_type: type[RequestT], **values: object) -> RequestT:
    try:
        return request_type.model_validate(values)
    except ValidationError as error:
        fail(describe_faults(error))


@contextmanager
def ask(
    source: FilesOrService,
    question: Question[RequestT, ResultT],
    request: RequestT,
    reading_options_used: Collection[str] = (),
) -> Iterator[QuestionAnswer[ResultT]]:
    """Gives the answer for the block to print. Then exits with 1 if some of the files' events were rejected.

    `reading_options_used` names those that the command has applied to a file of its own, such as a plan.
    """
    if not (source.files or source.service.url):
        fail("give files of events, or --url for a running service")
    note_unused_options(source, reading_options_used)
    if not source.files:
        as_of = source.file_options.as_of and iso(time_from(source.file_options.as_of, "--as-of"))
        yield source.service.ask(lambda client: _ask_service(client, question, request, as_of))
        return
    fleet = source.file_options.load_fleet(source.files)
    if not fleet.taken:
        fail("no usable event")
    yield _ask_fleet(fleet, question, request)
    if fleet.rejected:
        raise typer.Exit(SOME_REJECTED)


def note_unused_options(source: FilesOrService, reading_options_used: Collection[str] = ()) -> None:
    """These are notes and not errors, as a script may set the options' variables for all of its commands."""
    if source.files:
        if source.service.url:
            note("--url is not used: the answer comes from the files.")
        return
    if source.file_options.calibration:
        note("--calibration is not used: a running service answers with its own profile.")
    reading = source.file_options.reading
    for option in fields(reading):
        value = getattr(reading, option.name)
        if value not in (None, []) and option.name not in reading_options_used:
            flag = "month_first" if (option.name, value) == ("day_first", False) else option.name
            note(f"--{flag.replace('_', '-')} is not used: a running service answers without reading files.")


def _ask_fleet(
    fleet: Fleet, question: Question[RequestT, ResultT], request: RequestT
) -> QuestionAnswer[ResultT]:
    if isinstance(request, PagedRequest):
        request = request.model_copy(update={"limit": MAX_PAGE_ITEMS, "offset": 0})
    try:
        with _output_to_standard_error() if question.own_process else nullcontext(), showing_progress():
            result = question.answer(fleet, request)
    except QuestionError as error:
        fail(str(error))
    return QuestionAnswer(result, json=result)


def _ask_service(
    client: ServiceClient, question: Question[RequestT, ResultT], request: RequestT, as_of: str | None
) -> QuestionAnswer[ResultT]:
    values = request.model_dump(mode="json", exclude_none=True)
    route = question.route.replace(":path}", "}")
    in_path = [name for name in values if f"{{{name}}}" in route]
    path = route.format_map({name: quote(str(values.pop(name)), safe="") for name in in_path})
    client.on_progress = report_progress
    with showing_progress():
        if question.is_posted:
            reply = client.post(path, values, as_of=as_of)
        elif isinstance(request, PagedRequest):
            reply = _every_page(client, path, values | {"as_of": as_of})
        else:
            reply = client.get(path, **values, as_of=as_of)
    try:
        return QuestionAnswer(msgspec.convert(reply, question.result_type), json=reply)
    except msgspec.ValidationError as error:
        fail(f"cannot read the reply to {path}: {error}. Is --url a gridvigil service of this release?")


def _every_page(client: ServiceClient, path: str, query: dict[str, object]) -> Any:
    items: list[object] = []
    while True:
        page = client.get(path, **query | {"limit": _PAGE_ITEMS, "offset": len(items)})
        items += page["items"]
        if not page["items"] or len(items) >= page["total"]:
            return page | {"items": items}


@contextmanager
def _output_to_standard_error() -> Iterator[None]:
    """The HiGHS solver can print from C++ even when told not to, which would spoil the JSON."""
    standard_output = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(standard_output, 1)
        os.close(standard_output)
