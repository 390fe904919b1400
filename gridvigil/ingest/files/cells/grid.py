"""Rows of cells, before anything is known of their meaning."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any, NamedTuple, Self


class TablePlace(NamedTuple):
    """A file, or one sheet of it."""

    file: str
    sheet: str | None = None

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file} [{self.sheet}]"


class Unreadable(ValueError):
    """A file or an option that cannot be read without guessing. The message names the place and the cure.

    `place` is a file's name or a sheet. The message is like "oil.csv line 14: REASON".
    """

    def __init__(
        self,
        reason: str,
        place: TablePlace | str | None = None,
        line: int | None = None,
        *,
        separator: str = ": ",
    ) -> None:
        self.reason, self.line, self._separator = reason, line, separator
        self.place = TablePlace(place) if isinstance(place, str) else place
        super().__init__(self._message(self.place.name if self.place else None))

    @classmethod
    def about(cls, place: TablePlace | str, predicate: str) -> Self:
        """For a message whose subject is the place, such as "oil.csv is empty"."""
        return cls(predicate, place, separator=" ")

    def message_within(self, known: TablePlace) -> str:
        """The message for a report that has already named a file or sheet."""
        if self.place == known:
            return self._message(None)
        if self.place and TablePlace(self.place.file) == known:
            return self._message(f"[{self.place.sheet}]")
        return str(self)

    def _message(self, name: str | None) -> str:
        where = " ".join(filter(None, (name, f"line {self.line}" if self.line else None)))
        return f"{where}{self._separator}{self.reason}" if where else self.reason


class BadCell(ValueError):
    """A cell or a row that cannot be read. The rest of the file can be."""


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
    def place(self) -> TablePlace:
        return TablePlace(self.file, self.sheet)

    @property
    def name(self) -> str:
        return self.place.name


def shown(cell: object) -> str:
    """A cell as a message quotes it: shortened, and with control characters escaped."""
    if isinstance(cell, UnsavedFormula):
        return str(cell)
    text = str(cell).strip()
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
