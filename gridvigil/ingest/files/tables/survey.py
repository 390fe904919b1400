"""A first pass over a whole table: what each column holds, and how it writes numbers and dates."""

import json
import math
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import time
from itertools import islice

from gridvigil.ingest.files.cells import dates, numbers
from gridvigil.ingest.files.cells.grid import BadCell, Cell, Figure, Unreadable, shown
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.cells.numbers import Mark
from gridvigil.ingest.files.cells.words import is_absent, key
from gridvigil.ingest.files.tables.header import DataTable

_EXAMPLES = 50
_DISTINCT = 500
# More rows would outlive the garbage collector's young generation, and slow it.
_ROWS_AT_A_TIME = 200
_LineAndText = tuple[int, str]


@dataclass
class _Evidence:
    examples: list[Cell] = field(default_factory=list)
    # Its first different cells that are not absent, each with the line on which it first stands.
    distinct: dict[Cell, int] = field(default_factory=dict)
    # The first cell, with its line, that shows each thing: "point", "day", "ambiguous" and so on.
    seen: dict[str, _LineAndText] = field(default_factory=dict)


class ColumnSurvey:
    def __init__(
        self,
        table: DataTable,
        notation: Notation,
        number_columns: Collection[int],
        time_columns: Collection[int],
        other_columns: Collection[int] = (),
    ) -> None:
        self._table, self._notation = table, notation
        self._numbers, self._times = number_columns, time_columns
        self._columns = {index: _Evidence() for index in (*number_columns, *time_columns, *other_columns)}
        self.rows = 0
        self.notes: list[str] = []
        source = table.rows()
        while batch := list(islice(source, _ROWS_AT_A_TIME)):
            self.rows += len(batch)
            self._add_rows([(line, cells) for line, cells in batch if isinstance(cells, list)])

    def _add_rows(self, rows: list[tuple[int, list[Cell]]]) -> None:
        for index, evidence in self._columns.items():
            column = [cells[index] for _, cells in rows]
            if len(evidence.distinct) < _DISTINCT:
                _add_distinct(evidence.distinct, column, rows)
            if evidence.distinct and (wanted := _EXAMPLES - len(evidence.examples)):
                evidence.examples += islice((c for c in column if c != "" and not is_absent(c)), wanted)
            if index in self._numbers:
                joined = "\n".join([c.replace("\n", " ") if type(c) is str else "" for c in column])
                for name, pattern in (*numbers.SHOWS.items(), ("ambiguous", numbers.AMBIGUOUS)):
                    if name not in evidence.seen and (found := pattern.search(joined)):
                        evidence.seen[name] = rows[joined.count("\n", 0, found.start())][0], found[0]
            elif index in self._times:
                for (line, _), cell in zip(rows, column, strict=True):
                    if type(cell) is str and (found := dates.YEAR_LAST.match(cell.lstrip())):
                        evidence.seen.setdefault(_order_shown(int(found[1]), int(found[3])), (line, found[0]))

    def examples(self, index: int) -> list[Cell]:
        """The column's first cells that are not absent."""
        return self._columns[index].examples

    def distinct(self, index: int) -> dict[Cell, int]:
        """The column's first different cells, each with its first line."""
        return self._columns[index].distinct

    def is_complete(self, index: int) -> bool:
        """Whether `distinct` has every cell of the column."""
        return len(self._columns[index].distinct) < _DISTINCT

    def figure(self, index: int, cell: Cell) -> Figure | None:
        """For judging a column, so a cell that is bad or open to two readings gives None."""
        shown_by = self._marks([index]) or self._marks(self._numbers)
        mark = self._notation.decimal or ("comma" if shown_by == {"comma"} else "point")
        for tried in (mark, "either"):
            with suppress(BadCell):
                return numbers.read_figure(cell, tried)
        return None

    def numbers(self, index: int) -> list[float]:
        """The column's first different numbers, of cells that have no unit or bound."""
        figures = (self.figure(index, cell) for cell in self.distinct(index))
        return [f.value for f in figures if f and not f.unit and not f.bound and math.isfinite(f.value)]

    def holds_clocks(self, index: int) -> bool:
        examples = self.examples(index)
        clocks = sum(
            isinstance(cell, time)
            or (isinstance(cell, float) and 0 <= cell < 1)
            or bool(dates.CLOCK.fullmatch(str(cell).strip()))
            for cell in examples
        )
        return clocks > len(examples) / 2

    def units_in_cells(self, index: int) -> set[str]:
        found: list[Figure | None] = []
        for cell in self.examples(index):
            try:
                found.append(numbers.read_figure(cell, "either"))
            except BadCell:
                continue
        return {figure.unit for figure in found if figure and figure.unit}

    def decimal_mark(self, index: int) -> Mark:
        if self._notation.decimal:
            return self._notation.decimal
        ambiguous = self._columns[index].seen.get("ambiguous")
        for among in ([index], self._numbers):
            marks = self._marks(among)
            if len(marks) == 1:
                return marks.pop()
            if marks and among == [index]:
                return "either"
        if not ambiguous:
            return "point"
        line, text = ambiguous
        grid = self._table.grid
        if not marks and "." in text and (grid.separator == "," or grid.headings is not None):
            return "point"
        if not marks and grid.separator == "," and self._has_whole_numbers():
            self.notes.append(
                f"line {line}: the comma in {shown(text)} is read as a thousands separator. "
                "If it is a decimal mark, pass --decimal comma."
            )
            return "point"
        raise Unreadable(
            f"{shown(text)} may have a decimal mark or a thousands separator, and "
            "no other number settles it. Pass --decimal point or --decimal comma.",
            grid.place,
            line,
        )

    def _marks(self, indexes: Iterable[int]) -> set[Mark]:
        """The decimal marks that these columns show."""
        return {mark for index in indexes for mark in numbers.SHOWS if mark in self._columns[index].seen}

    def _has_whole_numbers(self) -> bool:
        return any(str(cell).strip().isdigit() for index in self._numbers for cell in self.examples(index))

    def day_first(self, index: int) -> bool | None:
        """None if the column has no date that needs an order."""
        seen, place = self._columns[index].seen, self._table.grid.place
        if not seen:
            return None
        if self._notation.day_first is not None:
            contrary = seen.get("month" if self._notation.day_first else "day")
            if contrary and ("day" in seen) != ("month" in seen):
                flag = "--day-first" if self._notation.day_first else "--month-first"
                raise Unreadable(f"{shown(contrary[1])} contradicts {flag}", place, contrary[0])
            return self._notation.day_first
        if "day" in seen and "month" in seen:
            (line, text), (other_line, other) = seen["day"], seen["month"]
            raise Unreadable(
                f"{shown(text)} has the day first, but {shown(other)} on line "
                f"{other_line} has the month first. Pass --day-first or --month-first, and the rows that "
                "differ are reported.",
                place,
                line,
            )
        if "day" in seen or "month" in seen:
            return "day" in seen
        if "ambiguous" not in seen:
            return None
        if stated := re.search(r"(dd|jj|tt)mm|(mmdd)", key(self._table.headings[index]).split("yyyymm")[0]):
            return not stated[2]
        line, text = seen["ambiguous"]
        if "." in text:  # No country writes the month first with points.
            return True
        first, second = (int(part) for part in re.findall(r"\d+", text)[:2])
        raise Unreadable(
            f"{shown(text)} may be {first} {dates.month_name(second)} or {second} "
            f"{dates.month_name(first)}, and no other row settles it. Pass --day-first or --month-first.",
            place,
            line,
        )


def _add_distinct(distinct: dict[Cell, int], column: list[Cell], rows: list[tuple[int, list[Cell]]]) -> None:
    try:
        different = dict.fromkeys(column)
    except TypeError:
        column = [json.dumps(c, default=str) if isinstance(c, list | dict) else c for c in column]
        different = dict.fromkeys(column)
    fresh = (cell for cell in different if cell not in distinct and not is_absent(cell))
    for cell in list(islice(fresh, _DISTINCT - len(distinct))):
        distinct[cell] = rows[column.index(cell)][0]


def _order_shown(first: int, second: int) -> str:
    if first == second or not 1 <= min(first, second) <= 12 or max(first, second) > 31:
        return "neither"
    return "day" if first > 12 else "month" if second > 12 else "ambiguous"
