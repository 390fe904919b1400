"""What the reader of each format gives, and the cells that all of them share."""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

from gridvigil.ingest.files.cells.grid import Cell, Figure, Unreadable
from gridvigil.ingest.files.formats import limits

_LITERALS = re.compile(r'"[^"]*"|\\.')
# The parts of an archive that are streamed or never opened. The rest are held in memory.
_NOT_HELD = re.compile(r"worksheets/|media/|Pictures/|^content\.xml$")

SheetRows = Iterator[tuple[int, list[Cell]]]


class Sheet(NamedTuple):
    """Its rows can be read only once, and only until the next sheet is asked for."""

    title: str
    visible: bool
    rows: SheetRows


class TooManyCells(Exception):
    pass


def check_unpacked_size(path: Path, name: str) -> None:
    # zipfile never unpacks more than an entry declares, so the declared sizes can be trusted.
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
    held = sum(part.file_size for part in parts if not _NOT_HELD.search(part.filename))
    for size, most in (
        (sum(part.file_size for part in parts), limits.MAX_UNPACKED_BYTES),
        (held, limits.MAX_SHARED_STRINGS_BYTES),
    ):
        if size > most:
            raise Unreadable.about(
                name,
                f"unpacks to {size // limits.MEGABYTE} MB, over the limit of "
                f"{most // limits.MEGABYTE} MB. Save it as CSV, or split it.",
            )


def time_cell(value: date | time | timedelta) -> Cell:
    if isinstance(value, datetime):
        # A day's fraction in binary is a little off the second.
        return (value + timedelta(milliseconds=500)).replace(microsecond=0)
    if isinstance(value, date):
        return datetime.combine(value, time())
    return Figure(value.total_seconds(), "s") if isinstance(value, timedelta) else value


def percentage(fraction: float) -> Figure:
    return Figure(float(f"{fraction * 100:.12g}"), "pct")


def number_cell(value: float, style: str) -> Cell:
    """A number as Excel shows it in this number format."""
    if "%" in style and "%" in _LITERALS.sub("", style):
        return percentage(value)
    if isinstance(value, int) and len(style) > 1 and not style.strip("0"):
        return str(value).zfill(len(style))  # An id, shown with its leading zeros.
    return value


def int_if_whole(value: float) -> float:
    """XLS and ODS keep 42 as 42.0, which is neither an id nor a year."""
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
