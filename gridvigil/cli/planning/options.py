"""What the planning commands share: their scope, and the reading of a plan or of failure counts."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from gridvigil.cli.output import fail, note_each
from gridvigil.cli.questions import FilesOrService
from gridvigil.cli.reading import NotationOptions
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.studies.request import QuestionError

RowsT = TypeVar("RowsT")
# The reading options that `read_table` uses.
NOTATION_OPTIONS = tuple(option.name for option in fields(NotationOptions))


@dataclass(frozen=True)
class ScopeOptions:
    type: Annotated[str | None, typer.Option("--type", metavar="TYPE", help="Only assets of this type.")] = (
        None
    )
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Only the assets at this site.")] = None


def read_table(
    reader: Callable[[Path, Notation, list[str]], RowsT], path: Path, source: FilesOrService
) -> RowsT:
    notes: list[str] = []
    try:
        rows = reader(path, source.file_options.reading.notation(), notes)
    except QuestionError as error:
        fail(str(error))
    note_each(notes)
    return rows
