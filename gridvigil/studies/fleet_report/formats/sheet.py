"""Writes one formatted sheet, a row at a time."""

import math
from collections.abc import Sequence
from copy import copy
from datetime import date
from typing import Any, Literal

from gridvigil.studies.export.writers import text_cell
from gridvigil.studies.fleet_report.document import TEXT_KINDS, Cell, CellKind
from gridvigil.studies.fleet_report.words import long_date

Style = Literal["title", "note", "heading", "bold", "body"]
_FORMATS: dict[CellKind, str] = {
    "count": "#,##0",
    "year": "0",
    "score": "0.0",
    "rate": "#,##0.000",
    "ratio": "#,##0.00",
    "share": "0.0%",
    "date": "d mmm yyyy",
}
_SCALES = ("", '" k"', '" M"', '" bn"')
# In characters, as a column's width is.
_PORTRAIT_WIDTH = 100
# Lines break between words, so they are seldom full.
_LINE_FILL = 0.85
_LINE_HEIGHT_PT, _TITLE_HEIGHT_PT, _MOST_HEIGHT_PT = 15, 22, 409
_BLUE = "1F4E79"


class SheetWriter:
    def __init__(self, sheet: Any, widths: Sequence[int], as_of: date) -> None:
        from openpyxl.utils import get_column_letter
        from openpyxl.worksheet.properties import PageSetupProperties

        self._sheet, self._widths, self._rows = sheet, widths, 0
        self._styles: dict[tuple[Style, bool, str, bool], Any] = {}
        for number, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
        sheet.page_setup.orientation = "landscape" if sum(widths) > _PORTRAIT_WIDTH else "portrait"
        sheet.page_margins.left = sheet.page_margins.right = 0.5
        # A footer has codes of its own, so no text of a user's goes into it.
        sheet.oddFooter.left.text = f"&A, {long_date(as_of)}"
        sheet.oddFooter.right.text = "Page &P of &N"

    def add_titles(self, title: str, *notes: str) -> None:
        """These do not wrap, and run on over the empty cells beside them."""
        self._append([self._cell(title, "name", "title")], _TITLE_HEIGHT_PT)
        for note in notes:
            self._append([self._cell(note or None, "name", "note")], _LINE_HEIGHT_PT)

    def add(self, values: Sequence[Cell], kinds: Sequence[CellKind], style: Style = "body") -> None:
        # Not every spreadsheet program fits a row to its wrapped text.
        lines = (
            math.ceil(len(value) / (width * _LINE_FILL))
            for value, width in zip(values, self._widths, strict=False)
            if isinstance(value, str) and len(value) > width - 3
        )
        cells = [self._cell(value, kind, style) for value, kind in zip(values, kinds, strict=True)]
        self._append(cells, min(max(lines, default=1) * _LINE_HEIGHT_PT, _MOST_HEIGHT_PT))

    def _append(self, cells: list[Any], height_pt: int) -> None:
        self._rows += 1
        self._sheet.row_dimensions[self._rows].height = height_pt
        self._sheet.append(cells)
        del self._sheet.row_dimensions[self._rows]

    def _cell(self, value: Cell, kind: CellKind, style: Style) -> Any:
        from openpyxl.cell import WriteOnlyCell

        # A workbook's dates start in 1900.
        if isinstance(value, date) and value.year <= 1900:
            value = value.isoformat()
        if isinstance(value, str):
            cell, shape = text_cell(self._sheet, value), "General"
        else:
            cell, shape = WriteOnlyCell(self._sheet), _FORMATS.get(kind, "General")
            cell.value = value
        if isinstance(value, int | float) and kind in ("money", "change"):
            shape = three_figure_format(value, signed=kind == "change")
        # To set a font or a border is slow, so a cell takes the whole style of the first one like it.
        if (key := (style, kind in TEXT_KINDS, shape, cell.quotePrefix)) not in self._styles:
            for name, setting in {"number_format": shape, **_settings(style, kind in TEXT_KINDS)}.items():
                setattr(cell, name, setting)
            self._styles[key] = cell._style
        cell._style = copy(self._styles[key])
        return cell


def three_figure_format(amount: float, signed: bool = False) -> str:
    """A format can scale only by thousands, so 2,163,456 shows as 2.16 M and 16,345 as 16.3 k."""
    digits = len(f"{abs(float(f'{amount:.3g}')):.0f}")
    thousands = min((digits - 1) // 3, len(_SCALES) - 1)
    decimals = 3 * thousands + 3 - digits if thousands else 0
    shape = "#,##0" + f".{'0' * decimals}" * (decimals > 0) + "," * thousands + _SCALES[thousands]
    return f"+{shape};-{shape};0" if signed else shape


def _settings(style: Style, is_text: bool) -> dict[str, Any]:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    if style == "title":
        return {"font": Font(name="Calibri", size=14, bold=True, color=_BLUE)}
    if style == "note":
        return {"font": Font(name="Calibri", size=10, color="555555")}
    aligned = Alignment(horizontal="left" if is_text else "right", vertical="top", wrap_text=True, indent=1)
    if style == "heading":
        font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        return {"font": font, "fill": PatternFill("solid", fgColor=_BLUE), "alignment": aligned}
    font = Font(name="Calibri", size=11, bold=style == "bold")
    return {"font": font, "alignment": aligned, "border": Border(bottom=Side("thin", color="D9D9D9"))}
