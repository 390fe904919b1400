"""Reads the tables of a file as events."""

from collections.abc import Iterator
from itertools import starmap
from typing import NamedTuple

import msgspec

from gridvigil.ingest.files.cells.grid import BadCell, Grid, TablePlace, Unreadable, shown
from gridvigil.ingest.files.cells.words import as_text
from gridvigil.ingest.files.columns.classify import classify_columns
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.columns.report import TableReport
from gridvigil.ingest.files.formats.delimited import SEPARATORS
from gridvigil.ingest.files.formats.opening import OpenFile
from gridvigil.ingest.files.meaning.fields import content_of
from gridvigil.ingest.files.meaning.headings import role_of
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.shapes import header_test, widened
from gridvigil.ingest.files.points.historian import HistorianExport, is_export_heading
from gridvigil.ingest.files.report import FileReport
from gridvigil.ingest.files.rows.cross_checks import CrossRowChecks
from gridvigil.ingest.files.rows.default_names import is_anonymous, with_default_names
from gridvigil.ingest.files.rows.events import RejectedInput, RowEvent
from gridvigil.ingest.files.rows.row_reader import RowReader
from gridvigil.ingest.files.skipped_tables import skip_reason
from gridvigil.ingest.files.spool import FileEntry
from gridvigil.ingest.files.tables.sections import find_tables
from gridvigil.streams.events.event import EventPlace, Rejection

_encode = msgspec.json.Encoder().encode
_ROLES_OF_WORDS = ("apparatus", "component", "source", "kind", "withdrawn", "bushing", "bushing test")


class _FoundTable(NamedTuple):
    # Has a sheet only if the file has several.
    place: TablePlace
    layout: TableLayout
    report: TableReport


def table_entries(file: OpenFile, options: ReadOptions, file_report: FileReport) -> Iterator[FileEntry]:
    is_known, points = header_test(options.mapping), options.points

    def recognised(heading: str) -> bool:
        return is_known(heading) or bool(points and is_export_heading(heading, points))

    grids = file.grids(recognised)
    readable: list[_FoundTable] = []
    skipped: list[tuple[TablePlace, TableReport]] = []
    exports: list[tuple[HistorianExport, TableReport]] = []
    rejections: list[Rejection] = []
    headings: list[str] = []
    words: list[str] = []
    for grid in grids:
        place = grid.place if len(grids) > 1 else TablePlace(file.name)
        tables = find_tables(grid, recognised)
        if not tables:
            notes = [*grid.notes, "it has no rows"]
            skipped.append((place, TableReport(place.name, _format(file, grid), [], notes, read=False)))
        for table in tables:
            if export := HistorianExport.of(table, options):
                format = f"{_format(file, grid)}, read by the points list"
                exports.append((export, TableReport(place.name, format, export.columns, table.grid.notes)))
                headings += table.headings
                continue
            layout = classify_columns(widened(table, options.mapping), options)
            headings += [*table.headings, *layout.table.headings]
            words += _mappable_words(layout) if options.mapping.values else ()
            columns = [column for column in layout.reports if column.heading or column.field]
            report = TableReport(place.name, _format(file, grid), columns, table.grid.notes)
            _add_unknown_types(layout, report)
            if len(tables) > 1 or table.titles:
                report.format += f", read from under the header on line {table.header_line}"
            if skip := skip_reason(layout, options):
                report.read, report.rows = False, layout.survey.rows
                report.notes.append(f"not read: {skip.why}")
                skipped.append((place, report))
                if skip.loses_results:
                    report.warnings.append(report.notes[-1])
                    rejections.append(Rejection(report.notes[-1], place.name))
            else:
                readable.append(_FoundTable(place, layout, report))
    file_report.tables += [found.report for found in readable]
    file_report.tables += [report for _, report in (*exports, *skipped)]
    file_report.unmatched += options.mapping.unmatched(headings, words)
    if not readable and not exports:
        raise _nothing_readable(skipped)
    readers = _row_readers(readable, options)
    yield from rejections
    for (_, layout, report), reader in zip(readable, readers, strict=True):
        yield from _row_entries(layout, reader, report, file_report, is_anonymous(layout, options))
    for export, report in exports:
        yield from export.entries(report, file_report)
    used = {name for reader in readers for name in reader.options_used}
    file_report.unmatched += options.unused(
        used | ({"asset", "component", "source", "points"} if exports else set())
    )


def _nothing_readable(skipped: list[tuple[TablePlace, TableReport]]) -> Unreadable:
    (place, first), *others = skipped
    reasons = [" ".join(first.notes), *(f"{other.name}: {' '.join(other.notes)}" for _, other in others)]
    return Unreadable("; ".join(reasons), place)


def _row_readers(tables: list[_FoundTable], options: ReadOptions) -> list[RowReader]:
    """Checks every table before any is read, so that an ambiguous one stops the whole file."""
    readers = []
    try:
        for place, layout, report in tables:
            if layout.question:
                raise Unreadable(layout.question, place)
            for warning in layout.warnings:
                report.warn(warning)
            report.warned_column_notes.update(layout.warned_column_notes)
            named = with_default_names(layout, place, report, options, [other.layout for other in tables])
            readers.append(RowReader(layout, named, report))
    except Unreadable as error:
        for place, layout, report in tables:
            report.read, report.rows = False, layout.survey.rows
            report.warn(f"not read: {error.message_within(place)}")
        raise
    return readers


def _add_unknown_types(layout: TableLayout, report: TableReport) -> None:
    """A column headed "Type" is not read until one of its words is known, or is mapped."""
    for index, heading in enumerate(layout.headings):
        if (role := role_of(heading)) and role.name == "apparatus" and "apparatus" not in layout.roles:
            for cell in layout.survey.distinct(index):
                report.add_unknown_word(layout.table.headings[index], as_text(cell))


def _mappable_words(layout: TableLayout) -> list[str]:
    """The cells that a mapping's values apply to."""
    indexes = [layout.roles[role][0] for role in _ROLES_OF_WORDS if role in layout.roles]
    indexes += [
        c.at for c in layout.columns if content_of(c.kind, c.meaning.field).holds in ("flag", "choice")
    ]
    return [as_text(cell) for index in indexes for cell in layout.survey.distinct(index)]


def _format(file: OpenFile, grid: Grid) -> str:
    if file.text is None:
        return file.format or "a workbook"
    if grid.separator is None:
        return "JSON"
    return f"{file.text.encoding} text with {SEPARATORS.get(grid.separator, shown(grid.separator))}"


def _row_entries(
    layout: TableLayout, reader: RowReader, report: TableReport, file_report: FileReport, anonymous: bool
) -> Iterator[FileEntry]:
    name, checks = report.name, CrossRowChecks()

    def entry(line: int, event: RowEvent | RejectedInput) -> FileEntry:
        if isinstance(event, RejectedInput):
            asset = event.asset and (f"{event.asset} line {line}" if anonymous else event.asset)
            return Rejection(str(event), name, line, asset=asset, column=event.column)
        if anonymous:
            event.asset += f" line {line}"
        try:
            raw = _encode(event.as_json())
        except (UnicodeError, RecursionError):
            return Rejection("the row holds text that is not Unicode, or is nested too deep", name, line)
        report.events[event.kind] = report.events.get(event.kind, 0) + 1
        checks.add(line, event)
        return raw, EventPlace(name, line)

    for line, cells in layout.table.rows():
        file_report.count_row(report, layout.survey.rows)
        if isinstance(cells, BadCell):
            yield Rejection(str(cells), name, line)
            continue
        for event in reader.events(cells, line):
            yield entry(line, event)
        if reader.held_tests:
            yield from starmap(entry, reader.held_tests.ready())
    totals = layout.table.totals[:5]
    for line, event in reader.finish():
        yield entry(line, event)
    report.notes += [f"left out line {line}, a total or a limit" for line in totals]
    for note in (*layout.survey.notes, *checks.warnings()):
        report.warn(note)
    if "component" in layout.roles:
        for tank in sorted(checks.unscored_tanks):
            report.add_unknown_word(layout.table.headings[layout.roles["component"][0]], tank)
