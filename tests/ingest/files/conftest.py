import json
from dataclasses import dataclass

import openpyxl
import pytest

from gridvigil.ingest.files.meaning.mapping import checked_mapping
from gridvigil.ingest.files.reader import FileReport, ReadOptions, entries_or_rejection
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.parsing.parse import Parser
from tests.support.files import read_file

NOW_S = 1.8e9  # January 2027.


@dataclass
class Taken:
    events: list
    rejections: list
    report: FileReport

    def of(self, kind):
        """The events of a kind, without their envelopes."""
        events = (event for event in self.events if event["kind"] == kind)
        return [{k: v for k, v in event.items() if k not in ("asset", "kind", "time")} for event in events]

    @property
    def assets(self):
        return list(dict.fromkeys(event["asset"] for event in self.events))

    @property
    def table(self):
        return self.report.tables[0]

    @property
    def warnings(self):
        return "\n".join(self.table.warnings)

    @property
    def question(self):
        """Why the whole file was refused."""
        (rejection,) = self.rejections
        assert not self.events
        return rejection.reason


@pytest.fixture
def take(tmp_path):
    """Reads lines as a file. Every event is checked to be one that the service takes."""

    def take(*lines, columns=None, values=None, **options):
        path = tmp_path / "lab.csv"
        path.write_text("\n".join(lines) + "\n", "utf-8")
        mapping = checked_mapping(columns or {}, values or {})
        taken, parser = Taken([], [], FileReport()), Parser()
        given = ReadOptions(**options, mapping=mapping, now_s=NOW_S)
        for entry in entries_or_rejection(path, given, taken.report):
            if isinstance(entry, Rejection):
                taken.rejections.append(entry)
            else:
                parser.parse(entry[0], NOW_S)
                taken.events.append(json.loads(entry[0]))
        assert not parser.unknown_fields
        return taken

    return take


@pytest.fixture
def read(tmp_path):
    def read(content, name="oil.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(path, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets of rows. A cell may be a pair of a value and its number format."""

    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for line, row in enumerate(rows, 1):
                for column, cell in enumerate(row, 1):
                    value, style = cell if isinstance(cell, tuple) else (cell, None)
                    written = sheet.cell(line, column, value)
                    written.number_format = style or written.number_format
        book.save(tmp_path / "oil.xlsx")
        return tmp_path / "oil.xlsx"

    return workbook
