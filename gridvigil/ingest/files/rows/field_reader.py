"""Groups a table's columns by the event that they fill, and reads that event's fields from a row."""

import math
import operator
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from pydantic import JsonValue

from gridvigil.ingest.files.cells.grid import BadCell, Cell, shown
from gridvigil.ingest.files.cells.words import as_text
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.columns.non_results import FEWEST_CELLS
from gridvigil.ingest.files.columns.report import TableReport
from gridvigil.ingest.files.meaning.fields import NAMEPLATE, fault_finder
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.values import UnknownWord
from gridvigil.ingest.files.rows.cell_readers import UNTESTED, CellReader, cell_reader
from gridvigil.ingest.files.rows.events import RejectedInput
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.events.limits import MAX_AHEAD_S
from gridvigil.system import clock

_MOST_CELLS_KNOWN = 50_000
BUSHING_KINDS = ("bushing", NAMEPLATE)
# For each field that only describes a result, the field of that result.
_QUALIFIED = {
    "breakdown_method": "breakdown_kv",
    "tan_delta_temp_c": "tan_delta",
    "oil_temp_c": "moisture_ppm",
}
# By the field that a column's value is combined with: reactive power with active, and a rise over ambient
# with the top oil's.
_DERIVATIONS: dict[str, Callable[[float, float], float]] = {
    "demand_mw": math.hypot,
    "top_oil_rise_k": operator.sub,
}


class _FieldColumn(NamedTuple):
    field: str
    at: int
    read: CellReader
    implies: tuple[str, str | float] | None
    # The field that this one describes. It is read only if that has a value.
    qualifies: str | None
    must_be_past: bool
    is_derived: bool
    # The values of cells that were read before. A log repeats a few hundred over a million rows.
    known: dict[str, Any]


@dataclass
class EventColumns:
    """The columns that fill one event of each row."""

    kind: str
    component: str | None
    # Of several columns for one field, the preferred one comes first.
    columns: list[_FieldColumn] = field(default_factory=list)


class FieldReader:
    def __init__(self, layout: TableLayout, options: ReadOptions, report: TableReport) -> None:
        self._layout, self._report, self._headings = layout, report, layout.table.headings
        self._now_s = clock.now_s() if options.now_s is None else options.now_s
        # By heading, the zeros that were taken for "not tested".
        self.untested: Counter[str] = Counter()
        self.zeros = 0
        self._most_known = _MOST_CELLS_KNOWN // max(1, len(layout.columns))
        # The columns in which no cell can be read, each with its first line.
        self.rejected_columns: list[tuple[int, RejectedInput]] = []
        kinds = sorted({*layout.kinds, *(["asset"] if "apparatus" in layout.roles else [])})
        groups = {(kind, ""): EventColumns(kind, None) for kind in kinds}
        # A test's method or temperature is read after its result, whose heading may already have given it.
        for column in sorted(layout.columns, key=lambda c: c.qualifies or bool(c.meaning.derived_with)):
            meaning, read = column.meaning, cell_reader(column, layout, options)
            if "kind" not in layout.roles and self._reject_if_unreadable(column.at, read):
                continue
            is_part = is_tap_changer(meaning.component) or column.kind in BUSHING_KINDS
            part = meaning.component if is_part else None
            qualifies = _QUALIFIED[meaning.field] if column.qualifies else meaning.derived_with
            must_be_past = meaning.field.endswith(("installed", "_since"))
            groups.setdefault((column.kind, part or ""), EventColumns(column.kind, part)).columns.append(
                _FieldColumn(
                    meaning.field,
                    column.at,
                    read,
                    meaning.implies,
                    qualifies,
                    must_be_past,
                    bool(meaning.derived_with),
                    {},
                )
            )
        # Where each heading names its bushing, no columns are left for the row's own.
        self.all = [group for group in groups.values() if group.columns or group.kind != "bushing"]

    def of(self, kind: str) -> list[EventColumns]:
        return [group for group in self.all if group.kind == kind] or [EventColumns(kind, None)]

    def _reject_if_unreadable(self, index: int, read: CellReader) -> bool:
        """A column with no readable cell is rejected once, not once for each row."""
        survey, faults = self._layout.survey, []
        if len(survey.examples(index)) < FEWEST_CELLS or not survey.is_complete(index):
            return False
        for cell, line in survey.distinct(index).items():
            try:
                read(cell)
            except BadCell as error:
                faults.append((line, cell, error))
            else:
                return False
        heading = self._headings[index]
        for _, cell, fault in faults:
            if isinstance(fault, UnknownWord):
                self._report.add_unknown_word(heading, as_text(cell))
        reason = f"{heading}: no cell of this column can be read. The first: {faults[0][2]}"
        self.rejected_columns.append((faults[0][0], RejectedInput(reason, column=heading)))
        return True

    def fields(
        self, group: EventColumns, cells: list[Cell], asset: str, time: str, rejected: list[RejectedInput]
    ) -> dict[str, JsonValue]:
        """A bad cell is added to `rejected`, and the next column for its field is tried."""
        fields: dict[str, JsonValue] = {}
        for name, index, read, implies, qualifies, must_be_past, is_derived, known in group.columns:
            if name in fields or (qualifies and qualifies not in fields):
                continue
            try:
                cell = cells[index]
                if type(cell) is not str:
                    value = read(cell)
                elif (value := known.get(cell, known)) is known:
                    value = read(cell)
                    if len(known) < self._most_known and not isinstance(value, list | dict):
                        known[cell] = value
                if value is None:
                    continue
                if value is UNTESTED:
                    self.untested[self._headings[index]] += 1
                    self.zeros += 1
                    continue
                if is_derived and qualifies:
                    value = float(f"{_DERIVATIONS[qualifies](value, cast(float, fields[qualifies])):.9g}")
                    if fault := fault_finder(group.kind, name)(value):
                        raise BadCell(f"{shown(as_text(cells[index]))} gives {value:g}, but {fault}")
                if must_be_past and seconds(value) > max(self._now_s, seconds(time)) + MAX_AHEAD_S:
                    raise BadCell(f"{shown(as_text(cells[index]))} is in the future")
            except BadCell as error:
                heading = self._headings[index]
                if isinstance(error, UnknownWord):
                    self._report.add_unknown_word(heading, as_text(cells[index]))
                rejected.append(RejectedInput(f"{heading}: {error}", asset, heading))
                continue
            fields[name] = value
            if implies:
                fields[implies[0]] = implies[1]
        return fields
