"""Reads a user's file as events. Every command, the upload and the folder bridge come through here."""

from collections.abc import Iterator
from pathlib import Path

from gridvigil.ingest.files.cells.grid import TablePlace, Unreadable
from gridvigil.ingest.files.formats.json_documents import is_json
from gridvigil.ingest.files.formats.opening import TableSource, open_file
from gridvigil.ingest.files.json_events import holds_events, json_entries
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.report import FileReport
from gridvigil.ingest.files.spool import FileEntry
from gridvigil.ingest.files.table_events import table_entries
from gridvigil.streams.events.event import Rejection

__all__ = ["FileReport", "ReadOptions", "Unreadable", "entries_or_rejection", "read_entries"]


def read_entries(
    source: TableSource, options: ReadOptions, report: FileReport | None = None, name: str | None = None
) -> Iterator[FileEntry]:
    """`name` stands for the path in messages. `Unreadable` is raised before any entry is given."""
    report = report or FileReport()
    with open_file(source, options.notation, name) as file:
        if file.text and is_json(file.text) and holds_events(file.text):
            yield from json_entries(file.text, options, report)
        else:
            yield from table_entries(file, options, report)


def entries_or_rejection(
    path: Path, options: ReadOptions, report: FileReport, name: str | None = None
) -> Iterator[FileEntry]:
    """As `read_entries`, but a file that cannot be read is one rejection, so other files are still read."""
    name = name or str(path)
    try:
        yield from read_entries(path, options, report, name)
    except Unreadable as error:
        if error.place == TablePlace(name):
            yield Rejection(error.reason, name, error.line)
        else:
            yield Rejection(error.message_within(TablePlace(name)), name)
