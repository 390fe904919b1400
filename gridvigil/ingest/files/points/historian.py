"""A historian's export: a tag, a time and a value to a row, or a time and then a column for each tag."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import groupby
from operator import itemgetter

import msgspec

from gridvigil.ingest.files.cells.dates import LocalClock, read_moment, with_clock
from gridvigil.ingest.files.cells.grid import BadCell, Cell, shown
from gridvigil.ingest.files.cells.words import as_text, is_absent, key, read_flag
from gridvigil.ingest.files.columns.report import ColumnReport, TableReport
from gridvigil.ingest.files.meaning.headings import role_of
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.points import MARKERS, Feed, Point, PointsList, is_good
from gridvigil.ingest.files.points.held_values import HeldState, HeldValues
from gridvigil.ingest.files.points.samples import DEFAULT_SAMPLE_S, Sample, SampleJoiner, Values
from gridvigil.ingest.files.report import FileReport
from gridvigil.ingest.files.spool import FileEntry
from gridvigil.ingest.files.tables.header import DataTable
from gridvigil.ingest.files.tables.survey import ColumnSurvey
from gridvigil.streams.events.event import EventPlace, Rejection
from gridvigil.streams.events.kinds import boolean_fields

_HEADINGS = {
    "tag": "tag tagname tagid point pointname pipoint pitag name item itemid nodeid path tagpath metric",
    "value": "value val vvalue tagvalue",
    "quality": "quality status isgood good opcquality",
    "questionable": "questionable",
    "device": "device",
}
_PART_OF = {name: part for part, names in _HEADINGS.items() for name in names.split()}
_TAGS_SHOWN = 5
# Its line, time, field and value.
_TagValue = tuple[int, float, str, float | None]


def is_export_heading(heading: str, points: PointsList) -> bool:
    return key(heading) in _PART_OF or points.has(_tag_name(heading))


def _tag_name(text: str) -> str:
    r"""PI writes a tag as \\SERVER\NAME."""
    return text.split("\\", 3)[-1] if text.startswith("\\\\") else text


class HistorianExport:
    """Call `of`. Raises `Unreadable` there, if the table's dates or numbers are ambiguous."""

    def __init__(
        self, table: DataTable, at: dict[str, int], tags: list[int], points: PointsList, options: ReadOptions
    ) -> None:
        self._table, self._at, self._points, self._options = table, at, points, options
        numbers = tags or [at["value"]]
        self._survey = survey = ColumnSurvey(table, options.notation, numbers, [at["time"]], at.values())
        # Quality 0 is good, except in classic OPC, whose good is 192.
        self._zero_is_bad = "quality" in at and "192" in map(as_text, survey.distinct(at["quality"]))
        self._marks = {index: survey.decimal_mark(index) for index in numbers}
        self._day_first, self._zone = survey.day_first(at["time"]), options.notation.zone()
        self._clocks: dict[str, LocalClock] = {}
        self._unlisted: Counter[str] = Counter()
        self._without_value = 0
        self.columns = [ColumnReport(heading) for heading in table.headings]
        for part, index in at.items():
            self.columns[index].field = part
        for index in tags:
            named = points.named(_tag_name(table.headings[index]))
            self.columns[index].field = ", ".join(dict.fromkeys(each.meaning for each in named)) or None

    @classmethod
    def of(cls, table: DataTable, options: ReadOptions) -> "HistorianExport | None":
        """None for any other table, such as a register that is read along with the export."""
        if (points := options.points) is None:
            return None
        at: dict[str, int] = {}
        tags = [index for index, heading in enumerate(table.headings) if points.has(_tag_name(heading))]
        for index, heading in enumerate(table.headings):
            role = role_of(options.mapping.heading(heading))
            part = "time" if role and role.name == "time" else _PART_OF.get(key(heading))
            if (
                part == "time"
                and "time" in at
                and ColumnSurvey(table, options.notation, (), [index]).holds_clocks(index)
            ):
                part = "time of day"
            if part and index not in tags:
                at.setdefault(part, index)
        if {"tag", "value", "time"} <= at.keys():
            named = (cells[at["tag"]] for _, cells in table.rows() if isinstance(cells, list))
            is_listed = any(
                points.has(as_text(each)) or points.has(_tag_name(as_text(each))) for each in named
            )
            return cls(table, at, [], points, options) if is_listed else None
        names_assets = any(role and role.name == "asset" for role in map(role_of, table.headings))
        is_wide = tags and "time" in at and ("device" in at or not names_assets)
        return cls(table, at, tags, points, options) if is_wide else None

    def entries(self, report: TableReport, file_report: FileReport) -> Iterator[FileEntry]:
        """An export may list one tag after another, so its values are first sorted by feed, on disk."""
        feeds = list(self._points.feeds)
        numbers, rejected = {feed: number for number, feed in enumerate(feeds)}, list[Rejection]()
        with closing(sqlite3.connect("")) as db:
            db.execute("CREATE TABLE tags (feed INTEGER, line INTEGER, time_s REAL, field TEXT, value REAL)")
            for line, cells in self._table.rows():
                file_report.count_row(report, self._survey.rows)
                found = self._values(cells, Rejection("", report.name, line), rejected)
                rows = [
                    (numbers[point.feed], line, time_s, point.field, value) for point, time_s, value in found
                ]
                db.executemany("INSERT INTO tags VALUES (?, ?, ?, ?, ?)", rows)
                yield from rejected
                rejected.clear()
            for number, rows_of_feed in groupby(
                db.execute("SELECT * FROM tags ORDER BY 1, 2"), itemgetter(0)
            ):
                feed = feeds[number]
                for sample, line in self._samples(feed, (row[1:] for row in rows_of_feed)):
                    sample.values.update(
                        {f: bool(sample.values[f]) for f in boolean_fields(feed.kind) & sample.values.keys()}
                    )
                    report.events[feed.kind] = report.events.get(feed.kind, 0) + 1
                    yield (
                        msgspec.json.encode(sample.as_event(self._options.source)),
                        EventPlace(report.name, line),
                    )
        self._add_notes(report)

    def _values(
        self, cells: list[Cell] | BadCell, place: Rejection, rejected: list[Rejection]
    ) -> Iterator[tuple[Point, float, float | None]]:
        if isinstance(cells, BadCell):
            rejected.append(msgspec.structs.replace(place, reason=str(cells)))
            return
        at, headings = self._at, self._table.headings
        senders = [as_text(cells[at["device"]])] if "device" in at else []
        for index, mark in self._marks.items():
            is_long = index == at.get("value")
            tag = as_text(cells[at["tag"]]) if is_long else headings[index]
            if not is_long and (cells[index] is None or cells[index] == ""):
                continue
            if not (
                points := self._points.named(tag, senders) or self._points.named(_tag_name(tag), senders)
            ):
                self._unlisted[tag] += 1
                continue
            try:
                time_s = self._time_s(cells, tag)
                for point in points:
                    value = point.read(cells[index], self._zone, mark) if self._is_good(cells) else None
                    self._without_value += value is None
                    yield point, time_s, value
            except BadCell as error:
                reason = f"{shown(tag)}: {error}"
                rejected.append(msgspec.structs.replace(place, reason=reason, asset=points[0].asset))

    def _time_s(self, cells: list[Cell], tag: str) -> float:
        if (moment := read_moment(cells[self._at["time"]], self._day_first)) is None:
            raise BadCell("it has no time")
        if "time of day" in self._at:
            moment = with_clock(moment, cells[self._at["time of day"]])
        return self._clocks.setdefault(tag, LocalClock(self._zone)).to_utc(moment).timestamp()

    def _is_good(self, cells: list[Cell]) -> bool:
        at = self._at
        if "questionable" in at and read_flag(cells[at["questionable"]]):
            return False
        if "quality" not in at or is_absent(quality := cells[at["quality"]]):
            return True
        if key(self._table.headings[at["quality"]]).endswith("good"):
            return bool(read_flag(quality))
        return is_good(quality) and not (self._zero_is_bad and as_text(quality) == "0")

    def _samples(self, feed: Feed, rows: Iterable[_TagValue]) -> Iterator[tuple[Sample, int]]:
        """Each has the line of its last value, so that a folder bridge sends again one that has grown."""
        fields = self._points.feeds[feed]
        if not fields.keys().isdisjoint(MARKERS):
            held, last_line = HeldValues(feed, fields, DEFAULT_SAMPLE_S, HeldState()), 0
            for line, time_s, field, value in sorted(rows, key=itemgetter(1)):
                last_line = max(line, last_line)
                yield from ((sample, last_line) for sample in held.take(field, value, time_s))
            yield from ((sample, last_line) for sample in held.end_burst())
            return
        by_time: dict[float, dict[str, tuple[float | None, int]]] = {}
        for line, time_s, field, value in rows:
            by_time.setdefault(time_s, {})[field] = value, line
        joiner, samples, lines = SampleJoiner(), dict[float, Values](), dict[float, int]()
        for time_s, found in by_time.items():
            sample_s = joiner.time_of(feed, found, time_s)
            samples.setdefault(sample_s, {}).update({f: v for f, (v, _) in found.items() if v is not None})
            lines[sample_s] = max(lines.get(sample_s, 0), *(line for _, line in found.values()))
        for time_s, values in samples.items():
            if values:
                yield Sample(feed, time_s, {f: values[f] for f in fields if f in values}), lines[time_s]

    def _add_notes(self, report: TableReport) -> None:
        for note in self._survey.notes:
            report.warn(note)
        if self._without_value:
            report.notes.append(
                f"left out {self._without_value:,} values that are a digital state such as Bad Input, "
                "a sentinel, or of bad quality"
            )
        if unlisted := self._unlisted:
            named = ", ".join(shown(tag) for tag, _ in unlisted.most_common(_TAGS_SHOWN))
            more = f" and {len(unlisted) - _TAGS_SHOWN:,} more" if len(unlisted) > _TAGS_SHOWN else ""
            report.warn(
                f"left out {unlisted.total():,} rows of tags that the points list lacks: {named}{more}"
            )
