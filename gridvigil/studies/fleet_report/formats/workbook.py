"""The report as a workbook. Cells hold whole precision, and their formats show money to three figures."""

import io
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any

from gridvigil.studies.export.writers import text_cell
from gridvigil.studies.fleet_report.document import (
    TEXT_KINDS,
    Cell,
    CellKind,
    Document,
    HealthMatrix,
    KeyFigures,
    Paragraph,
    Points,
    Table,
)
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.sections.contents import document_of
from gridvigil.studies.fleet_report.words import long_date
from gridvigil.studies.progress import with_progress

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_HEADING_ROW = 4
# Excel's limit is 1,048,576 rows. A longer table goes on in another sheet.
_SHEET_ROWS = 1_000_000
_FORMATS: dict[CellKind, str] = {
    "count": "#,##0",
    "year": "0",
    "score": "0.0",
    "rate": "#,##0.00#",
    "ratio": "#,##0.00",
    "share": "0%",
    "date": "d mmm yyyy",
}
_NUMBER_WIDTH, _NAME_WIDTH, _PROSE_WIDTH = 13, 32, 60
_PORTRAIT_WIDTH = 100
_BLUE = "1F4E79"


def as_workbook(report: FleetReport) -> bytes:
    import openpyxl

    document, workbook, packed = document_of(report), openpyxl.Workbook(write_only=True), io.BytesIO()
    tables = list(_tables(document))
    workbook.properties.title, workbook.properties.creator = "Asset health and risk", "gridvigil"
    # Each sheet goes to a temporary file. One left open on a full disk would print a traceback later.
    with closing(workbook.create_sheet("Summary")) as sheet:
        _write_summary(sheet, document, tables)
    for table in with_progress("Writing the workbook", tables, len(tables)):
        with closing(workbook.create_sheet(table.sheet)) as sheet:
            _write_table(sheet, table, document)
    workbook.save(packed)
    return packed.getvalue()


def _tables(document: Document) -> Iterator[Table]:
    for section in document.sections:
        for block in section.blocks:
            table = block.table if isinstance(block, HealthMatrix) else block
            if isinstance(table, Table) and table.fills_sheet:
                for number, start in enumerate(range(0, len(table.rows), _SHEET_ROWS), 1):
                    sheet = f"{table.sheet} {number}" if start else table.sheet
                    yield replace(table, sheet=sheet, rows=table.rows[start : start + _SHEET_ROWS])


def _write_summary(sheet: Any, document: Document, tables: Sequence[Table]) -> None:
    _set_up(sheet, [28, 14, 90], document)
    sheet.append([_cell(sheet, document.title, "name", "title")])
    sheet.append([_cell(sheet, document.subtitle, "name", "note")])
    for section in document.sections:
        heading: Cell = section.title
        sheet.append([])
        for block in section.blocks:
            if isinstance(block, KeyFigures):
                for figure in block.figures:
                    name, note = _cell(sheet, figure.name, "name", "bold"), _cell(sheet, figure.note, "prose")
                    sheet.append([name, _cell(sheet, figure.value, figure.kind), note])
                sheet.append([])
            words = (
                [block.text]
                if isinstance(block, Paragraph)
                else block.points
                if isinstance(block, Points)
                else []
            )
            for text in words:
                sheet.append([_cell(sheet, heading, "name", "bold"), None, _cell(sheet, text, "prose")])
                heading = None
    sheet.append([])
    headings: tuple[tuple[str, CellKind], ...] = (
        ("Sheet", "name"),
        ("Rows", "count"),
        ("What it holds", "prose"),
    )
    sheet.append([_cell(sheet, text, kind, "heading") for text, kind in headings])
    for table in tables:
        cells = zip((table.sheet, len(table.rows), table.title), headings, strict=True)
        sheet.append([_cell(sheet, value, kind) for value, (_, kind) in cells])


def _write_table(sheet: Any, table: Table, document: Document) -> None:
    from openpyxl.utils import get_column_letter

    kinds = [column.kind for column in table.columns]
    _set_up(sheet, [_width(table, place) for place in range(len(kinds))], document)
    sheet.freeze_panes = f"{'A' if kinds[0] == 'prose' else 'B'}{_HEADING_ROW + 1}"
    sheet.print_title_rows = f"{_HEADING_ROW}:{_HEADING_ROW}"
    sheet.auto_filter.ref = f"A{_HEADING_ROW}:{get_column_letter(len(kinds))}{_HEADING_ROW + len(table.rows)}"
    for text, style in (table.title, "title"), (document.subtitle, "note"), (table.note or None, "note"):
        sheet.append([_cell(sheet, text, "name", style)])
    sheet.append(
        [_cell(sheet, column.headed(document.currency), column.kind, "heading") for column in table.columns]
    )
    for row in table.rows:
        sheet.append([_cell(sheet, value, kind) for value, kind in zip(row, kinds, strict=True)])


def _width(table: Table, place: int) -> int:
    column = table.columns[place]
    # A heading wraps between words, and its filter's button takes some room.
    heading = max(map(len, column.heading.split())) + 5
    if column.kind not in ("name", "prose"):
        return max(heading, _NUMBER_WIDTH)
    longest = max(len(str(row[place] or "")) for row in table.rows) + 3
    return max(heading, min(longest, _PROSE_WIDTH if column.kind == "prose" else _NAME_WIDTH))


def _set_up(sheet: Any, widths: Sequence[int], document: Document) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
    sheet.page_setup.orientation = "landscape" if sum(widths) > _PORTRAIT_WIDTH else "portrait"
    sheet.page_margins.left = sheet.page_margins.right = 0.5
    # A footer has codes of its own, so no text of a user's goes into it.
    sheet.oddFooter.left.text = f"&A, {long_date(document.as_of)}"
    sheet.oddFooter.right.text = "Page &P of &N"


def _cell(sheet: Any, value: Cell, kind: CellKind, style: str = "body") -> Any:
    from openpyxl.cell import WriteOnlyCell

    # A workbook's dates start in 1900.
    if isinstance(value, date) and value.year <= 1900:
        value = value.isoformat()
    cell = text_cell(sheet, value) if isinstance(value, str) else WriteOnlyCell(sheet, value)
    if isinstance(value, int | float) and kind in ("money", "change"):
        cell.number_format = _three_figures(value, signed=kind == "change")
    elif kind in _FORMATS and not isinstance(value, str):
        cell.number_format = _FORMATS[kind]
    for name, setting in _style(style, kind in TEXT_KINDS).items():
        setattr(cell, name, setting)
    return cell


def _three_figures(amount: float, signed: bool) -> str:
    """A format can scale only by thousands, so 2,163,456 shows as 2.16 M and 16,345 as 16.3 k."""
    digits = len(f"{abs(float(f'{amount:.3g}')):.0f}")
    thousands = min((digits - 1) // 3, 2)
    decimals = max(3 * thousands + 3 - digits, 0) if thousands else 0
    if digits > 9:
        thousands, decimals = 3, max(12 - digits, 0)
    shape = "#,##0" + f".{'0' * decimals}" * (decimals > 0) + "," * thousands
    shape += ("", '" k"', '" M"', '" bn"')[thousands]
    return f"+{shape};-{shape};0" if signed else shape


@cache
def _style(name: str, is_text: bool) -> dict[str, Any]:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    aligned = Alignment(horizontal="left" if is_text else "right", vertical="top", wrap_text=True)
    styles: dict[str, dict[str, Any]] = {
        "title": {"font": Font(name="Calibri", size=14, bold=True, color=_BLUE)},
        "note": {"font": Font(name="Calibri", size=10, color="555555")},
        "bold": {"font": Font(name="Calibri", size=11, bold=True), "alignment": aligned},
        "heading": {
            "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
            "fill": PatternFill("solid", fgColor=_BLUE),
            "alignment": aligned,
        },
        "body": {"alignment": aligned, "border": Border(bottom=Side("hair", color="999999"))},
    }
    return styles[name]
