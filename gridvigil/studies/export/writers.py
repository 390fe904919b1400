"""CSV and XLSX in which users' text stays text."""

import csv
import io
import re
from contextlib import closing
from datetime import date, datetime
from typing import Any

from gridvigil.studies.export.tables import Rows

_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell there, even inside quotes.
_FORMULA_INSIDE = re.compile(r'([;\t\r\n])(?=[ "]*[=+\-@])')
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TIME_COLUMNS = ("time", "since", "until", "as_of", "installed", "measured")
_DAY_COLUMNS = ("due", "raised", "last_sampled", "next_sample_due")
_MAX_COLUMN_WIDTH = 60


def as_csv(rows: Rows) -> bytes:
    """CSV has no types, so an apostrophe goes before text that a spreadsheet would run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [_as_literal_text(c) if isinstance(c, str) else c for c in row] for row in rows
    )
    # Without a byte order mark, Excel takes UTF-8 for the local code page.
    return text.getvalue().encode("utf-8-sig")


def _as_literal_text(text: str) -> str:
    text = _FORMULA_INSIDE.sub(r"\1'", text)
    return f"'{text}" if _FORMULA_START.match(text) else text


def as_xlsx(tables: dict[str, Rows]) -> bytes:
    import openpyxl

    workbook, packed = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, table in tables.items():
        # Each sheet goes to a temporary file. One left open on a full disk would print a traceback later.
        with closing(workbook.create_sheet(name)) as sheet:
            _write_sheet(sheet, table)
    workbook.save(packed)
    return packed.getvalue()


def _write_sheet(sheet: Any, table: Rows) -> None:
    from openpyxl.utils import get_column_letter

    header, *rows = table
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    for number, column in enumerate(zip(header, *rows[:200], strict=True), 1):
        widest = max(len(cell) if isinstance(cell, str) else 10 for cell in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(widest + 3, _MAX_COLUMN_WIDTH)
    names = [str(heading).rpartition(".")[2] for heading in header]
    sheet.append(header)
    for row in rows:
        sheet.append([_cell(sheet, value, name) for value, name in zip(row, names, strict=True)])


def _cell(sheet: Any, value: str | float | None, column: str) -> Any:
    if not isinstance(value, str):
        return value
    # A workbook's dates start in 1900, and have no zone: these are UTC.
    if column in _TIME_COLUMNS and value >= "1901":
        return datetime.fromisoformat(value).replace(tzinfo=None)
    if column in _DAY_COLUMNS and value >= "1901":
        return date.fromisoformat(value)
    return text_cell(sheet, value)


def text_cell(sheet: Any, text: str) -> Any:
    """A cell that is never taken for a formula, a number or an error."""
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", text))
    cell.data_type = "s"
    if _FORMULA_START.match(text):
        cell.quotePrefix = True  # It stays text when it is edited, too.
    return cell
