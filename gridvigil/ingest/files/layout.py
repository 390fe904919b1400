"""What each column of a table was found to be."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from gridvigil.ingest.files.meaning.headings import Meaning
from gridvigil.ingest.files.report import ColumnReport
from gridvigil.ingest.files.tables.grid import Cell, shown
from gridvigil.ingest.files.tables.header import Table
from gridvigil.ingest.files.tables.survey import Survey

# A laboratory's results.
OIL_KINDS = frozenset({"dga", "oil"})
_ROWS_COMPARED = 20_000

# By column: the fields that it may yet mean, the likeliest first.
Candidates = dict[int, list[Meaning]]


class Column(NamedTuple):
    at: int
    kind: str
    meaning: Meaning
    # It only qualifies a result, and makes no event by itself.
    qualifies: bool = False


@dataclass
class Layout:
    table: Table
    survey: Survey
    reports: list[ColumnReport]
    # The headings after the mapping, and the columns that it names. Those are never second-guessed.
    headings: list[str]
    mapped: set[int]
    # The columns of each role, best first. "clock" is a time of day beside a date.
    roles: dict[str, list[int]] = field(default_factory=dict)
    columns: list[Column] = field(default_factory=list)
    # The columns of the asset are its id together, not one for want of another.
    joined_id: bool = False
    # An unread column that may be the id, on evidence too slight to act on.
    possible_id: int | None = None
    # With no id, many rows would overwrite each other.
    shares_times: bool = False
    # The columns that would be read if they stated a unit.
    lacking_unit: list[int] = field(default_factory=list)
    # The columns that were passed over on a judgement that a person should check.
    doubtful: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    # What the user must settle before the table can be read.
    question: str | None = None

    @property
    def kinds(self) -> set[str]:
        return {column.kind for column in self.columns} | ({"interruption"} if "end" in self.roles else set())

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

    def pass_over(self, index: int, why: str, *, warn: bool = False) -> None:
        self.reports[index].note = why
        if warn:
            self.doubtful.add(index)

    def first_rows(self, indexes: Sequence[int]) -> Iterator[list[Cell]]:
        """Some columns of the rows that are enough to judge a table by."""
        for _, cells in islice(self.table.rows(), _ROWS_COMPARED):
            if isinstance(cells, list):
                yield [cells[index] for index in indexes]
