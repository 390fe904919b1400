"""Reads plans and failure counts from tables, and writes a plan as CSV."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from gridvigil.calibration.pof import ObservedFailures
from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.tables.named_columns import ParsedRow, WantedColumn, read_columns
from gridvigil.models.nara.pof import MODES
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
# A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
_NEEDS_APOSTROPHE = tuple("=+-@'")


def read_work(path: Path, notation: Notation, notes: list[str]) -> list[Work]:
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


def write_work(path: Path, works: Iterable[PricedWork]) -> None:
    """A CSV file that `read_work` reads back."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.name for column in _WORK_COLUMNS)
    writer.writerows([_cell(getattr(work, column.name)) for column in _WORK_COLUMNS] for work in works)
    try:
        with atomic_write(path) as file:
            file.write(text.getvalue().encode("utf-8-sig"))
    except OSError as error:
        raise QuestionError(f"{path}: {error.strerror}") from error


def _rows(
    path: Path, wanted: Sequence[WantedColumn], notation: Notation, notes: list[str]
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
    return f"'{value}" if isinstance(value, str) and value.startswith(_NEEDS_APOSTROPHE) else value


def _without_apostrophe(value: object) -> object:
    """Undoes what `_cell` does to text."""
    if isinstance(value, str) and value.startswith("'") and value[1:].startswith(_NEEDS_APOSTROPHE):
        return value[1:]
    return value
