"""Tallies of an asset's records. The rules run after each event, so they must not read every record again."""

from collections.abc import Callable
from typing import Any

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.classes.breaker import ClearedCurrents
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord


class CountingRecords:
    """The records from the time at which their component's evidence starts to count."""

    def __init__(self, since_s: Callable[[str], float]) -> None:
        self._since_s = since_s
        self.records: list[EventRecord] = []

    def add(self, record: EventRecord) -> None:
        if record.time_s >= self._since_s(record.component):
            self._count(record)

    def _count(self, record: EventRecord) -> None:
        self.records.append(record)


class Faults(CountingRecords):
    """The interruptions that were faults. An unplanned one that does not say counts as a fault."""

    def __init__(self, since_s: Callable[[str], float]) -> None:
        super().__init__(since_s)
        self.currents_ka = ClearedCurrents()
        self.any_assumed = False

    def _count(self, record: EventRecord) -> None:
        fault = record.fields.get("short_circuit", True if "fault_in" in record.fields else None)
        if fault is None and not record.fields.get("planned"):
            fault = self.any_assumed = True
        if fault:
            self.records.append(record)
            self.currents_ka.append(record.reading("current_ka"))


class _LatestResults:
    def __init__(self) -> None:
        self.readings: dict[tuple[str, str], Reading[Any]] = {}

    def add(self, record: EventRecord) -> None:
        for field in record.fields:
            self.readings[field, record.component] = record.reading(field)


def latest_inspected(history: History) -> dict[tuple[str, str], Reading[Any]]:
    """By field and component, the latest result of any inspection."""
    return history.store.tally("inspection", _LatestResults).readings
