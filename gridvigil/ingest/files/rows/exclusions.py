"""Rows marked `exclude`, which withdraw a sample that was sent before."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePath

from msgspec.structs import replace

from gridvigil.ingest.files.cells.grid import BadCell, Cell
from gridvigil.ingest.files.cells.words import as_text, key, read_flag, read_text
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.rows.envelope_reader import EnvelopeReader
from gridvigil.ingest.files.rows.events import RowEvent

_KEPT = frozenset({"ok", "keep", "include", "included", "valid", "good"})
_LONGEST_REASON = 500


class ExcludedRows:
    """Holds withdrawals to the end: a retest on the same day has the same identity, and must be kept."""

    def __init__(self, layout: TableLayout, envelopes: EnvelopeReader) -> None:
        self._at = envelopes.at.get("exclude")
        self._plain_reason = f"marked exclude in {PurePath(layout.table.grid.file).name}"
        self._withdrawals: list[tuple[int, RowEvent]] = []
        self._kept_samples: set[tuple[object, ...]] = set()
        self._assets: set[str] = set()
        marks = () if self._at is None else layout.survey.distinct(self._at)
        if any(as_text(cell).lower() not in ("0", "false", "no") for cell in marks):
            for _, cells in layout.table.rows():
                with suppress(BadCell):
                    if isinstance(cells, list) and self.reason(cells):
                        self._assets.add(envelopes.asset(cells))

    def reason(self, cells: list[Cell]) -> str | None:
        """None if the row is not marked. Raises `BadCell` if that cannot be told."""
        return None if self._at is None else self._reason_in(cells[self._at])

    def _reason_in(self, cell: Cell) -> str | None:
        try:
            return self._plain_reason if read_flag(cell) else None
        except BadCell:
            text = read_text(cell) or ""
        if key(text) in _KEPT:
            return None
        says_why = any(map(str.isalpha, text)) and key(text) not in ("exclude", "excluded")
        return text[:_LONGEST_REASON] if says_why else self._plain_reason

    def keep(self, event: RowEvent) -> None:
        if event.asset in self._assets:
            self._kept_samples.add(_identity(event))

    def withdraw(self, line: int, event: RowEvent, reason: str) -> None:
        self._withdrawals.append(
            (line, replace(event, fields=event.fields | {"withdrawn": True, "reason": reason}))
        )

    def finish(self) -> Iterator[tuple[int, RowEvent]]:
        return (
            (line, event) for line, event in self._withdrawals if _identity(event) not in self._kept_samples
        )


def _identity(event: RowEvent) -> tuple[object, ...]:
    fields = event.fields
    return event.asset, event.kind, event.time, fields.get("component"), fields.get("source", "manual")
