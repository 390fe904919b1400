"""Reads plans and failure counts from tables, and writes a plan as CSV or XLSX."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from gridvigil.calibration.pof import ObservedFailures
from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.formats.opening import TableSource
from gridvigil.ingest.files.tables.named_columns import ParsedRow, WantedColumn, read_columns
from gridvigil.models.nara.pof import MODES
from gridvigil.studies.export.writers import as_xlsx
from gridvigil.studies.planning.projection import PricedWork
from gridvigil.studies.planning.requests import Work
from gridvigil.studies.request import QuestionError, describe_faults
from gridvigil.system.atomic_write import atomic_write

ModelT = TypeVar("ModelT", bound=BaseModel)

_WORK_COLUMNS = (
    WantedColumn("asset", "text"),
    WantedColumn("action", "text", ("intervention",)),
    WantedColumn("component", "text", required=False),
    *(WantedColumn(name, required=False) for name in ("year", "cost", "risk_after")),
)
_FAILURE_COLUMNS = (
    WantedColumn("family", "text", ("type",)),
    WantedColumn("years"),
    *(WantedColumn(name, required=False) for name in (*MODES, "failures", "replaced", "replaced_eol")),
)
# A spreadsheet may start a formula at these places, unless an apostrophe comes first. The second is where a
# cell starts if the list separator is a semicolon. An apostrophe gets one too, so that this can be undone.
_FORMULA_PLACE = r"(^(?={0}[=+\-@＝＋－＠'])|;(?={0}[ \"']*[=+\-@＝＋－＠]))"
_NEEDS_APOSTROPHE = re.compile(_FORMULA_PLACE.format(""))
_ADDED_APOSTROPHE = re.compile(_FORMULA_PLACE.format("'") + "'")


def read_work(path: TableSource, notation: Notation, notes: list[str]) -> list[Work]:
    works = []
    for row in _rows(path, _WORK_COLUMNS, notation, notes):
        values = {name: _without_apostrophe(value) for name, value in row.values.items()}
        values |= {"action": _snake_case(row.values["action"]), "place": f"{row.file} line {row.line}"}
        works.append(_validated(Work, values, row))
    return works


def read_observed(path: Path, notation: Notation, notes: list[str]) -> list[ObservedFailures]:
    rows = _rows(path, _FAILURE_COLUMNS, notation, notes)
    return [
        _validated(ObservedFailures, row.values | {"family": _snake_case(row.values["family"])}, row)
        for row in rows
    ]


def work_csv(works: Iterable[Work | PricedWork]) -> bytes:
    """A file that `read_work` reads back."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.name for column in _WORK_COLUMNS)
    writer.writerows([_cell(getattr(work, column.name)) for column in _WORK_COLUMNS] for work in works)
    return text.getvalue().encode("utf-8-sig")


def work_xlsx(works: Iterable[Work | PricedWork]) -> bytes:
    """As `work_csv`. A workbook's text is never a formula, so it gets an apostrophe only to keep its own."""
    names = [column.name for column in _WORK_COLUMNS]
    rows = ([getattr(work, name) for name in names] for work in works)
    cells = ([each if _without_apostrophe(each) == each else _cell(each) for each in row] for row in rows)
    return as_xlsx({"plan": [list(names), *cells]})


def write_work(path: Path, works: Iterable[PricedWork]) -> None:
    """As CSV, unless the name ends in .xlsx."""
    content = work_xlsx(works) if path.suffix.lower() == ".xlsx" else work_csv(works)
    try:
        with atomic_write(path) as file:
            file.write(content)
    except OSError as error:
        raise QuestionError(f"{path}: {error.strerror}") from error


def _rows(
    path: TableSource, wanted: Sequence[WantedColumn], notation: Notation, notes: list[str]
) -> list[ParsedRow]:
    """One bad row fails the whole file, as a plan or a count with a row missing would mislead."""
    try:
        records = read_columns(path, wanted, notation)
    except Unreadable as error:
        raise QuestionError(str(error)) from error
    if records.rejected:
        raise QuestionError("; ".join(f"{r.file} line {r.line}: {r.reason}" for r in records.rejected[:5]))
    notes += records.notes
    return records.rows


def _validated(model: type[ModelT], values: Mapping[str, object], row: ParsedRow) -> ModelT:
    try:
        return model.model_validate({name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        raise QuestionError(f"{row.file} line {row.line}: {describe_faults(error)}") from error


def _snake_case(text: str) -> str:
    return "_".join(text.lower().replace("-", " ").split())


def _cell(value: str | float | None) -> str | float | None:
    if isinstance(value, float):
        # With two decimals, no reader can mistake the point for a thousands separator.
        return f"{value:.2f}"
    return _NEEDS_APOSTROPHE.sub(r"\1'", value) if isinstance(value, str) else value


def _without_apostrophe(value: object) -> object:
    """Undoes what `_cell` does to text."""
    return _ADDED_APOSTROPHE.sub(r"\1", value) if isinstance(value, str) else value
