"""Splits tables that stand one under another, or the later ones would get the first's columns or asset."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from gridvigil.ingest.files.cells.grid import Grid, Row, Unreadable
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.tables.header import VALUE, DataTable, find_table, texts_of

_TITLE_ROWS = 10


def find_tables(grid: Grid, recognised: Callable[[str], bool]) -> list[DataTable]:
    main = find_table(grid, recognised)
    starts = [] if main is None or main.is_tidy else _later_starts(main, recognised)
    if not starts:
        return [main] if main else []
    bounds = zip([0, *starts], [*starts, None], strict=True)
    parts = [replace(grid, rows=partial(_between, grid, *lines), notes=[*grid.notes]) for lines in bounds]
    return [table for part in parts if (table := find_table(part, recognised))]


def _later_starts(main: DataTable, recognised: Callable[[str], bool]) -> list[int]:
    """A header starts a table if it differs from the last one, or is under a title such as "Unit: 2"."""
    names = {cell for row in main.repeated for cell in row if isinstance(cell, str) and recognised(cell)}
    lower_rows = main.repeated[1:]
    starts: list[int] = []
    header: list[str] | None = None
    above: deque[Row] = deque(maxlen=_TITLE_ROWS)
    for line, cells in main.grid.rows():
        if not isinstance(cells, list) or cells in lower_rows:
            continue
        if (
            names.isdisjoint(cells)
            or len(names.intersection(cells)) < 2
            or _has_value(texts := texts_of(cells))
        ):
            above.append((line, cells))
            continue
        titles = _titles(above, recognised)
        if header and above and (texts != header or any(labelled for _, labelled in titles)):
            starts.append(titles[-1][0] if titles else line)
        header = texts
        above.clear()
        if len(starts) >= limits.MAX_TABLES_OF_A_SHEET:
            raise Unreadable.about(
                main.grid.place, f"holds over {len(starts)} tables. Make them one, or split it."
            )
    return starts


def _titles(above: deque[Row], recognised: Callable[[str], bool]) -> list[tuple[int, bool]]:
    """Going up from a header: each title's line, and whether it begins with a known label."""
    found = []
    for line, cells in reversed(above):
        filled = [text for text in texts_of(cells) if text] if isinstance(cells, list) else []
        labelled = bool(filled) and recognised(filled[0].partition(":")[0])
        if not (labelled and (len(filled) <= 2 or ":" in filled[0])) and (
            len(filled) > 1 or _has_value(filled)
        ):
            break
        found.append((line, labelled))
    return found


def _has_value(texts: list[str]) -> bool:
    return any(map(VALUE.fullmatch, texts))


def _between(grid: Grid, first: int, end: int | None) -> Iterator[Row]:
    for row in grid.rows():
        if end is not None and row[0] >= end:
            return
        if row[0] >= first:
            yield row
