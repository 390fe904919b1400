"""Rows of cells, before anything is known of their meaning."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any, NamedTuple


class Unreadable(ValueError):
    """A file that cannot be read at all, or not without guessing. The message names the place and cure."""


class BadCell(ValueError):
    """A cell that costs its row."""


class Figure(NamedTuple):
    """A number that came with a unit, or with < or >."""

    value: float
    unit: str = ""
    bound: str = ""


class UnsavedFormula(Figure):
    """A formula that was never calculated. As a figure with no value, it fails in a column of any kind."""

    def __str__(self) -> str:
        return "a formula with no saved result (open the file in a spreadsheet program and save it)"


UNSAVED_FORMULA = UnsavedFormula(math.nan)
Cell = str | float | bool | datetime | time | Figure | list[Any] | dict[str, Any] | None
# A line number with the row's cells, or with the reason they could not be told apart.
Row = tuple[int, list[Cell] | BadCell]


@dataclass
class Grid:
    """A text file or one sheet. `rows` may be called again, and leaves out empty rows."""

    file: str
    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    separator: str | None = None
    # JSON names its columns itself.
    headings: list[str] | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file} [{self.sheet}]"


def shown(cell: object) -> str:
    if isinstance(cell, UnsavedFormula):
        return str(cell)
    text = str(cell).strip()
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
