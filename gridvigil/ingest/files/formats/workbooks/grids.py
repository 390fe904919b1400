"""Workbooks. Each sheet is read once, into a scratch file, because reading it is slow."""

import pickle
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path

from gridvigil.ingest.files.cells.grid import Grid, Row, TablePlace, Unreadable, shown
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.formats.workbooks.sheet import Sheet, SheetRows, TooManyCells


def workbook_format(path: Path, start: bytes) -> str | None:
    """By the file's first bytes, and for an archive by its parts. None if it is no workbook."""
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "XLS"
    if not start.startswith(b"PK\x03\x04"):
        return None
    with suppress(Exception), zipfile.ZipFile(path) as archive:  # Its reader says what is damaged.
        return "ODS" if {"content.xml", "mimetype"} & set(archive.namelist()) else "XLSX"
    return "ODS" if b"mimetype" in start else "XLSX"


def workbook_grids(path: Path, name: str, format: str, only: str | None, scratch: Path) -> list[Grid]:
    # The libraries are slow to import, and most files are text.
    reader = import_module(f"gridvigil.ingest.files.formats.workbooks.{format.lower()}")
    grids: list[Grid] = []
    titles: list[str] = []
    counter = _CellCounter()
    try:
        for sheet in reader.sheets(path, name):
            titles.append(sheet.title)
            if len(titles) > limits.MAX_SHEETS:
                raise Unreadable.about(name, f"has more than {limits.MAX_SHEETS} sheets")
            if only in (None, sheet.title):
                grids.append(_grid(sheet, name, scratch / f"sheet-{len(grids)}", only, counter))
    except Unreadable:
        raise
    except TooManyCells:
        place = TablePlace(name, titles[-1])
        raise Unreadable.about(place, "has too many cells. Save it as CSV, or split it.") from None
    except Exception as error:  # A damaged part surfaces as whatever its parser raises.
        raise Unreadable.about(
            name,
            f"is not an {format} workbook, or is damaged or has a password ({shown(error)}). "
            "Save it as XLSX or CSV.",
        ) from None
    if not titles:
        raise Unreadable.about(
            name, "has no sheets, so it is not a spreadsheet. Save the table as XLSX or CSV."
        )
    if not grids:
        raise Unreadable.about(name, f"has no sheet {shown(only)}, only {', '.join(map(shown, titles))}")
    return grids


class _CellCounter:
    """Counts over all the sheets: a few bytes can stand for millions of repeated or empty cells."""

    def __init__(self) -> None:
        self._cells = 0

    def filled(self, rows: SheetRows) -> Iterator[Row]:
        for line, cells in rows:
            self._cells += len(cells)
            if line > limits.MAX_SHEET_ROWS or self._cells > limits.MAX_SHEET_CELLS:
                raise TooManyCells
            while cells and (cells[-1] is None or (isinstance(cells[-1], str) and not cells[-1].strip())):
                cells.pop()
            if cells:
                yield line, cells


def _grid(sheet: Sheet, name: str, store: Path, asked_for: str | None, counter: _CellCounter) -> Grid:
    if not (sheet.visible or asked_for):
        return Grid(name, lambda: iter(()), sheet.title, notes=["hidden; pass --sheet to read it"])
    rows = counter.filled(sheet.rows)
    with store.open("wb") as file:
        while batch := list(islice(rows, 2000)):
            pickle.dump(batch, file)
    return Grid(name, partial(_stored, store), sheet.title)


def _stored(store: Path) -> Iterator[Row]:
    with store.open("rb") as file:
        while file.peek(1):
            yield from pickle.load(file)
