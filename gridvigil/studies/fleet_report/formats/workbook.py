"""The report as a workbook. Cells hold whole precision, and their formats show money to three figures."""

import io
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from gridvigil.studies.fleet_report.document import (
    Cell,
    CellKind,
    Document,
    HealthMatrix,
    KeyFigures,
    Paragraph,
    Points,
    Table,
)
from gridvigil.studies.fleet_report.formats.sheet import SheetWriter
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.sections.contents import document_of
from gridvigil.studies.progress import with_progress

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_HEADING_ROW = 4
# Excel's limit is 1,048,576 rows. A longer table goes on in another sheet.
_SHEET_ROWS = 1_000_000
_NUMBER_WIDTH, _NAME_WIDTH, _PROSE_WIDTH = 13, 32, 60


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
                places = [place for place, column in enumerate(table.columns) if column.on_sheet]
                rows = [[row[place] for place in places] for row in table.rows]
                table = replace(table, columns=[table.columns[place] for place in places], rows=rows)
                for number, start in enumerate(range(0, len(table.rows), _SHEET_ROWS), 1):
                    sheet = f"{table.sheet} {number}" if start else table.sheet
                    yield replace(table, sheet=sheet, rows=table.rows[start : start + _SHEET_ROWS])


def _write_summary(sheet: Any, document: Document, tables: Sequence[Table]) -> None:
    writer = SheetWriter(sheet, [30, 12, 90], document.as_of)
    writer.add_titles(document.title, document.subtitle, "")
    kinds: list[CellKind] = ["name", "count", "prose"]
    for section in document.sections:
        heading: Cell = section.title
        for block in section.blocks:
            if isinstance(block, KeyFigures):
                for figure in block.figures:
                    writer.add(
                        [figure.name, figure.value, figure.note], ["name", figure.kind, "prose"], "bold"
                    )
            elif isinstance(block, Paragraph | Points):
                for text in [block.text] if isinstance(block, Paragraph) else block.points:
                    writer.add([heading, None, text], kinds)
                    heading = None
    writer.add([], [])
    writer.add(["Sheet", "Rows", "What it holds"], kinds, "heading")
    for table in tables:
        writer.add([table.sheet, len(table.rows), table.title], kinds)


def _write_table(sheet: Any, table: Table, document: Document) -> None:
    from openpyxl.utils import get_column_letter

    kinds = [column.kind for column in table.columns]
    writer = SheetWriter(sheet, [_width(table, place) for place in range(len(kinds))], document.as_of)
    sheet.freeze_panes = f"{'A' if kinds[0] == 'prose' else 'B'}{_HEADING_ROW + 1}"
    sheet.print_title_rows = f"{_HEADING_ROW}:{_HEADING_ROW}"
    sheet.auto_filter.ref = f"A{_HEADING_ROW}:{get_column_letter(len(kinds))}{_HEADING_ROW + len(table.rows)}"
    writer.add_titles(table.title, document.subtitle, table.note)
    writer.add([column.headed(document.currency) for column in table.columns], kinds, "heading")
    for row in table.rows:
        writer.add(row, kinds)


def _width(table: Table, place: int) -> int:
    column = table.columns[place]
    # A heading wraps between words, and its filter's button takes some room.
    heading = max(map(len, column.heading.split())) + 5
    if column.kind not in ("name", "prose"):
        return max(heading, _NUMBER_WIDTH)
    longest = max(len(str(row[place] or "")) for row in table.rows) + 4
    return max(heading, min(longest, _PROSE_WIDTH if column.kind == "prose" else _NAME_WIDTH))
