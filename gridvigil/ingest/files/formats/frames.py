"""A pandas data frame as rows of cells. pandas is optional, so only a caller with a frame has imported it."""

import sys
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from gridvigil.ingest.files.cells.grid import Cell, Grid, Row
from gridvigil.ingest.files.formats.workbooks.sheet import int_if_whole, time_cell

if TYPE_CHECKING:
    import pandas as pd

# What pandas calls a column that had no heading.
_UNNAMED = "Unnamed: "


def is_frame(value: object) -> TypeGuard["pd.DataFrame | pd.Series[Any]"]:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def frame_grid(table: "pd.DataFrame | pd.Series[Any]", name: str) -> Grid:
    """Lines are counted as in a CSV file of it: the headings are line 1."""
    import pandas as pd

    frame = table.to_frame() if isinstance(table, pd.Series) else table
    columns = [(_heading(label), _cells(column)) for label, column in frame.items()]
    for level, label in reversed(list(enumerate(frame.index.names))):
        index = frame.index.get_level_values(level)
        is_time = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
        heading = _heading(label) or ("time" if is_time else "")
        # An index with no name only numbers the rows.
        if heading and heading not in dict(columns):
            columns.insert(0, (heading, _cells(index.to_series())))

    headings = [heading for heading, _ in columns]
    # A frame that was read from a report may have its true headings or units in its rows. One that holds
    # lists or objects came from JSON, and has neither.
    is_tidy = any(isinstance(cell, list | dict) for _, cells in columns for cell in cells)

    def rows() -> Iterator[Row]:
        if not is_tidy:
            yield 1, list(headings)
        for line, cells in enumerate(zip(*(cells for _, cells in columns), strict=True), 2):
            if any(cell is not None for cell in cells):
                yield line, list(cells)

    return Grid(name, rows, headings=headings if is_tidy else None)


def _heading(label: object) -> str:
    """The levels of a heading, such as a gas over its unit, are joined."""
    parts = ("" if part is None else str(part) for part in (label if isinstance(label, tuple) else [label]))
    return " ".join(part for part in parts if part and not part.startswith(_UNNAMED))


def _cells(column: "pd.Series[Any]") -> list[Cell]:
    is_single = str(column.dtype).lower() == "float32"
    return [
        # Widening a float32 would turn 0.1 into 0.10000000149, which is past the edge of a band.
        None if absent else _cell(float(str(np.float32(value))) if is_single else value)
        for value, absent in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def _cell(value: Any) -> Cell:
    if isinstance(value, float | Decimal):
        # One blank makes pandas hold a column of ids or years as floats. Its parsers can also be off in the
        # last binary place, which would put 0.95 past the edge of a band.
        number = float(value)
        return int_if_whole(number if number.is_integer() else float(f"{number:.15g}"))
    if isinstance(value, str | int | list | dict):
        return value
    if isinstance(value, np.generic | np.ndarray):
        return _cell(value.tolist())
    if hasattr(value, "to_timestamp"):
        value = value.to_timestamp()
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.timetz())
    return time_cell(value) if isinstance(value, date | time | timedelta) else str(value)
