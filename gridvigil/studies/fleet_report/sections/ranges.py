"""A range as the columns and the cells of a table."""

from gridvigil.studies.fleet_report.document import Cell, CellKind, Column
from gridvigil.studies.fleet_report.words import between


def range_columns(name: str, kind: CellKind) -> tuple[Column, ...]:
    ends = (Column(f"{end} {name}", kind, on_page=False) for end in ("Lowest", "Highest"))
    return Column("Its range", "range", on_sheet=False), *ends


def range_cells(ends: tuple[float, float] | None, kind: CellKind) -> tuple[Cell, ...]:
    return between(ends, kind), *(ends or (None, None))
