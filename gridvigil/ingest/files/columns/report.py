"""How a table and its columns were understood, as values and as lines of text."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from msgspec import Struct

from gridvigil.ingest.files.cells.grid import shown

_UNRECOGNISED_SHOWN = 12
_MOST_UNKNOWN_WORDS = 20
_LONGEST_WORD = 200
_LINE_WIDTH = 110


class ColumnReport(Struct):
    """How one column of a table was understood."""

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
    examples: list[str] = []

    def describe(self) -> str:
        name = " ".join(filter(None, (self.component, self.field)))
        unit = None if self.unit_assumed else self.unit and f"in {self.unit}"
        return ", ".join(filter(None, (name, unit, self.note)))


class TableReport(Struct, dict=True):
    """How a text file, or one table of a workbook, was understood."""

    name: str
    format: str
    columns: list[ColumnReport] = []
    notes: list[str] = []
    rows: int = 0
    # The number of events of each kind.
    events: dict[str, int] = {}
    # The notes that a person should check.
    warnings: list[str] = []
    # By heading: the words in its cells that were not understood, and so can be mapped.
    unknown_words: dict[str, list[str]] = {}
    # False for a table that was skipped, or that was too ambiguous to read. Its last note says why.
    read: bool = True

    @cached_property
    def warned_column_notes(self) -> set[str]:
        """The notes of ignored columns that a warning already gives. Not a field, so not in the JSON."""
        return set()

    def warn(self, note: str) -> None:
        if note not in self.warnings:
            self.notes.append(note)
            self.warnings.append(note)

    def add_unknown_word(self, heading: str, word: str) -> None:
        words, word = self.unknown_words.setdefault(heading, []), word[:_LONGEST_WORD]
        if len(words) < _MOST_UNKNOWN_WORDS and word not in words:
            words.append(word)

    def lines(self) -> Iterator[str]:
        """The counts, then the warnings, then how each column was read."""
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
            if note and note not in self.warned_column_notes:
                yield f"  ignored {_first_few(headings)}: {note}"
        if None in ignored:
            yield f"  ignored, as not recognised: {_first_few(ignored[None])}"


def _first_few(headings: list[str]) -> str:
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
