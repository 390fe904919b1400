"""Turns the rows of a table into events. One row may give several: gas, oil and a registration."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from gridvigil.ingest.files.cells import mapped
from gridvigil.ingest.files.layout import OIL_KINDS, Layout
from gridvigil.ingest.files.meaning import values
from gridvigil.ingest.files.meaning.fields import fault_finder
from gridvigil.ingest.files.options import ReadOptions
from gridvigil.ingest.files.reading.exclusions import Exclusions
from gridvigil.ingest.files.reading.placing import Placing
from gridvigil.ingest.files.reading.registrations import BESIDE_RESULTS, UNDATED, Registrations
from gridvigil.ingest.files.reading.slots import EventFields, Loss, Slot, Slots
from gridvigil.ingest.files.report import TableReport
from gridvigil.ingest.files.tables.grid import BadCell, Cell, shown
from gridvigil.ingest.files.tables.spelling.numbers import AS_WRITTEN, number_reader
from gridvigil.ingest.files.tables.spelling.words import as_text, read_flag
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.events.kinds import KINDS_NEEDING_NO_FIELD

__all__ = ["BESIDE_RESULTS", "UNDATED", "EventFields", "Loss", "RowReader"]

# Beside other results, the temperature of SF6 alone is no test.
_COMPANIONS = frozenset({"gas_temp_c"})
_NAMES_SHOWN = 6
_read_count = number_reader("either", AS_WRITTEN, {})


class RowReader:
    """Give it each row, then call `finish`. What it has to say is added to `described`."""

    def __init__(self, layout: Layout, options: ReadOptions, described: TableReport) -> None:
        self._layout, self._options, self._described = layout, options, described
        self._placing = Placing(layout, options)
        self._slots = Slots(layout, options, described)
        self._exclusions = Exclusions(layout, self._placing)
        self._registrations = Registrations()
        self._at, self._headings = self._placing.at, layout.table.headings
        self._is_register = layout.is_register
        measured = layout.kinds - {"asset"}
        self._one_kind = len(measured) == 1
        self._only_oil = bool(measured & OIL_KINDS) and measured <= OIL_KINDS | {"temperature"}
        self._only_oil &= "kind" not in self._at
        # What was last said of each asset, and of its tap changer, beside a result.
        self._registered: dict[tuple[str, bool], list[Cell]] = {}
        self._counts: Counter[str] = Counter()
        self._unscored: Counter[str] = Counter()
        # By word: the first line, its asset and how many rows have it.
        self._unknown_types: dict[str, tuple[int, str, int]] = {}

    @property
    def options_used(self) -> set[str]:
        return self._placing.options_used

    def events(self, cells: list[Cell], line: int = 1) -> list[EventFields | Loss]:
        """A bad cell costs that cell. A bad id or time costs the row."""
        asset = reason = None
        try:
            reason = self._exclusions.reason(cells)
            asset = self._placing.asset(cells)
            return self._events(cells, line, asset, reason)
        except BadCell as error:
            if not reason:
                return [Loss(str(error), asset)]
            self._counts["left out {} marked exclude"] += 1
            return []

    def _events(
        self, cells: list[Cell], line: int, asset: str, excluded: str | None
    ) -> list[EventFields | Loss]:
        try:
            apparatus = self._placing.apparatus(cells)
        except values.UnknownWord as word:
            first_line, first_asset, rows = self._unknown_types.get(str(word), (line, asset, 0))
            self._unknown_types[str(word)] = first_line, first_asset, rows + 1
            return []
        if apparatus == values.UNSCORED or (self._only_oil and apparatus == "circuit_breaker"):
            self._unscored[as_text(cells[self._at["apparatus"]])] += 1
            return []
        stated = self._placing.kind(cells)
        registers = self._is_register or stated == "asset"
        if excluded and registers:
            raise BadCell(excluded)
        losses: list[Loss] = []
        time = self._placing.time("time", cells, asset, required=not registers)
        envelope = {
            "asset": asset,
            "kind": None,
            "time": time or UNDATED,
            **self._standing(cells, asset, losses),
        }
        slots = self._slots.all if stated is None else self._slots.of(stated)
        events: list[EventFields] = []
        lost_result = False
        for slot in slots:
            lost = len(losses)
            if slot.kind == "asset":
                event = self._registration(slot, cells, line, envelope, apparatus, registers, losses)
            else:
                event = self._measurement(slot, cells, envelope, apparatus, stated is not None, losses)
                if len(losses) > lost:
                    lost_result = True
                    if excluded and not event:
                        event = self._event(slot, cells, envelope, apparatus, {})
            if event:
                events.append(event)
        results = [event for event in events if event["kind"] != "asset"]
        if excluded:
            filled = [slot for slot in slots if slot.kind != "asset" and (slot.sources or stated)]
            for event in results or [self._event(slot, cells, envelope, apparatus, {}) for slot in filled]:
                self._exclusions.withdraw(line, event, excluded)
            self._counts["{} marked exclude, which withdraws the sample if it was sent before"] += 1
            return [event for event in events if event["kind"] == "asset"]
        for event in results:
            self._exclusions.keep(event)
        if not (results or registers or lost_result):
            self._counts["left out {} with no result"] += 1
        return [*events, *losses]

    def _measurement(
        self,
        slot: Slot,
        cells: list[Cell],
        envelope: EventFields,
        apparatus: str | None,
        stated: bool,
        losses: list[Loss],
    ) -> EventFields | None:
        lost, untested = len(losses), self._slots.zeros
        fields = self._slots.fields(slot, cells, envelope["asset"], envelope["time"], losses)
        # Even new oil holds nitrogen and CO2, so a row of zeros that includes one is a test not made.
        if slot.kind == "dga" and self._slots.zeros > untested and not any(fields.values()):
            self._counts["took {} in which every gas is 0 for not tested"] += bool(fields)
            fields = {}
        if slot.kind == "interruption" and "duration_min" not in fields:
            fields |= self._duration(cells, envelope, losses)
        needs_none = slot.kind in KINDS_NEEDING_NO_FIELD
        if (
            fields.keys() - _COMPANIONS
            or (envelope.get("withdrawn") and (slot.sources or stated or needs_none))
            or ((self._one_kind or stated) and (fields or needs_none))
            or (stated and len(losses) == lost and self._slots.zeros == untested)
        ):
            return self._event(slot, cells, envelope, apparatus, fields)
        return None

    def _event(
        self, slot: Slot, cells: list[Cell], envelope: EventFields, apparatus: str | None, fields: EventFields
    ) -> EventFields:
        event = {**envelope, "kind": slot.kind, **fields}
        if component := slot.component or self._placing.component(slot.kind, cells, apparatus):
            event["component"] = component
        return event

    def _duration(self, cells: list[Cell], envelope: EventFields, losses: list[Loss]) -> EventFields:
        try:
            if not (end := self._placing.time("end", cells, envelope["asset"])):
                return {}
            lasted = datetime.fromisoformat(end) - datetime.fromisoformat(envelope["time"])
            if fault_finder("interruption", "duration_min")(minutes := lasted.total_seconds() / 60):
                at = self._at["end"]
                raise BadCell(f"{self._headings[at]}: {shown(as_text(cells[at]))} does not follow the start")
        except BadCell as error:
            losses.append(Loss(str(error), envelope["asset"], self._headings[self._at["end"]]))
            return {}
        return {"duration_min": minutes}

    def _registration(
        self,
        slot: Slot,
        cells: list[Cell],
        line: int,
        envelope: EventFields,
        apparatus: str | None,
        registers: bool,
        losses: list[Loss],
    ) -> EventFields | None:
        asset, time = envelope["asset"], envelope["time"]
        of_tap_changer = self._placing.is_of_tap_changer(cells, apparatus)
        if not registers:
            stated: list[Cell] = [apparatus, *(cells[source.at] for source in slot.sources)]
            if self._registered.get((asset, of_tap_changer)) == stated:
                return None
            self._registered[asset, of_tap_changer] = stated
            envelope = {"asset": asset, "kind": None, "time": BESIDE_RESULTS}
        fields = {"type": apparatus} if apparatus and not is_tap_changer(apparatus) else {}
        fields |= self._slots.fields(slot, cells, asset, time if registers else UNDATED, losses)
        if of_tap_changer:
            self._registrations.add_tap_changer(line, envelope, fields)
            return None
        return self._registrations.add(envelope, fields) if fields or registers else None

    def _standing(self, cells: list[Cell], asset: str, losses: list[Loss]) -> EventFields:
        """The row's source, revision and withdrawal, where it has them."""
        found: EventFields = {}
        if word := self._placing.word("source", cells):
            if source := values.source(word):
                found["source"] = source
            else:
                heading = self._headings[self._at["source"]]
                self._described.add_unknown_word(heading, word)
                losses.append(Loss(f"{heading}: {shown(word)} is neither manual nor online", asset, heading))
        if self._options.source and not found:
            self.options_used.add("source")
            found["source"] = self._options.source
        for role, read in (("revision", _read_count), ("withdrawn", read_flag)):
            if role in self._at:
                try:
                    if (value := read(mapped(cells[self._at[role]], self._options))) is not None:
                        found[role] = value
                except BadCell as error:
                    raise BadCell(f"{self._headings[self._at[role]]}: {error}") from None
        if found.get("withdrawn"):
            found |= {role: text for role in ("by", "reason") if (text := self._placing.word(role, cells))}
        return found

    def finish(self) -> Iterator[tuple[int, EventFields | Loss]]:
        """What could not be known before the last row, each with its line."""
        yield from self._registrations.finish()
        yield from self._exclusions.finish()
        yield from self._slots.lost_columns
        for word, (line, asset, rows) in self._unknown_types.items():
            heading = self._headings[self._at["apparatus"]]
            self._described.add_unknown_word(heading, word)
            reason = (
                f"{heading}: {shown(word)} is not a known type of asset, and its rows ({rows:,}) are "
                f"left out. Map it to a type, or to {values.UNSCORED}, under [values] in a --mapping file."
            )
            yield line, Loss(reason, asset)
        self._account()

    def _account(self) -> None:
        described = self._described
        if self._unscored:
            names = ", ".join(shown(name) for name, _ in self._unscored.most_common(_NAMES_SHOWN))
            described.warn(
                f"left out {_rows(self._unscored.total())} of apparatus that is not scored: {names}"
            )
        for note, count in (+self._counts).items():
            (described.warn if "exclude" in note else described.notes.append)(note.format(_rows(count)))
        if untested := self._slots.untested:
            counts = ", ".join(f"{count:,} in {shown(heading)}" for heading, count in untested.items())
            described.notes.append(f"a zero that cannot be a result is taken as not tested: {counts}")
        for index, _, meaning, _ in self._layout.columns:
            cells = self._layout.survey.distinct(index) if meaning.field == "fluid" else ()
            if any(values.is_plain_ester(self._options.mapping.value(as_text(cell))) for cell in cells):
                described.warn(
                    f'{self._layout.shown(index)}: "ester" is assumed to be natural ester. If it is '
                    "synthetic, map it to synthetic_ester under [values] in a --mapping file."
                )


def _rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"
