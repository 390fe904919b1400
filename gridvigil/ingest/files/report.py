"""How a file was understood, for the terminal and for the upload's reply."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from gridvigil.ingest.files.tables.grid import shown

_PROGRESS_ROWS = 50_000
_UNRECOGNISED_SHOWN = 12
_MOST_UNKNOWN_WORDS = 20
_LONGEST_WORD = 200
_LINE_WIDTH = 110


@dataclass
class ColumnReport:
    heading: str
    # An event field, or a part of the envelope. None if the column was ignored.
    field: str | None = None
    kind: str | None = None
    component: str | None = None
    # The unit it is written in, and whether the file left that unsaid.
    unit: str | None = None
    unit_assumed: bool = False
    note: str | None = None
    # Up to three of its cells, as text.
    examples: list[str] = dataclasses.field(default_factory=list, repr=False)

    def describe(self) -> str:
        name = " ".join(filter(None, (self.component, self.field)))
        unit = None if self.unit_assumed else self.unit and f"in {self.unit}"
        return ", ".join(filter(None, (name, unit, self.note)))


@dataclass
class TableReport:
    """A text file, or one sheet."""

    name: str
    format: str
    columns: list[ColumnReport] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    rows: int = 0
    events: Counter[str] = field(default_factory=Counter)
    # The notes that need a person's eye.
    warnings: list[str] = field(default_factory=list)
    # By heading: the words in its cells that were not understood, and so can be mapped.
    unknown_words: dict[str, list[str]] = field(default_factory=dict)
    # False for a table that was passed over, or that stopped at a question. Its last note says why.
    read: bool = True

    def warn(self, note: str) -> None:
        if note not in self.warnings:
            self.notes.append(note)
            self.warnings.append(note)

    def add_unknown_word(self, heading: str, word: str) -> None:
        words, word = self.unknown_words.setdefault(heading, []), word[:_LONGEST_WORD]
        if len(words) < _MOST_UNKNOWN_WORDS and word not in words:
            words.append(word)

    def lines(self) -> Iterator[str]:
        """What came of the table, then what to check, then how it was read."""
        events = ", ".join(f"{count:,} {kind}" for kind, count in self.events.items())
        rows = f"{self.rows:,} row{'' if self.rows == 1 else 's'}"
        yield f"{self.name}: {self.format}; {rows}" + (f" gave {events} events" if events else "")
        yield from (f"  check: {note}" for note in self.warnings)
        yield from (f"  {note}" for note in self.notes if note not in self.warnings)
        if self.read:
            yield from self._column_lines()

    def _column_lines(self) -> Iterator[str]:
        assumed: dict[str, list[str]] = {}
        read: dict[str, list[str]] = {}
        ignored: dict[str | None, list[str]] = {}
        for column in self.columns:
            heading = shown(column.heading)
            if not column.field:
                ignored.setdefault(column.note, []).append(heading)
                continue
            read.setdefault(column.kind or "", []).append(f"{heading} as {column.describe()}")
            if column.unit_assumed and column.unit:
                assumed.setdefault(column.unit, []).append(heading)
        units = [f"{unit} for {', '.join(headings)}" for unit, headings in assumed.items()]
        yield from _wrapped("units assumed", units)
        for kind, columns in sorted(read.items()):
            yield from _wrapped(f"read for {kind}" if kind else "read", columns)
        for note, headings in ignored.items():
            if note and not any(warning.endswith(note) for warning in self.warnings):
                yield f"  ignored {_first(headings)}: {note}"
        if None in ignored:
            yield f"  ignored, as not recognised: {_first(ignored[None])}"


def _first(headings: list[str]) -> str:
    more = len(headings) - _UNRECOGNISED_SHOWN
    return ", ".join(headings[:_UNRECOGNISED_SHOWN]) + (f" and {more} more" if more > 0 else "")


def _wrapped(label: str, items: Iterable[str]) -> Iterator[str]:
    """Lines break between items only, so that a search finds each whole."""
    line = ""
    for item in items:
        if line and len(line) + len(item) > _LINE_WIDTH:
            yield f"{line};"
            line = f"    {item}"
        else:
            line = f"{line}; {item}" if line else f"  {label}: {item}"
    if line:
        yield line


@dataclass
class Report:
    """Filled in as a file is read."""

    tables: list[TableReport] = field(default_factory=list)
    # Called now and then with a table's name, the rows read, and how many it has if that is known.
    on_progress: Callable[[str, int, int | None], None] | None = None
    # The options that matched nothing in this file, such as "--column 'Foo=h2_ppm'".
    unmatched: list[str] = field(default_factory=list)

    def count_row(self, table: TableReport, total: int | None) -> None:
        table.rows += 1
        if self.on_progress and not table.rows % _PROGRESS_ROWS:
            self.on_progress(table.name, table.rows, total)

    def lines(self) -> Iterator[str]:
        """Events that were read as they stand need no account, and a refused file has its refusal."""
        if any(table.read for table in self.tables):
            yield from (
                line for table in self.tables if table.columns or table.notes for line in table.lines()
            )

    def notes(self) -> Iterator[str]:
        return (f"{table.name}: {note}" for table in self.tables for note in table.notes)
