"""XLS, of Excel 95 to 2003, by xlrd."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlrd
from openpyxl.styles.numbers import is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from gridvigil.ingest.files.cells.grid import Cell, Unreadable
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.formats.workbooks.sheet import (
    Sheet,
    SheetRows,
    int_if_whole,
    number_cell,
    time_cell,
)


def sheets(path: Path, name: str) -> Iterator[Sheet]:
    if path.stat().st_size > limits.MAX_XLS_BYTES:
        most = limits.MAX_XLS_BYTES // limits.MEGABYTE
        raise Unreadable.about(name, f"is an XLS workbook of over {most} MB. Save it as CSV, or split it.")
    # Without ragged rows, one stray cell in a far corner makes xlrd fill in the whole rectangle.
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
    with xlrd.open_workbook(file_contents=path.read_bytes(), **options) as book:
        formats = (book.format_map.get(style.format_key) for style in book.xf_list)
        styles = [(found and found.format_str) or "" for found in formats]
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            yield Sheet(sheet.name, not sheet.visibility, _rows(sheet, styles))
            book.unload_sheet(index)


def _rows(sheet: Any, styles: list[str]) -> SheetRows:
    is_1904 = bool(sheet.book.datemode)
    for index in range(sheet.nrows):
        yield index + 1, [_cell(cell, styles, is_1904) for cell in sheet.row(index)]


def _cell(cell: Any, styles: list[str], is_1904: bool) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_TEXT:
            return str(cell.value)
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        case xlrd.XL_CELL_NUMBER:
            return number_cell(int_if_whole(float(cell.value)), styles[cell.xf_index])
        case xlrd.XL_CELL_DATE:
            epoch = MAC_EPOCH if is_1904 else WINDOWS_EPOCH
            try:
                moment = from_excel(cell.value, epoch, timedelta=is_timedelta_format(styles[cell.xf_index]))
            except (OverflowError, ValueError):
                return "#VALUE!"
            return None if moment is None else time_cell(moment)
    return None
