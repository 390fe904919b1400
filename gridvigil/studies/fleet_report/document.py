"""What a report is made of. The page shows the first rows of a table, and the workbook all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

# A name is short text, and a change is money with its sign.
CellKind = Literal[
    "name", "prose", "count", "year", "score", "rate", "ratio", "share", "money", "change", "date", "range"
]
Cell = str | float | date | None
TEXT_KINDS: tuple[CellKind, ...] = ("name", "prose", "date")


@dataclass(frozen=True)
class Column:
    heading: str
    kind: CellKind = "name"
    # A sheet can be wider than a page.
    on_page: bool = True
    # A range is words on the page, and two columns of numbers in the sheet.
    on_sheet: bool = True

    def headed(self, currency: str) -> str:
        return f"{self.heading} ({currency})" if self.kind in ("money", "change") else self.heading


@dataclass(frozen=True, kw_only=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    # The workbook's sheet that has these rows.
    sheet: str
    # How many rows the page shows. None is all of them, and 0 leaves the table to the workbook.
    page_rows: int | None = None
    # False if the sheet is another table's, of which this one is a part.
    fills_sheet: bool = True
    # The page's rows, where they are not simply the first.
    page_selection: Sequence[Sequence[Cell]] | None = None
    note: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Points:
    title: str
    points: Sequence[str]


@dataclass(frozen=True)
class KeyFigure:
    name: str
    value: Cell
    kind: CellKind
    note: str


@dataclass(frozen=True)
class KeyFigures:
    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class HealthMatrix:
    """A table with a row for each criticality, the highest first, and a column for each health category."""

    table: Table


@dataclass(frozen=True)
class Line:
    name: str
    values: Sequence[float | None]
    # The low and the high of each value.
    ranges: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class RiskChart:
    title: str
    # Days, or calendar years.
    times: Sequence[date] | Sequence[int]
    lines: Sequence[Line]


Block = Paragraph | Points | KeyFigures | Table | HealthMatrix | RiskChart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    starts_page: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    as_of: date
    currency: str
    # Such as "GBP at 2020/21 prices".
    prices: str
    # The day and the prices, which every sheet repeats.
    subtitle: str
    sections: Sequence[Section]
