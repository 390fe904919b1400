"""Finds a table's header among title rows, and tells data rows from rulings, totals and comments."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest

from gridvigil.ingest.files.cells.grid import BadCell, Cell, Grid, Row, Unreadable
from gridvigil.ingest.files.cells.units import SPELLINGS
from gridvigil.ingest.files.cells.words import key, names_no_result, words
from gridvigil.ingest.files.formats import limits

VALUE = re.compile(r"[\s<>+\-−]*[.,]?\d[\d\s.,:/\-+TZ]*")
_DATE_PATTERN = re.compile(r"[dmyajt]{6,8}(hhmm(ss)?)?|utc|ts|avg|smp")
_TOTAL = re.compile(
    r"\s*((grand |sub)?totals?|sum|summe|gesamt|average|mean|promedio|moyenne|mittelwert"
    r"|l[ií]mite?s?|grenzwerte?):?\s*",
    re.I,
)
_NOT_DATA_STARTS = frozenset("#`-=_*/TtGgSsAaMmPpLl")


@dataclass
class DataTable:
    grid: Grid
    headings: list[str]
    # The last line of the header.
    header_line: int = 0
    titles: list[list[str]] = field(default_factory=list)
    # The header's rows as written: a long report repeats them on each page.
    repeated: list[list[Cell]] = field(default_factory=list)
    fewest_cells: int = 0
    # Every row is data, and as wide as the header.
    is_tidy: bool = False
    # Lines of totals and limits that the last pass left out.
    totals: list[int] = field(default_factory=list)

    def rows(self) -> Iterator[Row]:
        """Data rows, each as wide as the header."""
        width, self.totals = len(self.headings), []
        for line, cells in self.grid.rows():
            if line <= self.header_line:
                continue
            if isinstance(cells, BadCell):
                yield line, cells
            elif self.is_tidy or self._is_data(line, cells):
                yield line, cells if len(cells) == width else self._fitted(cells)

    def _is_data(self, line: int, cells: list[Cell]) -> bool:
        if cells in self.repeated:
            return False
        first = cells[0]
        if not first:
            return any(text.strip("-=_*+ ") for text in texts_of(cells))
        if not isinstance(first, str) or first[:1] not in _NOT_DATA_STARTS:
            return True
        if _TOTAL.fullmatch(first):
            self.totals.append(line)
            return False
        if first[0].isalpha():
            return True
        filled = [text for text in texts_of(cells) if text]
        comment = first.startswith(("#", "//", "```")) and not any(map(VALUE.fullmatch, filled))
        comment = comment and (len(filled) == 1 or len(cells) != len(self.headings))
        return not comment and any(text.strip("-=_*+ ") for text in filled)

    def _fitted(self, cells: list[Cell]) -> list[Cell] | BadCell:
        width = len(self.headings)
        # In text, a separator too many or too few moves every later value into the wrong column.
        if self.grid.separator and (len(cells) < self.fewest_cells or any(texts_of(cells[width:]))):
            return BadCell(f"the row has {len(cells)} cells where the header has {width}")
        return cells[:width] + [None] * (width - len(cells))


def find_table(grid: Grid, recognised: Callable[[str], bool]) -> DataTable | None:
    """The header is the first row with the most known headings. None if there are no rows."""
    if grid.headings is not None:
        return DataTable(grid, grid.headings, is_tidy=True)
    head = [(line, cells) for line, cells in islice(grid.rows(), limits.HEAD_ROWS) if isinstance(cells, list)]
    if not head:
        return None
    if max(len(cells) for _, cells in head) > limits.MAX_COLUMNS and grid.separator:
        head = [(line, cells) for line, cells in head if len(cells) <= limits.MAX_COLUMNS]
        if not head:
            raise Unreadable.about(grid.place, f"has more than {limits.MAX_COLUMNS} columns")
    texts = [texts_of(cells[: limits.MAX_COLUMNS]) for _, cells in head]

    def known(row: list[str]) -> int:
        return len({text for text in row if recognised(text)})

    def header_score(index: int) -> tuple[int, bool]:
        row = texts[index]
        return known(row), sum(map(bool, row)) > 1

    first = last = max(range(len(head)), key=header_score)
    headings = texts[first]
    if first and head[first - 1][0] == head[first][0] - 1:
        headings = _under_groups(texts[first - 1], headings, recognised)
    for below in texts[first + 1 : first + 3]:
        joined = _over_units(headings, below, recognised)
        if any(map(VALUE.fullmatch, below)) or not (_is_units(below) or known(joined) > known(headings)):
            break
        # What stands under an id or a date ("text", "-") is no unit.
        headings = [
            old if recognised(old) and not recognised(new) and not _names_unit(under) else new
            for old, new, under in zip_longest(headings, joined, below, fillvalue="")
        ]
        last += 1
    named = max((index + 1 for index, heading in enumerate(headings) if heading), default=0)
    widths = [len(cells) for _, cells in head[last + 1 :] if len(cells) > 1]
    short = sum(width < named for width in widths)
    drops_empty_ends = short >= 3 and short > len(widths) / 5
    repeated = [cells for _, cells in head[first : last + 1]]
    return DataTable(grid, headings, head[last][0], texts[:first], repeated, 2 if drops_empty_ends else named)


def _over_units(headings: list[str], below: list[str], recognised: Callable[[str], bool]) -> list[str]:
    """Joins headings to the row below. A merged one, as H1 over "pF" and "%", is in its first cell only."""
    joined, merged = [], ""
    for heading, under in zip_longest(headings, below, fillvalue=""):
        merged = heading or merged
        over = heading or (merged if recognised(f"{merged} ({under})") else "")
        # The unit may be stated twice.
        is_repeat = key(under) in SPELLINGS and key(under) in words(heading)[1:]
        joined.append(f"{over} ({under})" if over and under and not is_repeat else heading or under)
    return joined


def texts_of(cells: list[Cell]) -> list[str]:
    return ["" if cell is None else " ".join(str(cell).split()) for cell in cells]


def _names_unit(text: str) -> bool:
    return key(text) in SPELLINGS or "/" in text.replace("n/a", "")


def _is_units(row: list[str]) -> bool:
    keys = [name for name in map(key, row) if name]
    units = [name for name in keys if name in SPELLINGS or _DATE_PATTERN.fullmatch(name)]
    # A lone letter is as likely a phase or a yes.
    return (any(len(name) > 1 for name in units) and 2 * len(units) >= len(keys)) or (
        bool(keys) and all(text[0] in "([" for text in row if text)
    )


def _under_groups(above: list[str], row: list[str], recognised: Callable[[str], bool]) -> list[str]:
    """Joins headings to the merged cells above them, such as "Tap changer" over its gases."""
    if any(map(VALUE.fullmatch, above)):
        return row
    headings, group = [], ""
    for over, heading in zip_longest(above[: len(row) + 8], row, fillvalue=""):
        group = over or group
        joined = f"{group} {heading}"
        # A block of limits or scores repeats the headings of the results.
        repeats = row.count(heading) > 1 and names_no_result(group)
        headings.append(joined if group and heading and (repeats or recognised(joined)) else heading or over)
    return headings if sum(map(bool, above)) > 1 or not above[0] else row
