"""Plans and failure counts as files."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from gridvigil.calibration.pof import Observed
from gridvigil.ingest.files.tables.grid import Unreadable
from gridvigil.ingest.files.tables.plain import ParsedRow, Wanted, read_columns
from gridvigil.ingest.files.tables.spelling.notation import Notation
from gridvigil.models.nara.pof import MODES
from gridvigil.studies.planning.requests import Unanswerable, Work, faults_of
from gridvigil.system.atomic_write import replacing

M = TypeVar("M", bound=BaseModel)

_WORK = (
    Wanted("asset", "text"),
    Wanted("action", "text", ("intervention",)),
    Wanted("component", "text", required=False),
    *(Wanted(name, required=False) for name in ("year", "cost", "risk_after")),
)
_OBSERVED = (
    Wanted("family", "text", ("type",)),
    Wanted("years"),
    *(Wanted(name, required=False) for name in (*MODES, "failures", "replaced", "replaced_eol")),
)
# A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
_NEEDS_APOSTROPHE = tuple("=+-@'")


def read_work(path: Path, notation: Notation, notes: list[str]) -> list[Work]:
    works = []
    for row in _rows(path, _WORK, notation, notes):
        values = {name: _unguarded(value) for name, value in row.values.items()}
        values |= {"action": _word(values["action"]), "place": f"{row.file} line {row.line}"}
        works.append(_validated(Work, values, row))
    return works


def read_observed(path: Path, notation: Notation, notes: list[str]) -> list[Observed]:
    rows = _rows(path, _OBSERVED, notation, notes)
    return [_validated(Observed, row.values | {"family": _word(row.values["family"])}, row) for row in rows]


def write_work(path: Path, works: Iterable[Mapping[str, Any]]) -> None:
    """A CSV file that `read_work` reads back."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.name for column in _WORK)
    writer.writerows([_cell(work[column.name]) for column in _WORK] for work in works)
    try:
        with replacing(path) as file:
            file.write(text.getvalue().encode("utf-8-sig"))
    except OSError as error:
        raise Unanswerable(f"{path}: {error.strerror}") from error


def _rows(path: Path, wanted: Sequence[Wanted], notation: Notation, notes: list[str]) -> list[ParsedRow]:
    """All or nothing: with a row dropped, the answer would be to another question."""
    try:
        records = read_columns(path, wanted, notation)
    except Unreadable as error:
        raise Unanswerable(str(error)) from error
    if records.rejected:
        raise Unanswerable("; ".join(f"{r.file} line {r.line}: {r.reason}" for r in records.rejected[:5]))
    notes += records.notes
    return records.rows


def _validated(model: type[M], values: Mapping[str, Any], row: ParsedRow) -> M:
    try:
        return model.model_validate({name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        raise Unanswerable(f"{row.file} line {row.line}: {faults_of(error)}") from error


def _word(text: str) -> str:
    return "_".join(text.lower().replace("-", " ").split())


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        # Two decimals cannot be taken for a group of thousands.
        return f"{value:.2f}"
    return f"'{value}" if isinstance(value, str) and value.startswith(_NEEDS_APOSTROPHE) else value


def _unguarded(value: Any) -> Any:
    guarded = isinstance(value, str) and value.startswith("'") and value[1:].startswith(_NEEDS_APOSTROPHE)
    return value[1:] if guarded else value
