"""The options for reading files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import typer

from gridvigil.cli.file_reports import show_progress
from gridvigil.cli.output import fail
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.meaning.mapping import load_mapping
from gridvigil.ingest.files.points.reading import load_points
from gridvigil.ingest.files.reader import FileReport, ReadOptions, Unreadable, entries_or_rejection
from gridvigil.ingest.files.spool import Spool


class Source(StrEnum):
    manual = "manual"
    online = "online"


@dataclass(frozen=True)
class NotationOptions:
    """How a table is written, for any command that reads one."""

    day_first: Annotated[
        bool | None,
        typer.Option(
            "--day-first/--month-first", help="How to read 01/02/2024, if the column does not show."
        ),
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="The decimal mark, if the numbers do not show.")
    ] = None
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The zone of times that state none. Default: UTC.")
    ] = None
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The code page of a file that is not Unicode.")
    ] = None
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Read only this sheet.")] = None

    def notation(self) -> Notation:
        try:
            return Notation(
                day_first=self.day_first,
                decimal=self.decimal,
                timezone=self.timezone,
                encoding=self.encoding,
                sheet=self.sheet,
            )
        except Unreadable as error:
            fail(str(error))


@dataclass(frozen=True)
class ReadingOptions(NotationOptions):
    asset: Annotated[str | None, typer.Option(metavar="ID", help="The asset of rows that name none.")] = None
    source: Annotated[Source | None, typer.Option(help="The source of rows that name none.")] = None
    component: Annotated[
        str | None, typer.Option(metavar="NAME", help="The component of rows that name none.")
    ] = None
    date: Annotated[str | None, typer.Option(metavar="TIME", help="The time of rows that have none.")] = None
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=FIELD", help="What a column is, or 'ignore'. May be repeated."),
    ] = None
    value: Annotated[
        list[str] | None,
        typer.Option(metavar="WORD=MEANING", help="What a word in the cells means. May be repeated."),
    ] = None
    mapping: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file that says what columns and words mean.")
    ] = None
    points: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A points list: what tags, nodes or metrics mean.")
    ] = None

    def options(self) -> ReadOptions:
        source = self.source.value if self.source else None
        try:
            mapping = load_mapping(self.mapping, self.column or (), self.value or ())
            points = load_points(self.points, self.asset, self.component) if self.points else None
            return ReadOptions(
                self.asset, source, self.component, self.date, self.notation(), mapping, points=points
            )
        except Unreadable as error:
            fail(str(error))

    def spool(
        self, files: Sequence[Path], now_s: float, until_s: float | None = None
    ) -> tuple[Spool, list[FileReport]]:
        options, reports = (
            replace(self.options(), now_s=now_s),
            [FileReport(on_progress=show_progress) for _ in files],
        )
        entries = (
            entry
            for path, report in zip(files, reports, strict=True)
            for entry in entries_or_rejection(path, options, report)
        )
        return Spool(entries, now_s, until_s), reports
