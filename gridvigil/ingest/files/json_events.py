"""Reads a file that already holds events as JSON."""

import json
import re
from collections.abc import Iterator

from gridvigil.ingest.files.cells.dates import LocalClock, read_moment
from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.ingest.files.columns.report import TableReport
from gridvigil.ingest.files.formats.json_documents import first_objects, json_texts
from gridvigil.ingest.files.formats.text import TextFile
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.report import FileReport
from gridvigil.ingest.files.spool import FileEntry
from gridvigil.streams.events.event import EventPlace, Rejection


def holds_events(text: TextFile) -> bool:
    """Events are taken as they are. Other JSON objects are read as the rows of a table."""
    objects = first_objects(text)
    return not objects or any("kind" in found for found in objects)


def json_entries(text: TextFile, options: ReadOptions, report: FileReport) -> Iterator[FileEntry]:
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
            source = with_defaults(source, defaults, clock, used) if defaults or clock else source
            yield source.encode(), EventPlace(text.name, line)
        except BadCell as error:
            yield Rejection(str(error), text.name, line)
    report.unmatched += options.mapping.unmatched((), ())
    report.unmatched += options.unused({"date" if name == "time" else name for name in used})


def with_defaults(
    source: str, defaults: dict[str, str], clock: LocalClock | None, used: set[str] | None = None
) -> str:
    """Fills an event's gaps from `defaults`, and makes a local time UTC. Adds the names filled to `used`."""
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
