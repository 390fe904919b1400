"""XLSX, by openpyxl."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl
from defusedxml.ElementTree import iterparse
from openpyxl.utils.cell import coordinate_to_tuple

from gridvigil.ingest.files.cells.grid import UNSAVED_FORMULA, Cell
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.formats.workbooks.sheet import (
    Sheet,
    SheetRows,
    check_unpacked_size,
    number_cell,
    time_cell,
)

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_FORMULA = re.compile(rb"[<:]f[ />]")
_NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=.(1|true)")


def sheets(path: Path, name: str) -> Iterator[Sheet]:
    check_unpacked_size(path, name)
    with zipfile.ZipFile(path) as archive:
        parts = [part for part in archive.namelist() if part.endswith("workbook.xml")]
        zero_is_unsaved = bool(parts and _NEVER_CALCULATED.search(archive.read(parts[0])))
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            yield Sheet(sheet.title, sheet.sheet_state == "visible", _rows(sheet, zero_is_unsaved))


def _rows(sheet: Any, zero_is_unsaved: bool) -> SheetRows:
    sheet.reset_dimensions()  # Some writers state them wrongly, which would hide rows.
    unsaved = _unsaved_formulas(sheet, zero_is_unsaved) if _has_formulas(sheet) else iter(())
    ahead = next(unsaved, None)
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = [_cell(cell) for cell in row]
        while ahead and ahead[0] <= line:
            if ahead[0] == line and ahead[1] <= len(cells):
                cells[ahead[1] - 1] = UNSAVED_FORMULA
            ahead = next(unsaved, None)
        yield line, cells


def _has_formulas(sheet: Any) -> bool:
    """A quick look at the bytes saves most sheets a second parse."""
    with sheet._get_source() as source:
        end = b""
        while block := source.read(limits.MEGABYTE):
            if _FORMULA.search(end + block):
                return True
            end = block[-2:]
    return False


def _unsaved_formulas(sheet: Any, zero_is_unsaved: bool) -> Iterator[tuple[int, int]]:
    """Their rows and columns. openpyxl gives a formula or its result, and never both.

    Some programs write 0 in place of every result, and mark the workbook as not yet calculated.
    """
    line = 0
    with sheet._get_source() as source:
        for _, row in iterparse(source):
            if row.tag != f"{_MAIN}row":
                continue
            line, column = int(float(row.get("r", line + 1))), 0
            for cell in row:
                column = coordinate_to_tuple(place)[1] if (place := cell.get("r")) else column + 1
                if cell.find(f"{_MAIN}f") is None or cell.get("t") == "inlineStr":
                    continue
                result = cell.findtext(f"{_MAIN}v")
                if cell.get("t") == "str":  # Empty text is a result.
                    unsaved = result is None
                else:
                    unsaved = not result or (zero_is_unsaved and result == "0")
                if unsaved:
                    yield line, column
            row.clear()


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, date | time | timedelta):
        return time_cell(value)
    return number_cell(value, cell.number_format or "")
