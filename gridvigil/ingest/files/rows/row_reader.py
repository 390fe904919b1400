"""Turns the rows of a table into events. One row may give several: gas, oil and a registration."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from enum import Enum

from pydantic import JsonValue

from gridvigil.ingest.files.cells.grid import BadCell, Cell, shown
from gridvigil.ingest.files.cells.numbers import AS_WRITTEN, number_reader
from gridvigil.ingest.files.cells.words import as_text, read_flag
from gridvigil.ingest.files.columns.bushings.roles import TEST
from gridvigil.ingest.files.columns.cadence import LOGGED_KINDS
from gridvigil.ingest.files.columns.layout import OIL_KINDS, TableLayout
from gridvigil.ingest.files.columns.report import TableReport
from gridvigil.ingest.files.meaning import values
from gridvigil.ingest.files.meaning.fields import NAMEPLATE, fault_finder
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.rows.bushings import (
    BushingReader,
    HeldTests,
    Nameplates,
    NoTransformer,
    OtherTest,
    RowBushing,
    of_c2,
)
from gridvigil.ingest.files.rows.cell_readers import mapped
from gridvigil.ingest.files.rows.envelope_reader import EnvelopeReader, UnknownAssetType
from gridvigil.ingest.files.rows.events import RejectedInput, RowEnvelope, RowEvent
from gridvigil.ingest.files.rows.exclusions import ExcludedRows
from gridvigil.ingest.files.rows.field_reader import EventColumns, FieldReader
from gridvigil.ingest.files.rows.registrations import RegistrationBuilder
from gridvigil.ingest.identity.registrations import BESIDE_RESULTS, UNDATED
from gridvigil.streams.events.components import BUSHING, bushing_component, is_tap_changer
from gridvigil.streams.events.kinds import KINDS_NEEDING_NO_FIELD

# In a table of several kinds, these fields alone make no event: the temperature of SF6 is not a test.
_NO_TEST_ALONE = frozenset({"gas_temp_c"})
_NAMES_SHOWN = 6
_read_count = number_reader("either", AS_WRITTEN, {})


class _RowNote(Enum):
    """Things that are counted by row and reported once. The count of rows fills the braces."""

    EXCLUDED = "left out {} marked exclude"
    WITHDRAWN = "{} marked exclude, which withdraws the sample if it was sent before"
    NO_RESULT = "left out {} with no result"
    ALL_GASES_ZERO = "took {} in which every gas is 0 for not tested"


class RowReader:
    """Give it each row, then call `finish`. Its notes and warnings are added to `report`."""

    def __init__(self, layout: TableLayout, options: ReadOptions, report: TableReport) -> None:
        self._layout, self._options, self._report = layout, options, report
        self._envelopes = EnvelopeReader(layout, options)
        self._fields = FieldReader(layout, options, report)
        self._exclusions = ExcludedRows(layout, self._envelopes)
        self._registrations = RegistrationBuilder()
        self._bushings, self._nameplates = BushingReader(layout, options, self._envelopes), Nameplates()
        # Give these out as they become ready. The rest come with `finish`.
        self.held_tests = HeldTests() if TEST in layout.roles else None
        self._at, self._headings = self._envelopes.at, layout.table.headings
        readers = (("revision", _read_count), ("withdrawn", read_flag))
        self._version_readers = [(role, read) for role, read in readers if role in self._at]
        self._is_register = layout.is_register
        measured = layout.kinds - {"asset"}
        self._one_kind = len(measured) == 1
        self._only_oil = bool(measured & OIL_KINDS) and measured <= OIL_KINDS | {"temperature"}
        self._only_oil &= "kind" not in self._at
        # What was last said of each asset, and of its tap changer, beside a result.
        self._registered: dict[tuple[str, bool], list[Cell]] = {}
        self._counts: Counter[_RowNote] = Counter()
        self._unscored: Counter[str] = Counter()
        self._other_tests: Counter[str] = Counter()
        self._lone_bushings: Counter[str] = Counter()
        self._has_nameplates = any(column.kind == NAMEPLATE for column in layout.columns)
        # The kinds that are a monitor's, unless the row or an option says otherwise.
        self._online = LOGGED_KINDS if layout.is_log else frozenset()
        self._assumed_online = False
        # By word: the first line, its asset and how many rows have it.
        self._unknown_types: dict[str, tuple[int, str, int]] = {}

    @property
    def options_used(self) -> set[str]:
        return self._envelopes.options_used

    def events(self, cells: list[Cell], line: int = 1) -> list[RowEvent | RejectedInput]:
        """A bad id or time rejects the row. Any other bad cell is rejected alone."""
        asset = reason = None
        try:
            reason = self._exclusions.reason(cells)
            asset = self._envelopes.asset(cells)
            return self._events(cells, line, asset, reason)
        except OtherTest as test:
            self._other_tests[str(test)] += 1
        except NoTransformer as bushing:
            self._lone_bushings[str(bushing)] += 1
        except BadCell as error:
            if not reason:
                return [RejectedInput(str(error), asset)]
            self._counts[_RowNote.EXCLUDED] += 1
        return []

    def _events(
        self, cells: list[Cell], line: int, asset: str, excluded: str | None
    ) -> list[RowEvent | RejectedInput]:
        try:
            apparatus = self._envelopes.apparatus(cells)
        except UnknownAssetType as unknown:
            first_line, first_asset, rows = self._unknown_types.get(unknown.word, (line, asset, 0))
            self._unknown_types[unknown.word] = first_line, first_asset, rows + 1
            return []
        stated = self._envelopes.kind(cells)
        is_registration = self._is_register or stated == "asset"
        if (
            apparatus == values.UNSCORED
            or (self._only_oil and apparatus in values.SKIPS_OIL_ROWS)
            or (apparatus == BUSHING and is_registration and not self._has_nameplates)
        ):
            self._unscored[as_text(cells[self._at["apparatus"]])] += 1
            return []
        bushing = self._bushings.of_row(cells, asset, apparatus) if self._bushings.is_needed else None
        asset = bushing.asset if bushing else asset
        if excluded and is_registration:
            raise BadCell(excluded)
        rejected: list[RejectedInput] = []
        time = self._envelopes.time("time", cells, asset, required=not is_registration)
        envelope = RowEnvelope(asset, time or UNDATED, self._envelope_fields(cells, asset, rejected))
        groups = self._fields.all if stated is None else self._fields.of(stated)
        events: list[RowEvent] = []
        results: list[RowEvent] = []
        has_rejected_result = False
        for group in groups:
            rejected_before = len(rejected)
            if group.kind == NAMEPLATE:
                event = None
                if not excluded:
                    self._add_nameplate(group, cells, line, envelope, bushing, rejected)
            elif group.kind == "asset":
                if bushing and self._layout.kinds & OIL_KINDS:  # The row's serial and ratings are its own.
                    continue
                # A bushing's row only fills the gaps in what is known of its transformer, such as the site.
                is_own = is_registration and not bushing
                event = self._registration(group, cells, line, envelope, apparatus, is_own, rejected)
            else:
                event = self._measurement(
                    group, cells, envelope, apparatus, bushing, stated is not None, rejected
                )
                if len(rejected) > rejected_before:
                    has_rejected_result = True
                    if excluded and not event:
                        event = self._event(group, cells, envelope, apparatus, bushing, {})
            if event:
                events.append(event)
                if event.kind != "asset":
                    results.append(event)
        if excluded:
            filled = [g for g in groups if g.kind not in ("asset", NAMEPLATE) and (g.columns or stated)]
            for event in results or [self._event(g, cells, envelope, apparatus, bushing, {}) for g in filled]:
                self._exclusions.withdraw(line, event, excluded)
            self._counts[_RowNote.WITHDRAWN] += 1
            return [event for event in events if event.kind == "asset"]
        for event in results if "exclude" in self._at else ():
            self._exclusions.keep(event)
        if not (results or is_registration or has_rejected_result):
            self._counts[_RowNote.NO_RESULT] += 1
        if self.held_tests:
            for event in results:
                if event.kind == "bushing":
                    self.held_tests.add(line, event)
                    events.remove(event)
        return [*events, *rejected]

    def _add_nameplate(
        self,
        group: EventColumns,
        cells: list[Cell],
        line: int,
        envelope: RowEnvelope,
        bushing: RowBushing | None,
        rejected: list[RejectedInput],
    ) -> None:
        if fields := self._fields.fields(group, cells, envelope.asset, envelope.time, rejected):
            fields = of_c2(fields) if bushing and bushing.is_c2 else fields
            self._nameplates.add(
                line, envelope.asset, self._bushing_name(group, bushing), envelope.time, fields
            )

    def _bushing_name(self, group: EventColumns, bushing: RowBushing | None) -> str:
        if not (name := group.component or (bushing and bushing.name)):
            raise BadCell("the row names no bushing. Fill it in.")
        return name

    def _measurement(
        self,
        group: EventColumns,
        cells: list[Cell],
        envelope: RowEnvelope,
        apparatus: str | None,
        bushing: RowBushing | None,
        stated: bool,
        rejected: list[RejectedInput],
    ) -> RowEvent | None:
        rejected_before, untested = len(rejected), self._fields.zeros
        fields = self._fields.fields(group, cells, envelope.asset, envelope.time, rejected)
        # Even new oil holds nitrogen and CO2, so a row of zeros that includes one is a test not made.
        if group.kind == "dga" and self._fields.zeros > untested and not any(fields.values()):
            self._counts[_RowNote.ALL_GASES_ZERO] += bool(fields)
            fields = {}
        if group.kind == "interruption" and "duration_min" not in fields:
            fields |= self._duration(cells, envelope, rejected)
        needs_none = group.kind in KINDS_NEEDING_NO_FIELD
        if (
            not _NO_TEST_ALONE.issuperset(fields)
            or (envelope.fields.get("withdrawn") and (group.columns or stated or needs_none))
            or ((self._one_kind or stated) and (fields or needs_none))
            or (stated and len(rejected) == rejected_before and self._fields.zeros == untested)
        ):
            return self._event(group, cells, envelope, apparatus, bushing, fields)
        return None

    def _event(
        self,
        group: EventColumns,
        cells: list[Cell],
        envelope: RowEnvelope,
        apparatus: str | None,
        bushing: RowBushing | None,
        fields: dict[str, JsonValue],
    ) -> RowEvent:
        kind, component = group.kind, group.component
        if kind == "bushing" and "kind" not in self._at:
            component = self._bushing_name(group, bushing)
            fields = of_c2(fields) if bushing and bushing.is_c2 else fields
        elif bushing and (kind in OIL_KINDS or (kind == "temperature" and self._only_oil)):
            component = bushing_component(bushing.name)
        elif not (component or bushing):
            component = self._envelopes.component(kind, cells, apparatus)
        event = envelope.event(kind, fields)
        if component:
            event.fields["component"] = component
        if kind in self._online and "source" not in event.fields:
            event.fields["source"], self._assumed_online = "online", True
        return event

    def _duration(
        self, cells: list[Cell], envelope: RowEnvelope, rejected: list[RejectedInput]
    ) -> dict[str, JsonValue]:
        try:
            if not (end := self._envelopes.time("end", cells, envelope.asset)):
                return {}
            lasted = datetime.fromisoformat(end) - datetime.fromisoformat(envelope.time)
            if fault_finder("interruption", "duration_min")(minutes := lasted.total_seconds() / 60):
                at = self._at["end"]
                raise BadCell(f"{self._headings[at]}: {shown(as_text(cells[at]))} does not follow the start")
        except BadCell as error:
            rejected.append(RejectedInput(str(error), envelope.asset, self._headings[self._at["end"]]))
            return {}
        return {"duration_min": minutes}

    def _registration(
        self,
        group: EventColumns,
        cells: list[Cell],
        line: int,
        envelope: RowEnvelope,
        apparatus: str | None,
        is_registration: bool,
        rejected: list[RejectedInput],
    ) -> RowEvent | None:
        asset, time = envelope.asset, envelope.time
        of_tap_changer = self._envelopes.is_of_tap_changer(cells, apparatus)
        is_vacuum = any(
            values.is_vacuum_type(as_text(mapped(cells[index], self._options)))
            for index, on_any_row in self._layout.tap_changer_types.items()
            if of_tap_changer or on_any_row
        )
        if not is_registration:
            stated: list[Cell] = [apparatus, is_vacuum, *(cells[column.at] for column in group.columns)]
            if self._registered.get((asset, of_tap_changer)) == stated:
                return None
            self._registered[asset, of_tap_changer] = stated
            envelope = RowEnvelope(asset, BESIDE_RESULTS, {})
        fields: dict[str, JsonValue] = (
            {"type": apparatus}
            if apparatus and apparatus != BUSHING and not is_tap_changer(apparatus)
            else {}
        )
        fields |= self._fields.fields(group, cells, asset, time if is_registration else UNDATED, rejected)
        if is_vacuum:
            fields.setdefault("tap_changer_type", "vacuum")
        if of_tap_changer:
            self._registrations.add_tap_changer(line, envelope, fields)
            return None
        return self._registrations.add(envelope, fields) if fields or is_registration else None

    def _envelope_fields(
        self, cells: list[Cell], asset: str, rejected: list[RejectedInput]
    ) -> dict[str, JsonValue]:
        """The row's source, revision and withdrawal, where it has them."""
        found: dict[str, JsonValue] = {}
        if word := self._envelopes.word("source", cells):
            if source := values.source(word):
                found["source"] = source
            else:
                heading = self._headings[self._at["source"]]
                self._report.add_unknown_word(heading, word)
                rejected.append(
                    RejectedInput(f"{heading}: {shown(word)} is neither manual nor online", asset, heading)
                )
        if self._options.source and not found:
            self.options_used.add("source")
            found["source"] = self._options.source
        for role, read in self._version_readers:
            try:
                if (value := read(mapped(cells[self._at[role]], self._options))) is not None:
                    found[role] = value
            except BadCell as error:
                raise BadCell(f"{self._headings[self._at[role]]}: {error}") from None
        if found.get("withdrawn"):
            found |= {role: text for role in ("by", "reason") if (text := self._envelopes.word(role, cells))}
        return found

    def finish(self) -> Iterator[tuple[int, RowEvent | RejectedInput]]:
        """The events and rejections that had to wait for the last row, each with its line."""
        yield from self.held_tests.ready(finished=True) if self.held_tests else ()
        yield from self._registrations.finish()
        yield from self._nameplates.finish()
        yield from self._exclusions.finish()
        yield from self._fields.rejected_columns
        for word, (line, asset, rows) in self._unknown_types.items():
            heading = self._headings[self._at["apparatus"]]
            self._report.add_unknown_word(heading, word)
            reason = (
                f"{heading}: {shown(word)} is not a known type of asset, and its rows ({rows:,}) are "
                f"left out. Map it to a type, or to {values.UNSCORED}, under [values] in a --mapping file."
            )
            yield line, RejectedInput(reason, asset)
        self._report_counts()

    def _report_counts(self) -> None:
        report = self._report
        for counted, what in (
            (self._unscored, "apparatus that is not scored"),
            (self._other_tests, "tests that are not a bushing's C1 or C2"),
            (self._lone_bushings, "bushings whose id is not their transformer's"),
        ):
            if counted:
                names = ", ".join(shown(name) for name, _ in counted.most_common(_NAMES_SHOWN))
                report.warn(f"left out {_rows(counted.total())} of {what}: {names}")
        for word in filter(None, self._other_tests) if TEST in self._at else ():
            report.add_unknown_word(self._headings[self._at[TEST]], word)
        if self._assumed_online:
            report.notes.append(
                "the readings come daily or faster, so they are taken for a monitor's. If they are not, pass "
                "--source manual."
            )
        for note, count in (+self._counts).items():
            add = report.warn if note in (_RowNote.EXCLUDED, _RowNote.WITHDRAWN) else report.notes.append
            add(note.value.format(_rows(count)))
        if untested := self._fields.untested:
            counts = ", ".join(f"{count:,} in {shown(heading)}" for heading, count in untested.items())
            report.notes.append(f"a zero that cannot be a result is taken as not tested: {counts}")
        for index, _, meaning, _ in self._layout.columns:
            cells = self._layout.survey.distinct(index) if meaning.field == "fluid" else ()
            if any(values.is_plain_ester(self._options.mapping.value(as_text(cell))) for cell in cells):
                report.warn(
                    f'{self._layout.shown(index)}: "ester" is assumed to be natural ester. If it is '
                    "synthetic, map it to synthetic_ester under [values] in a --mapping file."
                )


def _rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"
