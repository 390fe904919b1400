"""Reads a user's file as events. Every command, the upload and the folder bridge come through here."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import msgspec

from gridvigil.ingest.files.columns.deciding import lay_out
from gridvigil.ingest.files.doubts import Doubts
from gridvigil.ingest.files.layout import Layout
from gridvigil.ingest.files.meaning.fields import content_of
from gridvigil.ingest.files.meaning.headings import role_of
from gridvigil.ingest.files.meaning.shapes import header_test, is_on_its_side, widened
from gridvigil.ingest.files.naming import is_anonymous, with_names
from gridvigil.ingest.files.options import ReadOptions
from gridvigil.ingest.files.report import Report, TableReport
from gridvigil.ingest.files.rows import EventFields, Loss, RowReader
from gridvigil.ingest.files.spool import Entry
from gridvigil.ingest.files.tables.delimited import SEPARATORS
from gridvigil.ingest.files.tables.grid import BadCell, Grid, Unreadable, shown
from gridvigil.ingest.files.tables.objects import first_objects, is_json, json_texts
from gridvigil.ingest.files.tables.opening import OpenFile, open_file
from gridvigil.ingest.files.tables.sections import find_tables
from gridvigil.ingest.files.tables.spelling.dates import LocalClock, read_moment
from gridvigil.ingest.files.tables.spelling.words import as_text, key
from gridvigil.ingest.files.tables.text import TextFile
from gridvigil.streams.events.event import Place, Rejection

__all__ = ["ReadOptions", "Report", "Unreadable", "entries_or_rejection", "read_entries"]

_encode = msgspec.json.Encoder().encode
_ROLES_OF_WORDS = ("apparatus", "component", "source", "kind", "withdrawn")


def read_entries(
    path: Path, options: ReadOptions, report: Report | None = None, name: str | None = None
) -> Iterator[Entry]:
    """`name` stands for the path in messages. `Unreadable` is raised before any entry is given."""
    report = report or Report()
    with open_file(path, options.notation, name) as file:
        if file.text and is_json(file.text) and _holds_events(file.text):
            yield from _events(file.text, options, report)
        else:
            yield from _tables(file, options, report)


def entries_or_rejection(
    path: Path, options: ReadOptions, report: Report, name: str | None = None
) -> Iterator[Entry]:
    """As `read_entries`, but a file that cannot be read is one rejection, and costs no other file."""
    name = name or str(path)
    try:
        yield from read_entries(path, options, report, name)
    except Unreadable as error:
        place = re.match(rf"{re.escape(name)}(?: line (\d+))?: ", str(error))
        reason = str(error)[place.end() :] if place else str(error).replace(f"{name} ", "", 1)
        yield Rejection(reason, name, int(place[1]) if place and place[1] else None)


def _holds_events(text: TextFile) -> bool:
    """Events are taken as they are. Other JSON objects are read as the rows of a table."""
    objects = first_objects(text)
    return not objects or any("kind" in found for found in objects)


def _events(text: TextFile, options: ReadOptions, report: Report) -> Iterator[Entry]:
    table = TableReport(text.name, "JSON events", notes=[text.note] if text.note else [])
    report.tables.append(table)
    given = {"asset": options.asset, "source": options.source, "component": options.component}
    defaults = {name: value for name, value in (given | {"time": options.date}).items() if value}
    clock = LocalClock(zone) if (zone := options.notation.zone()) else None
    used: set[str] = set()
    for line, source in json_texts(text):
        report.count_row(table, None)
        try:
            if isinstance(source, BadCell):
                raise source
            if "\ufffd" in source:
                raise BadCell("a byte is not in the file's encoding. Try --encoding.")
            source = completed(source, defaults, clock, used) if defaults or clock else source
            yield source.encode(), Place(text.name, line)
        except BadCell as error:
            yield Rejection(str(error), text.name, line)
    report.unmatched += options.mapping.unmatched((), ())
    report.unmatched += _unused(options, {"date" if name == "time" else name for name in used})


def completed(
    source: str, defaults: dict[str, str], clock: LocalClock | None, used: set[str] | None = None
) -> str:
    """An event's JSON, with what it leaves out filled in and a local time made UTC. `used` gains those."""
    try:
        event = json.loads(source)
    except (ValueError, RecursionError):
        return source  # The parser says what is wrong with it.
    if not isinstance(event, dict):
        return source
    gaps = {name: value for name, value in defaults.items() if event.get(name) is None}
    event |= gaps
    if used is not None:
        used.update(gaps)
    if clock and re.match(r"\d{4}-", time := str(event.get("time"))) and (moment := read_moment(time, None)):
        event["time"] = clock.to_utc(moment, repr((event.get("asset"), event.get("kind")))).isoformat()
    return json.dumps(event)


def _tables(file: OpenFile, options: ReadOptions, report: Report) -> Iterator[Entry]:
    recognised = header_test(options.mapping)
    grids = file.grids(recognised)
    layouts: list[tuple[Layout, TableReport]] = []
    passed_over: list[TableReport] = []
    left_behind: list[Rejection] = []
    headings: list[str] = []
    words: list[str] = []
    for grid in grids:
        name = grid.name if len(grids) > 1 else file.name
        tables = find_tables(grid, recognised)
        if not tables:
            notes = [*grid.notes, "it has no rows"]
            passed_over.append(TableReport(name, _format(file, grid), [], notes, read=False))
        for table in tables:
            layout = lay_out(widened(table, options.mapping), options)
            headings += [*table.headings, *layout.table.headings]
            words += _words(layout) if options.mapping.values else ()
            columns = [column for column in layout.reports if column.heading or column.field]
            described = TableReport(name, _format(file, grid), columns, table.grid.notes)
            _add_unknown_types(layout, described)
            if len(tables) > 1 or table.titles:
                described.format += f", read from under the header on line {table.header_line}"
            if lack := _lack(layout, options):
                described.read, described.rows = False, layout.survey.rows
                described.notes.append(f"not read: {lack.why}")
                passed_over.append(described)
                if lack.loses_results:
                    described.warnings.append(described.notes[-1])
                    left_behind.append(Rejection(described.notes[-1], name))
            else:
                layouts.append((layout, described))
    report.tables += [described for _, described in layouts] + passed_over
    report.unmatched += options.mapping.unmatched(headings, words)
    if not layouts:
        raise Unreadable("; ".join(f"{table.name}: {' '.join(table.notes)}" for table in passed_over))
    readers = _readers(layouts, options)
    yield from left_behind
    for (layout, described), reader in zip(layouts, readers, strict=True):
        yield from _rows(layout, reader, described, report, is_anonymous(layout, options))
    report.unmatched += _unused(options, {name for reader in readers for name in reader.options_used})


def _readers(layouts: list[tuple[Layout, TableReport]], options: ReadOptions) -> list[RowReader]:
    """Every sheet is settled before any is read, so that a doubt stops the file whole."""
    readers = []
    try:
        for layout, described in layouts:
            if layout.question:
                raise Unreadable(f"{described.name}: {layout.question}")
            for warning in layout.warnings:
                described.warn(warning)
            named = with_names(layout, described, options, [other for other, _ in layouts])
            readers.append(RowReader(layout, named, described))
    except Unreadable as error:
        for layout, described in layouts:
            described.read, described.rows = False, layout.survey.rows
            described.warn(f"not read: {str(error).removeprefix(described.name).lstrip(': ')}")
        raise
    return readers


def _add_unknown_types(layout: Layout, described: TableReport) -> None:
    """A column headed "Type" is not read until one of its words is known, or is mapped."""
    for index, heading in enumerate(layout.headings):
        if (role := role_of(heading)) and role.name == "apparatus" and "apparatus" not in layout.roles:
            for cell in layout.survey.distinct(index):
                described.add_unknown_word(layout.table.headings[index], as_text(cell))


def _words(layout: Layout) -> list[str]:
    """The cells that a mapping's values apply to."""
    indexes = [layout.roles[role][0] for role in _ROLES_OF_WORDS if role in layout.roles]
    indexes += [
        c.at for c in layout.columns if content_of(c.kind, c.meaning.field).holds in ("flag", "choice")
    ]
    return [as_text(cell) for index in indexes for cell in layout.survey.distinct(index)]


def _unused(options: ReadOptions, used: set[str]) -> list[str]:
    given = {
        "asset": options.asset,
        "date": options.date,
        "component": options.component,
        "source": options.source,
    }
    return [f"--{name} '{value}'" for name, value in given.items() if value and name not in used]


def _format(file: OpenFile, grid: Grid) -> str:
    if file.text is None:
        return file.format or "a workbook"
    if grid.separator is None:
        return "JSON"
    return f"{file.text.encoding} text with {SEPARATORS.get(grid.separator, shown(grid.separator))}"


class _Lack(NamedTuple):
    why: str
    # Unlike a cover sheet, the table has something that should have been read.
    loses_results: bool = True


def _lack(layout: Layout, options: ReadOptions) -> _Lack | None:
    headings = [heading for heading in layout.table.headings if heading]
    if not layout.table.is_tidy and is_on_its_side(layout.table.grid, headings):
        return _Lack("its quantities run down a column. Transpose it, so that each sample is a row")
    if layout.is_register and (index := _reading_without_unit(layout)) is not None:
        return _Lack(f"{layout.shown(index)}: {layout.reports[index].note}")
    if not layout.kinds and not {"kind", "apparatus"} & layout.roles.keys():
        if {"time", "event"} <= set(map(key, headings)):
            return _Lack("it holds lifetimes, which are for `gridvigil calibrate lifetime`", False)
        hints = [f"{shown(c.heading)}: {c.note}" for c in layout.reports if c.note and not c.field]
        hint = hints[0] if hints else "Name them with --column HEADING=FIELD or --mapping"
        return _Lack(
            f"no column is a known measurement among {', '.join(map(shown, headings[:12]))}. {hint}", False
        )
    if not layout.survey.rows:
        return _Lack("it has a header and no rows", False)
    if not layout.is_register and "time" not in layout.roles and not options.date:
        return _Lack("it has no date column. Pass --date, or name the column with --column HEADING=time")
    if layout.is_register and "asset" not in layout.roles and layout.survey.rows > 1:
        option = (
            "--column HEADING=asset"
            if layout.possible_id is None
            else layout.option(layout.possible_id, "asset")
        )
        return _Lack(f"it describes several assets but has no id column. Name one, as with {option}")
    return None


def _reading_without_unit(layout: Layout) -> int | None:
    """Dated rows of a few assets are readings, even if only a rating beside them could be read."""
    unread = [index for index in layout.lacking_unit if not layout.reports[index].field]
    if not unread or "time" not in layout.roles or not layout.kinds:
        return None
    ids = (
        set(map(as_text, layout.survey.examples(layout.roles["asset"][0]))) if "asset" in layout.roles else ()
    )
    return unread[0] if 2 * len(ids) <= len(layout.survey.examples(layout.roles["time"][0])) else None


def _rows(
    layout: Layout, reader: RowReader, described: TableReport, report: Report, anonymous: bool
) -> Iterator[Entry]:
    name, doubts = described.name, Doubts()

    def entry(line: int, event: EventFields | Loss) -> Entry:
        if isinstance(event, Loss):
            asset = event.asset and (f"{event.asset} line {line}" if anonymous else event.asset)
            return Rejection(str(event), name, line, asset=asset, column=event.column)
        if anonymous:
            event["asset"] += f" line {line}"
        try:
            raw = _encode(event)
        except (UnicodeError, RecursionError):
            return Rejection("the row holds text that is not Unicode, or is nested too deep", name, line)
        described.events[event["kind"]] += 1
        doubts.watch(line, event)
        return raw, Place(name, line)

    for line, cells in layout.table.rows():
        report.count_row(described, layout.survey.rows)
        if isinstance(cells, BadCell):
            yield Rejection(str(cells), name, line)
            continue
        for event in reader.events(cells, line):
            yield entry(line, event)
    totals = layout.table.totals[:5]
    for line, event in reader.finish():
        yield entry(line, event)
    described.notes += [f"left out line {line}, a total or a limit" for line in totals]
    for note in (*layout.survey.notes, *doubts.notes()):
        described.warn(note)
    if "component" in layout.roles:
        for tank in sorted(doubts.unscored_tanks):
            described.add_unknown_word(layout.table.headings[layout.roles["component"][0]], tank)
