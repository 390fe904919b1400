"""The report as one HTML file, which runs no script and fetches nothing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gridvigil.studies.fleet_report.document import TEXT_KINDS, Cell, Column, Table
from gridvigil.studies.fleet_report.formats.charts import as_svg
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.sections.contents import document_of
from gridvigil.studies.fleet_report.words import long_date, shown
from gridvigil.studies.progress import report_progress

# Control characters, and the marks that would turn the direction of the text after a name.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


# Saying that so few rows are left out would take as much room as they do.
_SPARE_ROWS = 2


@dataclass(frozen=True)
class _PageTable:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str


def as_html(report: FleetReport) -> bytes:
    import jinja2

    report_progress("Laying out the page", 0, None)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "shown": shown,
        "long_date": long_date,
        "svg": as_svg,
        "css_text": _css_text,
        "on_page": _on_page,
        "kind": lambda block: type(block).__name__,
    }
    page = environment.get_template("page.html").render(document=document_of(report), text_kinds=TEXT_KINDS)
    return _UNPRINTABLE.sub("\ufffd", page).encode(errors="replace")


def _css_text(text: str) -> str:
    """For a quoted string in the style sheet, where HTML's escapes mean nothing."""
    return re.sub(r"[^A-Za-z0-9 ,./]", lambda match: f"\\{ord(match[0]):06x} ", text)


def _on_page(table: Table) -> _PageTable:
    rows = table.rows if table.page_selection is None else table.page_selection
    if table.page_rows == 0 or (table.page_rows and len(rows) > table.page_rows + _SPARE_ROWS):
        rows = rows[: table.page_rows]
    # A column with nothing in it would only take room.
    places = [
        place
        for place, column in enumerate(table.columns)
        if column.on_page and any(row[place] is not None for row in rows)
    ]
    note = table.note
    if len(rows) < len(table.rows):
        note += f" Shown: {len(rows):,} of {len(table.rows):,} rows. See the workbook's “{table.sheet}”."
    return _PageTable(
        [table.columns[place] for place in places],
        [[row[place] for place in places] for row in rows],
        note.strip(),
    )
