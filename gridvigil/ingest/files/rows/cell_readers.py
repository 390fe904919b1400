"""The function that reads the cells of each column. It gives only values that an event may carry."""

import re
import unicodedata
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from gridvigil.ingest.files.cells.dates import read_moment
from gridvigil.ingest.files.cells.grid import BadCell, Cell, shown
from gridvigil.ingest.files.cells.numbers import number_reader
from gridvigil.ingest.files.cells.units import PERCENT_BY_VOLUME, units_of
from gridvigil.ingest.files.cells.words import as_text, is_absent, read_text
from gridvigil.ingest.files.columns.duplicates import NAMEPLATE_FIELDS
from gridvigil.ingest.files.columns.layout import Column, TableLayout
from gridvigil.ingest.files.meaning.bushing_words import construction
from gridvigil.ingest.files.meaning.fields import (
    NAMEPLATE,
    content_of,
    fault_finder,
    is_trace,
    zero_is_untested,
)
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.values import read_choice, read_nested, read_upgraded, read_yes_or_no

CellReader = Callable[[Cell], Any]
_NumberReader = Callable[[Cell], float | None]
# What a reader gives for a zero that cannot be a result.
UNTESTED = object()
# Loggers write these for no reading. Other fields refuse them as negative, but load may be.
_NO_READING = frozenset({-9999, -32768, -99999, -999999})
_ZERO = re.compile(r"[0.,/:\- ]*0[0.,]*( ?[^\d]*)?")
# Databases and spreadsheets show a date of zero as one of these.
_ZERO_DATES = ("1899-12-30", "1899-12-31", "1900-01-01")
# A nameplate may give its lowest winding in volts, as in 69-13.8/7960 or 12.47-480Y/277.
_HIGHEST_KV = 1200
_LOW_VOLTS = frozenset({208, 277, 415, 433, 480, 600, 690})
_CONNECTION = re.compile(r"(?<=\d) ?(gr?n?d\.? ?y|yn?|wye|delta|d|Δ|/ ?√3)(?![a-z])", re.IGNORECASE)
_UPGRADED = re.compile("upgraded|tuk|estabilizado", re.IGNORECASE)
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


def cell_reader(column: Column, layout: TableLayout, options: ReadOptions) -> CellReader:
    read, field = _unchecked_reader(column, layout, options), column.meaning.field
    fault_in, never_zero = fault_finder(column.kind, field), zero_is_untested(column.kind, field)
    is_time = content_of(column.kind, field).holds == "time"

    def checked(cell: Cell) -> Any:
        if is_time and _ZERO.fullmatch(as_text(cell)):
            return UNTESTED
        if (value := read(cell)) is None:
            return None
        # "<1" and "ND" are read as 0 too, but they are results.
        if never_zero and (value in _ZERO_DATES if is_time else not value and _ZERO.fullmatch(as_text(cell))):
            return UNTESTED
        if fault := fault_in(value):
            raise BadCell(f"{shown(as_text(cell))} cannot be taken: {fault}")
        return value

    return checked


def _unchecked_reader(column: Column, layout: TableLayout, options: ReadOptions) -> CellReader:
    field = column.meaning.field
    holds, choices = content_of(column.kind, field)
    match holds:
        case "number":
            return _number_reader(column, layout)
        case "time":
            return partial(_iso, moment_reader(column.at, layout, years=True))
        case "flag":
            return lambda cell: read_yes_or_no(mapped(cell, options), field)
        case "choice" if column.kind == NAMEPLATE:  # Most other words in such a column are a maker's models.
            return lambda cell: construction(as_text(mapped(cell, options)))
        case "choice" if field == "paper" and _UPGRADED.search(layout.headings[column.at]):
            return lambda cell: read_upgraded(mapped(cell, options), choices)
        case "choice":
            return lambda cell: read_choice(mapped(cell, options), choices, field)
        case "text":
            return _serial if field == "serial" else lambda cell: None if is_absent(cell) else read_text(cell)
    return partial(read_nested, is_list=holds == "list")


def _number_reader(column: Column, layout: TableLayout) -> CellReader:
    field, unit = column.meaning.field, column.meaning.unit
    units = {} if column.meaning.derived_with == "demand_mw" else units_of(field)
    if unit and unit.scale == PERCENT_BY_VOLUME.scale:
        units = units | {"pct": unit}
    read = number_reader(layout.survey.decimal_mark(column.at), unit, units, trace=is_trace(field))
    if column.kind == "load":
        return partial(_reject_no_reading_code, read)
    if field in NAMEPLATE_FIELDS:
        return partial(_highest_rating, read, number_reader("either", unit, units), field == "voltage_kv")
    return read


def moment_reader(
    index: int, layout: TableLayout, *, years: bool = False
) -> Callable[[Cell], datetime | None]:
    day_first = layout.survey.day_first(index)
    if day_first is not None:
        report = layout.reports[index]
        report.note = ", ".join(filter(None, ("day first" if day_first else "month first", report.note)))
    return lambda cell: read_moment(cell, day_first, years=years)


def mapped(cell: Cell, options: ReadOptions) -> Cell:
    if not options.mapping.values or (text := read_text(cell)) is None:
        return cell
    return options.mapping.value(text)


def read_id(cell: Cell) -> str | None:
    text = read_text(cell)
    if text and "E+" in text and _ROUNDED.fullmatch(text):  # Many numbers come to the same few digits.
        raise BadCell(f"{shown(text)} is a long number that a spreadsheet has rounded. Export it as text.")
    return text


def _serial(cell: Cell) -> str | None:
    """None for a placeholder such as "TBC". Assets are joined by serial number, so it would join them."""
    text = "" if is_absent(cell) else unicodedata.normalize("NFKC", read_id(cell) or "")
    text = re.sub(r"^(\d+)\.0$", r"\1", text)  # As a data frame writes a whole number.
    return None if not text or re.fullmatch(r"[0x?*. ]+|tb[acd]|unk|s/n|sn", text, re.IGNORECASE) else text


def _iso(read: Callable[[Cell], datetime | None], cell: Cell) -> str | None:
    moment = read(cell)
    return moment.isoformat().removesuffix("T00:00:00") if moment else None


def _reject_no_reading_code(read: Callable[[Cell], float | None], cell: Cell) -> float | None:
    if (value := read(cell)) in _NO_READING:
        raise BadCell(f"{shown(cell)} is a logger's code for no reading")
    return value


def _highest_rating(
    read: _NumberReader, read_either_mark: _NumberReader, is_voltage: bool, cell: Cell
) -> float | None:
    """A nameplate lists a figure for each winding or cooling stage, as in 230/115/13.8 or 30//33.6."""
    if not isinstance(cell, str) or is_absent(cell):
        return read(cell)
    text = _CONNECTION.sub("", cell).strip("/ ")
    parts = re.split(r"(?<=[\dA-Za-z]) *(?:/[/ ]*|[-–]) *(?=\d)", text)
    unit = re.sub(r"[\d., ]", "", parts[-1])
    figures: list[float] = []
    for part in parts:
        written = f"{part} {unit}" if part[-1:].isdigit() and unit and len(parts) > 1 else part
        try:
            figure = read(written)
        except BadCell:
            if len(parts) == 1:
                raise
            try:
                figure = read_either_mark(written)
            except BadCell:
                raise BadCell(f"{shown(cell)} is not a list of ratings") from None
        if figure is not None and not (
            is_voltage and figures and (figure > _HIGHEST_KV or figure in _LOW_VOLTS)
        ):
            figures.append(figure)
    return max(figures, default=None)
