"""Reads a column that gridvigil itself ignores, such as a laboratory's grade or the fault that was found."""

from collections.abc import Iterator
from pathlib import Path

from gridvigil.ingest.files.cells.grid import TablePlace
from gridvigil.ingest.files.formats.opening import open_file
from gridvigil.ingest.files.reader import ReadOptions


def cells_under(heading: str, path: Path, options: ReadOptions) -> Iterator[tuple[TablePlace, int, str]]:
    """Each filled cell, with its place and line as the reader names them."""

    def is_heading(cell: object) -> bool:
        return str(cell).strip().casefold() == heading.casefold()

    if path.suffix in (".json", ".jsonl"):
        return
    with open_file(path, options.notation) as file:
        grids = list(file.grids(is_heading))
        for grid in grids:
            place, column = grid.place if len(grids) > 1 else TablePlace(file.name), None
            for line, cells in grid.rows():
                if not isinstance(cells, list):
                    continue
                if column is None:
                    column = next((n for n, cell in enumerate(cells) if is_heading(cell)), None)
                elif (
                    column < len(cells) and not is_heading(text := str(cells[column] or "").strip()) and text
                ):
                    yield place, line, text
