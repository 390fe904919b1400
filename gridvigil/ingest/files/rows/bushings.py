"""Reads which bushing a row is of, and gathers a bushing's tests and nameplate from its rows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from pydantic import JsonValue

from gridvigil.ingest.files.cells.grid import BadCell, Cell
from gridvigil.ingest.files.cells.words import as_text, is_absent
from gridvigil.ingest.files.columns.bushings.roles import NAME, SIDE, TEST
from gridvigil.ingest.files.columns.layout import OIL_KINDS, TableLayout
from gridvigil.ingest.files.meaning import bushing_words
from gridvigil.ingest.files.meaning.bushing_headings import bushing_role
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.rows.envelope_reader import EnvelopeReader
from gridvigil.ingest.files.rows.events import RowEvent
from gridvigil.streams.events.components import BUSHING
from gridvigil.streams.events.fields.quantities import seconds

_ID_AND_NAME = re.compile(r"(.+?)[ _/.:-]+((?:[A-Za-z]{2}[ -])?[^\W_]+)")
# A test that still waits for its other insulation after this many more is sent alone.
_MOST_HELD = 10_000


class RowBushing(NamedTuple):
    # Of its transformer.
    asset: str
    # Empty if the row does not say.
    name: str
    is_c2: bool = False


class LeftOut(Exception):
    """A row that is counted, under this word, and not read."""


class OtherTest(LeftOut):
    """A row of a test sheet that is of neither C1 nor C2."""


class NoTransformer(LeftOut):
    """A bushing's sample whose id is the bushing's own."""


class BushingReader:
    def __init__(self, layout: TableLayout, options: ReadOptions, envelopes: EnvelopeReader) -> None:
        self._layout, self._envelopes, self._component = layout, envelopes, options.component
        self._is_sheet = bool({NAME, TEST} & layout.roles.keys() or layout.bushing)
        self._has_samples = bool(layout.kinds & OIL_KINDS) and "kind" not in layout.roles
        self._serials = [c.at for c in layout.columns if c.meaning.field == "serial"]
        ids = layout.roles.get("asset", ())
        self._positions = [
            index
            for index, heading in enumerate(layout.headings)
            if bushing_role(heading) in (NAME, "bushing position") and index not in ids
        ]
        self._above: RowBushing | None = None
        # Whether any row could be a bushing's.
        self.is_needed = (
            self._is_sheet
            or bool({"apparatus", "component"} & layout.roles.keys())
            or bushing_words.speaks_of_bushing(options.component or "")
        )

    def of_row(self, cells: list[Cell], asset: str, apparatus: str | None) -> RowBushing | None:
        """None for a row of the transformer itself. Raises `LeftOut`."""
        if self._is_sheet and (found := self._tested(cells, asset)):
            return found
        tank = self._envelopes.word("component", cells) or self._component or ""
        if apparatus == BUSHING or (self._has_samples and bushing_words.is_bushing_oil(tank)):
            return self._sampled(cells, asset, tank, has_own_id=apparatus == BUSHING)
        return None

    def _tested(self, cells: list[Cell], asset: str) -> RowBushing | None:
        word, above = self._envelopes.word, self._above
        written = word(NAME, cells) or self._layout.bushing or ""
        name, insulation = bushing_words.split_insulation(written)
        if name and (side := word(SIDE, cells)):
            name = f"{side}-{name}"
        if name and bushing_words.is_other_test(name):
            raise OtherTest(name)
        if TEST in self._envelopes.at:
            # Merged cells leave a name on only the first of its rows.
            name = name or (above.name if above and above.asset == asset else "")
            self._above = RowBushing(asset, name)
            test = word(TEST, cells)
            insulation = bushing_words.insulation_in(test) if test else insulation
            if not insulation:
                raise OtherTest(test or "")
        elif not name:
            return None
        if NAME in self._envelopes.at:
            name = bushing_words.name_in(name) or name
        elif name == self._component:
            self._envelopes.options_used.add("component")
        return RowBushing(asset, name, insulation == "C2")

    def _sampled(self, cells: list[Cell], asset: str, tank: str, *, has_own_id: bool) -> RowBushing:
        """A laboratory may file a bushing under its transformer's id, or as equipment in its own right."""
        apparatus = self._envelopes.word("apparatus", cells) if has_own_id else None
        names = [
            bushing_words.name_in(text)
            for text in (tank, apparatus or "")
            if bushing_words.is_bushing_oil(text)
        ]
        others = (tank, *(as_text(cells[index]) for index in self._positions))
        names += [bushing_words.name_in(text) for text in others if bushing_words.is_name(text)]
        name = max(names, key=lambda text: (bushing_words.is_terminal(text), bool(text)), default="")
        if tank == self._component:
            self._envelopes.options_used.add("component")
        if not has_own_id:
            return RowBushing(asset, name)
        serial = next((as_text(cells[index]) for index in self._serials if not is_absent(cells[index])), "")
        if asset not in self._other_ids:
            parts = _ID_AND_NAME.fullmatch(bushing_words.without_bushing(asset))
            if parts and bushing_words.is_terminal(parts[2]):
                return RowBushing(parts[1], parts[2])
            if asset == serial or (not name and self._other_ids):
                raise NoTransformer(asset)
        # Bushings that are sampled on one day must not overwrite each other.
        return RowBushing(asset, name or serial)

    @cached_property
    def _other_ids(self) -> set[str]:
        """The ids of the table's rows that are not a bushing's."""
        found = set()
        for _, cells in self._layout.table.rows():
            with suppress(BadCell):
                if isinstance(cells, list) and self._envelopes.apparatus(cells) != BUSHING:
                    found.add(self._envelopes.asset(cells))
        return found


def of_c2(fields: dict[str, JsonValue]) -> dict[str, JsonValue]:
    """The fields of a row that tests C2. A column that is headed C2 keeps its meaning."""
    renamed = {f"c2_{name}": fields[name] for name in ("capacitance_pf", "tan_delta") if name in fields}
    return renamed | {name: value for name, value in fields.items() if f"c2_{name}" not in renamed}


class HeldTests:
    """Joins a bushing's row for C1 and its row for C2 into one event."""

    def __init__(self) -> None:
        self._held: dict[tuple[JsonValue, ...], tuple[int, RowEvent]] = {}
        self._ready: list[tuple[int, RowEvent]] = []

    def add(self, line: int, event: RowEvent) -> None:
        fields = event.fields
        identity = event.asset, event.time, *map(fields.get, ("component", "source", "revision", "withdrawn"))
        first_line, held = self._held.setdefault(identity, (line, event))
        if all(held.fields.get(name, value) == value for name, value in fields.items()):
            held.fields |= fields
        else:  # A retest, which corrects the first.
            self._ready.append((first_line, held))
            self._held[identity] = line, event
        if len(self._held) > _MOST_HELD:
            self._ready.append(self._held.pop(next(iter(self._held))))

    def ready(self, *, finished: bool = False) -> list[tuple[int, RowEvent]]:
        ready, self._ready = self._ready, []
        return [*ready, *self._held.values()] if finished else ready


class _Stated(NamedTuple):
    time_s: float
    line: int
    time: str
    field: str
    value: JsonValue


class Nameplates:
    """Each bushing gets a registration of its own, with its name as the component.

    Registrations of one time and component are versions of one event, of which only the last one's
    `bushings` would count. A nameplate has the date of its test, as the bushing may since have been replaced.
    """

    def __init__(self) -> None:
        # By asset and bushing, then by field: the earliest of each run of rows that agree.
        self._stated: dict[tuple[str, str], dict[str, list[_Stated]]] = {}

    def add(self, line: int, asset: str, name: str, time: str, fields: dict[str, JsonValue]) -> None:
        for field, value in fields.items():
            runs = self._stated.setdefault((asset, name), {}).setdefault(field, [])
            stated = _Stated(seconds(time), line, time, field, value)
            if not runs or runs[-1].value != value:
                runs.append(stated)
            elif stated.time_s < runs[-1].time_s:
                runs[-1] = stated

    def finish(self) -> Iterator[tuple[int, RowEvent]]:
        for (asset, name), by_field in self._stated.items():
            nameplate: dict[str, JsonValue] = {}
            by_time: dict[str, tuple[int, JsonValue]] = {}
            for stated in sorted((each for runs in by_field.values() for each in runs), key=lambda s: s[:2]):
                if nameplate.get(stated.field) != stated.value:
                    nameplate = nameplate | {stated.field: stated.value}
                    by_time[stated.time] = stated.line, nameplate
            for time, (line, fields) in by_time.items():
                yield line, RowEvent(asset, "asset", time, {"component": name, "bushings": {name: fields}})
