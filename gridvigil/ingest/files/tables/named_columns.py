"""Reads a table whose columns a command names, such as lifetimes or a plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from gridvigil.ingest.files.cells.dates import LocalClock, read_moment
from gridvigil.ingest.files.cells.grid import BadCell, Cell, Unreadable, shown
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.cells.numbers import AS_WRITTEN, number_reader
from gridvigil.ingest.files.cells.units import UnitConversion, Units, units_of
from gridvigil.ingest.files.cells.words import key, read_flag, read_text, words
from gridvigil.ingest.files.formats.opening import TableSource, open_file
from gridvigil.ingest.files.tables.header import DataTable
from gridvigil.ingest.files.tables.sections import find_tables
from gridvigil.ingest.files.tables.survey import ColumnSurvey
from gridvigil.streams.events.event import Rejection

IGNORE = "ignore"
_SHORT_UNITS = {"hr": "hours", "hrs": "hours", "mo": "months", "mths": "months"}


@dataclass(frozen=True)
class WantedColumn:
    """A column. A time is given as seconds since 1970. `unit` is a field-name suffix, such as "years"."""

    name: str
    holds: Literal["number", "text", "flag", "time"] = "number"
    synonyms: tuple[str, ...] = ()
    required: bool = True
    unit: str = ""
    # Headings that count only where no column has the name or a synonym.
    fallbacks: tuple[str, ...] = ()

    @property
    def units(self) -> Units:
        return units_of(f"_{self.unit}")


class ParsedRow(NamedTuple):
    file: str
    line: int
    # By the wanted column's name. None where an optional column or its cell is absent.
    values: dict[str, Any]


@dataclass
class ParsedRows:
    rows: list[ParsedRow] = field(default_factory=list)
    rejected: list[Rejection] = field(default_factory=list)
    # How each column was understood, for standard error.
    notes: list[str] = field(default_factory=list)
    # By `ParsedRow.file`, the heading of each wanted column that it has.
    headings: dict[str, dict[str, str]] = field(default_factory=dict)


class _Match(NamedTuple):
    wanted: WantedColumn
    unit: UnitConversion
    # Of two columns that match one `WantedColumn`, the one with the lower rank is used.
    rank: int


def read_columns(
    source: TableSource,
    wanted: Sequence[WantedColumn],
    notation: Notation | None = None,
    named: Mapping[str, str] | None = None,
) -> ParsedRows:
    """Reads every sheet that has the required columns. Raises `Unreadable` if none does.

    `named` maps the headings that the user explained to a wanted column's name, or to `IGNORE`.
    """
    known = _known_headings(wanted, named or {})

    def recognised(heading: str) -> bool:
        return key(heading) in known

    parsed, skipped = ParsedRows(), []
    with open_file(source, notation or Notation()) as file:
        if file.text and file.notation.sheet is not None:
            parsed.notes.append(f"{file.name}: --sheet matches nothing, as this is not a workbook")
        tables = [table for grid in file.grids(recognised) for table in find_tables(grid, recognised)]
        _check_named(file.name, named or {}, [heading for table in tables for heading in table.headings])
        for table in tables:
            headings = table.headings
            matches = {i: known[key(heading)] for i, heading in enumerate(headings) if recognised(heading)}
            present = {match.wanted.name for match in matches.values()}
            missing = [column.name for column in wanted if column.required and column.name not in present]
            if matches and not missing:
                _read(table, _one_each(table, matches), wanted, file.notation, parsed)
            else:
                cure = "" if named is None else " Name one with --column HEADING=FIELD."
                skipped.append(
                    f"{table.grid.name} has no column {', '.join(missing)}. "
                    f"Its columns are: {_listed(headings)}.{cure}"
                )
    if len(skipped) == len(tables):
        raise Unreadable(" ".join(skipped) or f"{file.name} has no rows")
    parsed.notes += skipped
    return parsed


def _known_headings(wanted: Sequence[WantedColumn], named: Mapping[str, str]) -> dict[str, _Match]:
    known = {
        key(name) + spelling: _Match(column, unit, rank)
        for rank in (3, 2, 1)
        for column in wanted
        for name in ((column.name,), column.synonyms, column.fallbacks)[rank - 1]
        for spelling, unit in (column.units | {"": AS_WRITTEN}).items()
    }
    by_name = {column.name: column for column in wanted}
    for heading, name in named.items():
        if name == IGNORE:
            known.pop(key(heading), None)
        else:
            known[key(heading)] = _Match(by_name[name], _unit_in(heading, by_name[name].units), 0)
    return known


def _unit_in(heading: str, units: Units) -> UnitConversion:
    """As in "Run time (hours)" or "months_in_service"."""
    *first, last = words(heading) or [""]
    # A lone letter is a unit only after a name: "d" of "d_age" is none.
    named = [word for word in first if len(word) > 1] + ([last] if first or len(last) > 1 else [])
    spellings = (each for word in reversed(named) for each in (word, f"{word}s", _SHORT_UNITS.get(word)))
    return next((units[each] for each in spellings if each and each in units), AS_WRITTEN)


def _check_named(name: str, named: Mapping[str, str], headings: list[str]) -> None:
    if absent := [heading for heading in named if key(heading) not in map(key, headings)]:
        raise Unreadable(
            f"--column {shown(absent[0])} matches no column of {name}. Its columns are: {_listed(headings)}."
        )


def _listed(headings: list[str]) -> str:
    return ", ".join(map(shown, headings[:12])) or "none"


def _one_each(table: DataTable, matches: dict[int, _Match]) -> dict[int, _Match]:
    chosen: dict[str, int] = {}
    for index, match in sorted(matches.items(), key=lambda item: item[1].rank):
        other = chosen.setdefault(match.wanted.name, index)
        if other != index and matches[other].rank == match.rank:
            both = f"{shown(table.headings[other])} and {shown(table.headings[index])}"
            raise Unreadable(f"{both} could each be {match.wanted.name}. Rename one.", table.grid.place)
    return {index: matches[index] for index in sorted(chosen.values())}


def _reader(index: int, match: _Match, survey: ColumnSurvey, notation: Notation) -> Callable[[Cell], object]:
    if match.wanted.holds == "number":
        return number_reader(survey.decimal_mark(index), match.unit, match.wanted.units)
    if match.wanted.holds != "time":
        return read_flag if match.wanted.holds == "flag" else read_text
    day_first, clock = survey.day_first(index), LocalClock(notation.zone())

    def read_time_s(cell: Cell) -> float | None:
        moment = read_moment(cell, day_first, years=True)
        return clock.to_utc(moment).timestamp() if moment else None

    return read_time_s


def _read(
    table: DataTable,
    matches: dict[int, _Match],
    wanted: Sequence[WantedColumn],
    notation: Notation,
    parsed: ParsedRows,
) -> None:
    name = table.grid.name
    headings = {match.wanted.name: table.headings[index] for index, match in matches.items()}
    # A second table on the sheet may have other headings, whose codes mean other things.
    if parsed.headings.setdefault(name, headings) != headings:
        name += f" (the table under line {table.header_line})"
        parsed.headings[name] = headings
    numbers, times = ([i for i, m in matches.items() if m.wanted.holds == h] for h in ("number", "time"))
    survey = ColumnSurvey(table, notation, numbers, times)
    readers = {index: _reader(index, match, survey, notation) for index, match in matches.items()}
    for line, cells in table.rows():
        if isinstance(cells, BadCell):
            parsed.rejected.append(Rejection(str(cells), name, line))
            continue
        values: dict[str, object] = dict.fromkeys(column.name for column in wanted)
        try:
            for index, read in readers.items():
                column = matches[index].wanted
                values[column.name] = read(cells[index])
                if column.required and values[column.name] is None:
                    raise BadCell("a value is required")
            parsed.rows.append(ParsedRow(name, line, values))
        except BadCell as error:
            parsed.rejected.append(Rejection(f"{table.headings[index]}: {error}", name, line))
    understood = [
        f"{shown(table.headings[i])} as {m.wanted.name}" + (f" in {m.unit.label}" if m.unit.label else "")
        for i, m in matches.items()
    ]
    notes = [f"read {', '.join(understood)}", *table.grid.notes, *survey.notes]
    if ignored := [shown(h) for index, h in enumerate(table.headings) if h and index not in matches]:
        notes.append(f"ignored {', '.join(ignored)}")
    notes += [f"line {line} is a total, and is left out" for line in table.totals[:5]]
    parsed.notes += [f"{name}: {note}" for note in notes]
