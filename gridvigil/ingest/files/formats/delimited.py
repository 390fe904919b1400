"""CSV and its relatives. A broken quote rejects only its own line."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import cast

from gridvigil.ingest.files.cells.grid import BadCell, Cell, Grid, Row
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.formats.text import TextFile

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "~": "tildes"}


def delimited_grid(text: TextFile, recognised: Callable[[str], bool]) -> Grid:
    declared = re.match(r'"?sep=(.)"?\n', text.start(), re.IGNORECASE)
    separator = declared[1] if declared else max(SEPARATORS, key=lambda s: _fit(text, s, recognised))
    notes = [text.note] if text.note else []
    return Grid(text.name, lambda: _rows(text, separator), separator=separator, notes=notes)


def _fit(text: TextFile, separator: str, recognised: Callable[[str], bool]) -> tuple[int, int]:
    """The right separator gives known headings and, failing that, rows of one width."""
    head = [cells for _, cells in islice(_rows(text, separator), limits.HEAD_ROWS) if isinstance(cells, list)]
    split = [cells for cells in head if len(cells) > 1]
    known = max((sum(recognised(str(c)) for c in cells[: limits.MAX_COLUMNS]) for cells in split), default=0)
    return known, max(Counter(map(len, split)).values(), default=0)


def _rows(text: TextFile, separator: str) -> Iterator[Row]:
    source = enumerate(text.lines(), 1)
    ahead: deque[tuple[int, str | None]] = deque()
    blank = f"{separator} \t\n\xa0\0"
    while entry := (ahead.popleft() if ahead else next(source, None)):
        number, line = entry
        if line is None:
            yield number, BadCell(f"the line is longer than {limits.MAX_LINE_CHARACTERS} characters")
        elif '"' not in line:
            if line.strip(blank):
                yield number, cast("list[Cell]", line.rstrip("\n").split(separator))
        elif line.strip(blank + '"'):
            yield number, _quoted(line, separator, ahead, source)


def _quoted(
    line: str, separator: str, ahead: deque[tuple[int, str | None]], source: Iterator[tuple[int, str | None]]
) -> list[Cell] | BadCell:
    def continued() -> Iterator[str]:
        yield line
        for index in range(limits.MAX_LINES_OF_A_ROW):
            if index == len(ahead):
                ahead.extend(islice(source, 1))
            if index == len(ahead) or (following := ahead[index][1]) is None:
                return
            yield following

    reader = csv.reader(continued(), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error as error:
        if reader.line_num > 1 or line.count('"') % 2:
            return BadCell("a quotation mark is not closed")
        if not _has_text_after_closing_quote(line, separator):
            return BadCell(f"the line cannot be split: {error}")
        # Only padding after a closing quote.
        padded = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
        if padded == line:
            return BadCell("a quotation mark is out of place")
        return _quoted(padded, separator, deque(), iter(()))
    for _ in range(reader.line_num - 1):
        ahead.popleft()
    return cast(list[Cell], cells)


def _has_text_after_closing_quote(line: str, separator: str) -> bool:
    """`csv` raises the same exception for every fault, so the line itself must show this one."""
    end = re.escape(separator)
    quoted, plain = r'"(?:[^"]|"")*+"', rf'(?!")[^{end}]*+'
    return bool(re.match(rf"(?: *+(?:{quoted}|{plain}){end})*+ *+{quoted}[^\n]", line))
