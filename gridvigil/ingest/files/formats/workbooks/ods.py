"""ODS, as a stream, after OpenDocument 1.3 part 3, chapter 9 (Tables).

The libraries for it hold the whole sheet in memory, or lose its error cells and percentages.
"""

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from gridvigil.ingest.files.cells.grid import UNSAVED_FORMULA, Cell
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.formats.workbooks.sheet import (
    Sheet,
    SheetRows,
    TooManyCells,
    check_unpacked_size,
    int_if_whole,
    percentage,
    time_cell,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")

# "start" or "end", the element, and its parent's tag.
_XmlEvents = Iterator[tuple[str, Element, str]]


def sheets(path: Path, name: str) -> Iterator[Sheet]:
    check_unpacked_size(path, name)
    hidden_styles = set()
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as source:
        events = _outside_cells(iterparse(source, ("start", "end")))
        style = None
        for event, element, parent in events:
            if event == "end":
                continue
            if element.tag == f"{_STYLE}style":
                style = element.get(f"{_STYLE}name")
            elif element.tag == f"{_STYLE}table-properties" and element.get(f"{_TABLE}display") == "false":
                hidden_styles.add(style)
            elif element.tag == f"{_TABLE}table" and parent == f"{_OFFICE}spreadsheet":
                visible = element.get(f"{_TABLE}style-name", "") not in hidden_styles
                yield Sheet(element.get(f"{_TABLE}name", ""), visible, _rows(events, element))


def _outside_cells(parsed: Iterator[tuple[str, Element]]) -> _XmlEvents:
    """A cell comes whole, at its end. Each element is then let go, so that memory stays small."""
    parents = [Element("")]
    cell = None
    for event, element in parsed:
        if cell is not None and element is not cell:
            continue
        if event == "start":
            yield event, element, parents[-1].tag
            parents.append(element)
            cell = element if element.tag in _CELLS else None
        else:
            parents.pop()
            yield event, element, parents[-1].tag
            cell = None
            del parents[-1][:]


def _rows(events: _XmlEvents, table: Element) -> SheetRows:
    """Programs pad a sheet with a million repeated empty rows, which are counted and never made."""
    cells: list[Cell] = []
    line, column = 1, 0
    for event, element, _ in events:
        if event == "start":
            continue
        if element is table:
            return
        if element.tag in _CELLS:
            repeats = _repeats(element, "columns")
            # What lies under a merged cell is not shown.
            if element.tag == _CELLS[0] and (cell := _cell(element)) not in (None, ""):
                if column + repeats > limits.MAX_SHEET_COLUMNS:
                    raise TooManyCells
                cells += [None] * (column - len(cells)) + [cell] * repeats
            column += repeats
        elif element.tag == f"{_TABLE}table-row":
            repeats = _repeats(element, "rows")
            if cells and (
                line + repeats - 1 > limits.MAX_SHEET_ROWS or repeats * len(cells) > limits.MAX_SHEET_CELLS
            ):
                raise TooManyCells
            for repeat in range(repeats if cells else 0):
                yield line + repeat, list(cells)
            cells, line, column = [], line + repeats, 0


def _repeats(element: Element, of: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{of}-repeated", 1)), 1)


def _cell(cell: Element) -> Cell:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    text = "\n".join(map(_text, paragraphs))
    if cell.get(_LIBREOFFICE_TYPE) == "error":
        return text or "#VALUE!"
    # A value that is missing or malformed leaves what the cell shows.
    with suppress(KeyError, ValueError, OverflowError):
        return _value(cell.attrib, kind, text)
    return UNSAVED_FORMULA if f"{_TABLE}formula" in cell.attrib and not paragraphs else text or None


def _value(attributes: dict[str, str], kind: str | None, text: str) -> Cell:
    if kind == "percentage":
        return percentage(float(attributes[f"{_OFFICE}value"]))
    if kind in ("float", "currency"):
        number = int_if_whole(float(attributes[f"{_OFFICE}value"]))
        # An id, shown with its leading zeros.
        return text if re.fullmatch(r"0\d+", text) and int(text) == number else number
    value = attributes[f"{_OFFICE}{kind}-value"]
    if kind == "date":
        return time_cell(datetime.fromisoformat(value))
    if kind == "time":
        return _time(value)
    return value == "true" if kind == "boolean" else value


def _time(duration: str) -> Cell:
    """A time of day is kept as the time since midnight."""
    if not (parts := _DURATION.fullmatch(duration)):
        raise ValueError(duration)
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    span = timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds))
    if parts[1] or span.days:
        return time_cell(-span if parts[1] else span)
    return (datetime.min + span).time()  # noqa: DTZ901


def _text(element: Element) -> str:
    inner = ((" " if child.tag in _SPACES else _text(child)) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)
