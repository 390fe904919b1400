"""Tables that do not have a sample to a row and a quantity to a column."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, pairwise

from gridvigil.ingest.files.cells.grid import BadCell, Cell, Grid, Row, Unreadable
from gridvigil.ingest.files.cells.words import key
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.meaning.bushing_headings import (
    bushing_heading,
    bushing_role,
    names_bushing_quantity,
)
from gridvigil.ingest.files.meaning.headings import meanings_of, role_of
from gridvigil.ingest.files.meaning.mapping import Mapping
from gridvigil.ingest.files.tables.header import DataTable

_PARTS = {
    "parameter": "parameter parametername analyte gas gasname test testname quantity measurement variable "
    "parametro parametre",
    "value": "value result reading concentration valor resultado valeur resultat wert messwert ergebnis",
    "unit": "unit units uom unitofmeasure unidad unidade unite einheit",
}
_ROWS_COMPARED = 2000
_PART_OF = {name: part for part, names in _PARTS.items() for name in names.split()}


def header_test(mapping: Mapping) -> Callable[[str], bool]:
    return lambda heading: mapping.recognises(heading) or key(heading) in _PART_OF


def widened(table: DataTable, mapping: Mapping) -> DataTable:
    """A table with one result to a row, as historians export, gets a column for each parameter."""
    at = {
        _PART_OF[key(h)]: i
        for i, h in enumerate(table.headings)
        if key(h) in _PART_OF and not mapping.names(h)
    }
    if not {"parameter", "value"} <= at.keys():
        return table
    kept = [
        i for i, heading in enumerate(table.headings) if i not in at.values() and mapping.recognises(heading)
    ]
    # Here, limits are each test's reference range, and not the asset's own.
    kept = [i for i in kept if key(mapping.heading(table.headings[i])) != "limits"]
    roles = {role.name for i in kept if (role := role_of(mapping.heading(table.headings[i])))}
    if "asset" not in roles:
        kept = sorted({*kept, *_possible_id_columns(table, {*kept, *at.values()}, at["parameter"])})

    def heading_of(cells: list[Cell]) -> str:
        name, unit = str(cells[at["parameter"]] or "").strip(), cells[at["unit"]] if "unit" in at else None
        return f"{name} ({str(unit).strip()})" if key(str(unit or "")) and not mapping.names(name) else name

    names = [*dict.fromkeys(heading_of(cells) for _, cells in table.rows() if isinstance(cells, list))]
    meant = [mapping.heading(name) for name in names[: limits.MAX_COLUMNS]]
    if not any(meanings_of(name) or names_bushing_quantity(name) for name in meant):
        return table
    if any(
        each.is_marked or each.quantity == "capacitance_pf"
        for each in filter(None, map(bushing_heading, meant))
    ):
        kept = sorted({*kept, *(i for i, h in enumerate(table.headings) if bushing_role(h))} - {*at.values()})
    if len(names) > limits.MAX_COLUMNS:
        raise Unreadable.about(table.grid.place, f"has more than {limits.MAX_COLUMNS} different parameters")
    places = {name: len(kept) + number for number, name in enumerate(names)}

    def rows() -> Iterator[Row]:
        first_line, sample = 0, list[Cell]()
        for line, cells in table.rows():
            if isinstance(cells, BadCell):
                yield line, cells
                continue
            shared, place = [cells[index] for index in kept], places[heading_of(cells)]
            if not sample or sample[: len(kept)] != shared or sample[place] is not None:
                if sample:
                    yield first_line, sample
                first_line, sample = line, shared + [None] * len(names)
            sample[place] = cells[at["value"]]
        if sample:
            yield first_line, sample

    headings = [table.headings[index] for index in kept] + names
    unused = [h for i, h in enumerate(table.headings) if h and i not in kept and i not in at.values()]
    table.grid.notes.append(
        "it has one result to a row: neighbouring rows of a sample are joined, and known by the first's line"
        + (f". Ignored: {', '.join(unused)}" if unused else "")
    )
    return DataTable(replace(table.grid, rows=rows), headings, titles=table.titles, is_tidy=True)


def _possible_id_columns(table: DataTable, known: set[int], parameter: int) -> list[int]:
    """Unrecognised columns that, unlike a limit or a method, stay the same when the parameter changes."""
    rows = [cells for _, cells in islice(table.rows(), _ROWS_COMPARED) if isinstance(cells, list)]
    steps = [(above, below) for above, below in pairwise(rows) if above[parameter] != below[parameter]]
    return [
        index
        for index, heading in enumerate(table.headings)
        if heading and index not in known and 2 * sum(a[index] == b[index] for a, b in steps) >= len(steps)
    ]


def is_transposed(grid: Grid, headings: list[str]) -> bool:
    """Whether the quantities run down a column, as in a printed report."""
    head = [cells for _, cells in islice(grid.rows(), limits.HEAD_ROWS) if isinstance(cells, list)]
    if sum(bool(meanings_of(heading)) for heading in headings) > 1:
        return False
    for column in range(2):
        labels = (str(cells[column]) for cells in head if len(cells) > column)
        if (
            len({found[0].field for label in labels if (found := meanings_of(label)) and not found[0].weak})
            > 3
        ):
            return True
    return False
