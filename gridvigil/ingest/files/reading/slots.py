"""The columns that make one event, and the fields that a row gives it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gridvigil.ingest.files.cells import UNTESTED, CellReader, cell_reader
from gridvigil.ingest.files.columns.lookalikes import FEWEST_CELLS
from gridvigil.ingest.files.layout import Layout
from gridvigil.ingest.files.meaning.values import UnknownWord
from gridvigil.ingest.files.options import ReadOptions
from gridvigil.ingest.files.report import TableReport
from gridvigil.ingest.files.tables.grid import BadCell, Cell, shown
from gridvigil.ingest.files.tables.spelling.words import as_text
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.events.limits import MAX_AHEAD_S
from gridvigil.streams.events.quantities import seconds
from gridvigil.system import clock

EventFields = dict[str, Any]
_QUALIFIED = {
    "breakdown_method": "breakdown_kv",
    "tan_delta_temp_c": "tan_delta",
    "oil_temp_c": "moisture_ppm",
}


class Loss(BadCell):
    """A row that was refused or, with `column`, one cell that was lost from a row that was kept."""

    def __init__(self, reason: str, asset: str | None = None, column: str | None = None) -> None:
        super().__init__(reason)
        self.asset, self.column = asset, column


class _Source(NamedTuple):
    field: str
    at: int
    read: CellReader
    implies: tuple[str, str | float] | None
    # The field without which this one says nothing.
    qualifies: str | None
    is_past: bool


@dataclass
class Slot:
    kind: str
    component: str | None
    # The best first.
    sources: list[_Source] = field(default_factory=list)


class Slots:
    def __init__(self, layout: Layout, options: ReadOptions, described: TableReport) -> None:
        self._layout, self._described, self._headings = layout, described, layout.table.headings
        self._now_s = clock.now_s() if options.now_s is None else options.now_s
        # By heading, the zeros that were taken for "not tested".
        self.untested: Counter[str] = Counter()
        self.zeros = 0
        # The columns in which no cell can be read, each with its first line.
        self.lost_columns: list[tuple[int, Loss]] = []
        kinds = sorted({*layout.kinds, *(["asset"] if "apparatus" in layout.roles else [])})
        slots = {(kind, ""): Slot(kind, None) for kind in kinds}
        # A qualifier comes after what it qualifies, and yields to what that column's heading implies.
        for column in sorted(layout.columns, key=lambda column: column.qualifies):
            meaning, read = column.meaning, cell_reader(column, layout, options)
            if "kind" not in layout.roles and self._is_lost(column.at, read):
                continue
            part = meaning.component if is_tap_changer(meaning.component) else None
            qualifies = _QUALIFIED[meaning.field] if column.qualifies else None
            is_past = meaning.field.endswith(("installed", "_since"))
            slots.setdefault((column.kind, part or ""), Slot(column.kind, part)).sources.append(
                _Source(meaning.field, column.at, read, meaning.implies, qualifies, is_past)
            )
        self.all = list(slots.values())

    def of(self, kind: str) -> list[Slot]:
        return [slot for slot in self.all if slot.kind == kind] or [Slot(kind, None)]

    def _is_lost(self, index: int, read: CellReader) -> bool:
        """A column with no good cell is one fault, however many rows it has."""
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
                self._described.add_unknown_word(heading, as_text(cell))
        reason = f"{heading}: no cell of this column can be read. The first: {faults[0][2]}"
        self.lost_columns.append((faults[0][0], Loss(reason, column=heading)))
        return True

    def fields(self, slot: Slot, cells: list[Cell], asset: str, time: str, losses: list[Loss]) -> EventFields:
        """A bad cell is added to `losses`, and the next column for its field is tried."""
        fields: EventFields = {}
        for name, index, read, implies, qualifies, is_past in slot.sources:
            if name in fields or (qualifies and qualifies not in fields):
                continue
            try:
                value = read(cells[index])
                if value is None:
                    continue
                if value is UNTESTED:
                    self.untested[self._headings[index]] += 1
                    self.zeros += 1
                    continue
                if is_past and seconds(value) > max(self._now_s, seconds(time)) + MAX_AHEAD_S:
                    raise BadCell(f"{shown(as_text(cells[index]))} is in the future")
            except BadCell as error:
                heading = self._headings[index]
                if isinstance(error, UnknownWord):
                    self._described.add_unknown_word(heading, as_text(cells[index]))
                losses.append(Loss(f"{heading}: {error}", asset, heading))
                continue
            fields[name] = value
            if implies:
                fields[implies[0]] = implies[1]
        return fields
