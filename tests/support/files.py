"""A file's content in, its events out."""

import json
from dataclasses import dataclass, fields

from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.meaning.mapping import checked_mapping
from gridvigil.ingest.files.reader import FileReport, ReadOptions, read_entries
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.parsing.parse import Parser


@dataclass
class Read:
    events: list
    lines: list
    rejected: dict
    report: str

    def column(self, field):
        return [event.get(field) for event in self.events]


def read_file(path, columns=None, values=None, **options):
    """Every event is checked to be one that the service takes."""
    notation = Notation(**{f.name: options.pop(f.name) for f in fields(Notation) if f.name in options})
    options = ReadOptions(**options, notation=notation, mapping=checked_mapping(columns or {}, values or {}))
    report, read = FileReport(), Read([], [], {}, "")
    for entry in read_entries(path, options, report, path.name):
        if isinstance(entry, Rejection):
            read.rejected[entry.line] = entry.reason
        else:
            parser = Parser()
            parser.parse(entry[0], 2e9)
            assert not parser.unknown_fields
            read.events.append(json.loads(entry[0]))
            read.lines.append(entry[1].line)
    read.report = "\n".join(report.lines())
    return read
