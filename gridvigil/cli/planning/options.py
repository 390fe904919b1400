"""What the planning commands share: their scope, and the reading of a plan or of failure counts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, TypeVar, get_args

import typer

from gridvigil.cli.output import fail, note_each
from gridvigil.cli.questions import FilesOrService, request_of
from gridvigil.cli.reading import NotationOptions
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.models.nara.interventions import InterventionAction
from gridvigil.streams.assets.risk_basis import RiskBasis
from gridvigil.studies.planning.requests import RETIREMENT, Work
from gridvigil.studies.planning.table_files import read_work
from gridvigil.studies.request import QuestionError

RowsT = TypeVar("RowsT")
# The reading options that `read_table` uses.
NOTATION_OPTIONS = tuple(option.name for option in fields(NotationOptions))
_ACTIONS = (*get_args(InterventionAction), RETIREMENT)
_INPUTS_SHOWN = 3
_JOB = re.compile(
    rf"(?P<asset>.+):(?P<action>{'|'.join(_ACTIONS)})(?::(?P<component>.+?))?(?:@(?P<year>[0-9]+))?"
)

Ranges = Annotated[
    bool | None,
    typer.Option("--ranges/--no-ranges", help="Say how sure the figures are. Default: for a small fleet."),
]


@dataclass(frozen=True)
class ScopeOptions:
    type: Annotated[str | None, typer.Option("--type", metavar="TYPE", help="Only assets of this type.")] = (
        None
    )
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Only the assets at this site.")] = None


def named_work(texts: Sequence[str] | None, option: str, source: FilesOrService) -> list[Work] | None:
    """Each text is a plan file, or one job as ASSET:ACTION[:COMPONENT][@YEAR]."""
    works = []
    for text in texts or ():
        if Path(text).is_file():
            works += read_table(read_work, Path(text), source)
        elif job := _JOB.fullmatch(text):
            works.append(request_of(Work, **job.groupdict(), place=option))
        else:
            fail(
                f"{option} {text}: that is no file, and not ASSET:ACTION[:COMPONENT][@YEAR]. "
                f"The actions are {', '.join(_ACTIONS)}"
            )
    return works or None


def print_basis(basis: RiskBasis | None) -> None:
    if basis:
        print(f"Of today's risk, {basis.borrowed_or_assumed:.0%} rests on a borrowed or assumed number.")
        for each in basis.inputs[:_INPUTS_SHOWN]:
            if round(each.share, 2):
                print(f"  {each.share:>4.0%} on {each.name} ({each.basis})")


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
