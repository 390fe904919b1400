"""Puts one planning question to files or to a service."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from pydantic import ValidationError

from gridvigil.cli.fleets import FilesOrService
from gridvigil.cli.output import fail, note, print_json
from gridvigil.ingest.files.tables.spelling.notation import Notation
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.requests import Request, Unanswerable, faults_of

R = TypeVar("R", bound=Request)
T = TypeVar("T")


@dataclass(frozen=True)
class Scope:
    type: Annotated[str | None, typer.Option("--type", metavar="TYPE", help="Only assets of this type.")] = (
        None
    )
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Only the assets at this site.")] = None


def request_of(model: type[R], **values: Any) -> R:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        fail(faults_of(error))


def read(reader: Callable[[Path, Notation, list[str]], T], path: Path, source: FilesOrService) -> T:
    notes: list[str] = []
    with refusing():
        rows = reader(path, source.desk.reading.notation(), notes)
    for line in notes:
        note(line)
    return rows


def ask(
    source: FilesOrService,
    name: str,
    study: Callable[[Fleet, R], dict[str, Any]],
    request: R,
    show: Callable[[Any], None] | None,
    save: Callable[[Any], None] | None = None,
) -> None:
    """With no `show`, it prints JSON."""

    def from_fleet(fleet: Fleet) -> dict[str, Any]:
        with _output_to_standard_error():
            return study(fleet, request)

    def conclude(result: Any) -> None:
        (show or print_json)(result)
        sys.stdout.flush()
        for line in result["notes"]:
            note(line)
        if save:
            save(result)

    if source.desk.calibration and not source.files:
        note("--calibration is not used: a running service answers with its own profile.")
    body = request.model_dump(mode="json", exclude_none=True)
    with refusing():
        source.answer(from_fleet, lambda client: client.post(f"/api/v1/studies/{name}", body), conclude)


@contextmanager
def refusing() -> Iterator[None]:
    try:
        yield
    except Unanswerable as error:
        fail(str(error))


@contextmanager
def _output_to_standard_error() -> Iterator[None]:
    """HiGHS can print from C++ whatever it is told, which would spoil the JSON."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
