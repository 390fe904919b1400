"""Reads a row's asset, kind, time and component."""

from datetime import datetime

from gridvigil.ingest.files.cells.dates import LocalClock, utc_text, with_clock
from gridvigil.ingest.files.cells.grid import BadCell, Cell, shown
from gridvigil.ingest.files.cells.words import as_text, is_absent, read_text, words
from gridvigil.ingest.files.columns.layout import OIL_KINDS, TableLayout
from gridvigil.ingest.files.meaning import values
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.rows.cell_readers import mapped, moment_reader, read_id
from gridvigil.streams.events.components import TAP_CHANGER, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.events.fields.quantities import MAX_NAME_CHARACTERS
from gridvigil.streams.events.kinds import KINDS
from gridvigil.streams.events.limits import MAX_COMPONENTS

_NO_ID = frozenset({"-", "n/a", "N/A", "#N/A", "NULL", "null", "\\N", "#REF!"})


class UnknownAssetType(BadCell):
    def __init__(self, word: str) -> None:
        super().__init__(word)
        self.word = word


class EnvelopeReader:
    """Each method may raise `BadCell`, and the whole row is then rejected."""

    def __init__(self, layout: TableLayout, options: ReadOptions) -> None:
        self._layout, self._options, self._headings = layout, options, layout.table.headings
        # By role, the index of its column.
        self.at = {role: indexes[0] for role, indexes in layout.roles.items()}
        self._moments = {r: moment_reader(i, layout) for r, i in self.at.items() if r in ("time", "end")}
        stated_utc = "time" in self.at and {"utc", "gmt"} & set(words(self._headings[self.at["time"]]))
        self._clocks = {
            r: LocalClock(None if stated_utc else options.notation.zone()) for r in ("time", "end")
        }
        self._is_utc = bool(stated_utc) or options.notation.zone() is None
        self._has_no_clock = not {"clock", "end_clock"} & self.at.keys()
        self._date = datetime.fromisoformat(options.date) if options.date else None
        self._phased = self._phased_compartments()
        # The options that some row fell back on.
        self.options_used: set[str] = set()

    def _phased_compartments(self) -> dict[str, str]:
        """Three single-phase tap changers, sampled on one day, must not overwrite each other."""
        phases: dict[str, dict[str, str]] = {}
        for role, read in (("apparatus", values.apparatus), ("component", values.tank)):
            cells = self._layout.survey.distinct(self.at[role]) if role in self.at else ()
            for text in [self._options.mapping.value(as_text(cell)) for cell in cells][:MAX_COMPONENTS]:
                part, phase = read(text), values.phase_in(text)
                if part and phase and part != text and is_tap_changer(part):
                    phases.setdefault(part, {})[text] = phase
        return {
            text: f"{part}_{phase}"
            for part, named in phases.items()
            if len(set(named.values())) > 1
            for text, phase in named.items()
        }

    def word(self, role: str, cells: list[Cell]) -> str | None:
        if role not in self.at or is_absent(cell := cells[self.at[role]]):
            return None
        return read_text(mapped(cell, self._options))

    def asset(self, cells: list[Cell]) -> str:
        indexes, names = self._layout.roles.get("asset", []), []
        for index in indexes:
            try:
                name = read_id(cells[index])
            except BadCell as error:
                raise BadCell(f"{self._headings[index]}: {error}") from None
            if name and name not in _NO_ID:
                names.append(name)
                if not self._layout.joined_id:
                    break
        if len(name := " ".join(names)) > MAX_NAME_CHARACTERS:
            raise BadCell(f"{self._headings[indexes[0]]}: {shown(name)} is too long for an id")
        if name:
            return name
        if not self._options.asset:
            raise BadCell(
                f"{self._headings[indexes[0]]}: the row names no asset. Fill it in, or pass --asset."
            )
        self.options_used.add("asset")
        return self._options.asset

    def apparatus(self, cells: list[Cell]) -> str | None:
        """An asset type, a tap changer's component, BUSHING or UNSCORED. Raises `UnknownAssetType`."""
        if (text := self.word("apparatus", cells)) is None:
            return None
        if found := values.apparatus(text):
            return self._phased.get(text, found)
        raise UnknownAssetType(text)

    def is_of_tap_changer(self, cells: list[Cell], apparatus: str | None) -> bool:
        named = self.word("component", cells) or (
            None if self._layout.is_register else self._options.component
        )
        return is_tap_changer(apparatus) or bool(named and is_tap_changer(values.tank(named)))

    def component(self, kind: str, cells: list[Cell], apparatus: str | None) -> str | None:
        named = self.word("component", cells)
        if is_tap_changer(apparatus):
            # On a tap changer's row, the tank column may name a compartment, but usually says MAIN.
            part = named and self._phased.get(named, values.tank(named))
            return part if apparatus == TAP_CHANGER and is_tap_changer(part) else apparatus
        if named is None:
            if (named := self._options.component) is None:
                return None
            self.options_used.add("component")
        if kind in OIL_KINDS or kind == "temperature":
            return None if (tank := self._phased.get(named, values.tank(named))) == MAIN_TANK else tank
        # A GIS bay has a busbar selector too, so here only the tap changer's own names count.
        return TAP_CHANGER if named.lower() in ("ltc", "oltc", "tap changer") else named

    def kind(self, cells: list[Cell]) -> str | None:
        if "kind" not in self.at:
            return None
        if kind := values.read_choice(mapped(cells[self.at["kind"]], self._options), KINDS):
            return kind
        raise BadCell("kind: is required")

    def time(self, role: str, cells: list[Cell], asset: str, *, required: bool = False) -> str | None:
        index = self.at.get(role)
        if index is not None and self._has_no_clock and (text := utc_text(cells[index], is_utc=self._is_utc)):
            return text
        try:
            moment = None if index is None else self._moments[role](cells[index])
            if moment is None and role == "time" and self._date:
                self.options_used.add("date")
                moment = self._date
            if moment is None:
                if required:
                    raise BadCell("the row has no date. Fill it in, or pass --date.")
                return None
            if (clock := self.at.get("clock" if role == "time" else "end_clock")) is not None:
                moment = with_clock(moment, cells[clock])
            return self._clocks[role].to_utc(moment, asset).isoformat()[:-6] + "Z"
        except BadCell as error:
            raise BadCell(f"{role if index is None else self._headings[index]}: {error}") from None
