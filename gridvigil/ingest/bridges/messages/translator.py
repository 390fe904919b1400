"""From a message with no points list to events, by the same rules as a row of a table."""

import json
import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pydantic import JsonValue

from gridvigil.ingest.bridges.core.errors import one_line
from gridvigil.ingest.bridges.messages.patterns import PathPattern, captured_by
from gridvigil.ingest.bridges.messages.payloads import Record, flattened, records_in
from gridvigil.ingest.files.cells.dates import LocalClock
from gridvigil.ingest.files.cells.grid import BadCell, Cell, Grid, Unreadable
from gridvigil.ingest.files.columns.classify import classify_columns
from gridvigil.ingest.files.columns.report import TableReport
from gridvigil.ingest.files.json_events import with_defaults
from gridvigil.ingest.files.meaning.headings import role_of
from gridvigil.ingest.files.meaning.iec61850 import WATER
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.rows.events import RowEvent
from gridvigil.ingest.files.rows.row_reader import RowReader
from gridvigil.ingest.files.tables.header import DataTable
from gridvigil.streams.events.fields.quantities import iso

_log = logging.getLogger(__name__)
_MOST_SHAPES_LOGGED = 1000
# Values published one by one, with no time, make one event if they arrive in the same minute.
_STAMP_S = 60


class MessageTranslator:
    """`topics` are MQTT filters. With none, a topic says nothing of its messages."""

    def __init__(self, topics: Sequence[str], options: ReadOptions) -> None:
        self.patterns = [PathPattern.of_topics(topic) for topic in topics]
        self.options = options
        self._logged: set[int] = set()

    def events(
        self, topic: str, payload: bytes, arrived_s: float | None, key: str | None = None
    ) -> Iterator[dict[str, JsonValue] | BadCell]:
        """`arrived_s` dates a reading that has no time. It is None for a retained one, of unknown age.

        `key` is the asset of a payload that names none.
        """
        parts = captured_by(self.patterns, topic) if self.patterns else {}
        if parts is None:
            yield BadCell(
                "no --topic matches it, so its asset is unknown. An earlier subscription brought it."
            )
            return
        options = replace(
            self.options,
            asset=parts.get("asset", self.options.asset),
            component=parts.get("component", self.options.component),
            date=None if arrived_s is None else iso(arrived_s // _STAMP_S * _STAMP_S),
        )
        for record in records_in(payload, parts.get("field")):
            try:
                if isinstance(record, BadCell):
                    raise record
                yield from self._events(topic, record, parts.get("kind"), options, key)
            except (BadCell, Unreadable) as error:
                yield BadCell(str(error))

    def _events(
        self, topic: str, payload: Record, kind: str | None, options: ReadOptions, key: str | None
    ) -> Iterator[dict[str, JsonValue] | BadCell]:
        if "kind" in payload:
            given = {"asset": options.asset or key, "component": options.component, "time": options.date}
            defaults = {name: value for name, value in (given | {"source": options.source}).items() if value}
            zone = options.notation.zone()
            yield json.loads(with_defaults(json.dumps(payload), defaults, LocalClock(zone) if zone else None))
            return
        row = self._row(payload, kind, options)
        grid = Grid(topic, lambda: iter([(1, list(row.values()))]), headings=list(row))
        layout = classify_columns(DataTable(grid, list(row), is_tidy=True), options, message=True)
        report = TableReport(topic, "a message", layout.reports, rows=1)
        self._log_once(report)
        if layout.question:
            raise BadCell(layout.question)
        if "asset" not in layout.roles and not options.asset:
            if not key:
                cure = (
                    "Put {asset} in --topic." if self.patterns else "Key it by its asset, or pass --points."
                )
                raise BadCell(f"neither the topic nor the payload names the asset. {cure}")
            options = replace(options, asset=key)
        if layout.is_register:
            raise BadCell("no key is a known measurement with a unit. Name them with --column or --mapping.")
        if "time" in layout.roles or options.date:
            reader = RowReader(layout, options, report)
            for each in [*reader.events(list(row.values())), *(event for _, event in reader.finish())]:
                yield each.as_json() if isinstance(each, RowEvent) else each

    def _row(self, payload: dict[str, object], kind: str | None, options: ReadOptions) -> dict[str, Cell]:
        row: dict[str, Cell] = {"kind": kind} if kind else {}
        for name, cell in flattened(payload, options.mapping).items():
            role = None if options.mapping.names(name) else role_of(name)
            # A monitor's own id or serial number is not its asset's, and "name" may be anything.
            if role and role.name == "asset" and role.rank and options.asset:
                continue
            row[WATER if name == "H2O" and not options.mapping.names(name) else name] = cell
        return row

    def _log_once(self, report: TableReport) -> None:
        shape = hash(tuple(column.heading for column in report.columns))
        if shape not in self._logged and len(self._logged) < _MOST_SHAPES_LOGGED:
            self._logged.add(shape)
            _log.info("%s", one_line("; ".join(" ".join(line.split()) for line in report.lines())))
