"""What each column of a table was found to be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from gridvigil.ingest.files.cells.grid import Cell, shown
from gridvigil.ingest.files.columns.report import ColumnReport
from gridvigil.ingest.files.meaning.fields import NAMEPLATE
from gridvigil.ingest.files.meaning.headings import Meaning
from gridvigil.ingest.files.tables.header import DataTable
from gridvigil.ingest.files.tables.survey import ColumnSurvey

# A laboratory's results.
OIL_KINDS = frozenset({"dga", "oil"})
_ROWS_COMPARED = 20_000

# By column: the fields that it could still mean, the likeliest first.
Candidates = dict[int, list[Meaning]]


class Column(NamedTuple):
    at: int
    kind: str
    meaning: Meaning
    # True if it only describes another column's result, such as its test method, and makes no event alone.
    qualifies: bool = False

    @property
    def event_kind(self) -> str:
        return "asset" if self.kind == NAMEPLATE else self.kind


@dataclass
class TableLayout:
    table: DataTable
    survey: ColumnSurvey
    reports: list[ColumnReport]
    # The headings with the user's mapping applied, and the columns that it names. No guess overrides those.
    headings: list[str]
    mapped: set[int]
    # The columns of each role, best first. "clock" is a time of day beside a date.
    roles: dict[str, list[int]] = field(default_factory=dict)
    columns: list[Column] = field(default_factory=list)
    # The columns that may name a vacuum tap changer. True for one that does so on a transformer's row too.
    tap_changer_types: dict[int, bool] = field(default_factory=dict)
    # The bushing that the whole table is of, if an option or a title names it.
    bushing: str | None = None
    # True if its readings come as often as a monitor's do.
    is_log: bool = False
    # True if the asset's columns are joined into one id. False if the first that is filled gives the id.
    joined_id: bool = False
    # An unread column that may be the id, though the evidence is too weak to use it.
    possible_id: int | None = None
    # True if many rows have the same time, so that without an id they would overwrite each other.
    shares_times: bool = False
    # The columns that would be read if they stated a unit.
    lacking_unit: list[int] = field(default_factory=list)
    # The columns that were ignored on a judgement that a person should check.
    doubtful: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    # The notes of ignored columns that are among those warnings.
    warned_column_notes: set[str] = field(default_factory=set)
    # An ambiguity that the user must resolve before the table can be read.
    question: str | None = None

    @property
    def kinds(self) -> set[str]:
        kinds = {column.event_kind for column in self.columns}
        return kinds | ({"interruption"} if "end" in self.roles else set())

    @property
    def is_register(self) -> bool:
        return not self.kinds - {"asset"} and "kind" not in self.roles

    def shown(self, index: int) -> str:
        heading = self.table.headings[index]
        return (
            shown(heading)
            if self.table.headings.count(heading) == 1
            else f"{shown(heading)} (column {index + 1})"
        )

    def option(self, index: int, meaning: str) -> str:
        return f"--column '{self.table.headings[index]}={meaning}'"

    def ignore_column(self, index: int, why: str, *, warn: bool = False) -> None:
        self.reports[index].note = why
        if warn:
            self.doubtful.add(index)

    def first_rows(self, indexes: Sequence[int]) -> Iterator[list[Cell]]:
        """The given columns of the first rows, which are enough to judge a table by."""
        for _, cells in islice(self.table.rows(), _ROWS_COMPARED):
            if isinstance(cells, list):
                yield [cells[index] for index in indexes]
