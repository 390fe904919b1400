"""How a file was understood, for the terminal and for the upload's reply."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from gridvigil.ingest.files.columns.report import TableReport

_PROGRESS_ROWS = 50_000


@dataclass
class FileReport:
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
        """Gives nothing for plain JSON events, or for a rejected file, whose rejection says why."""
        if any(table.read for table in self.tables):
            yield from (
                line for table in self.tables if table.columns or table.notes for line in table.lines()
            )

    def notes(self) -> Iterator[str]:
        return (f"{table.name}: {note}" for table in self.tables for note in table.notes)


def unmatched(reports: Sequence[FileReport]) -> list[str]:
    """The options that matched nothing in any of the files."""
    first = reports[0].unmatched if reports else []
    return [option for option in first if all(option in report.unmatched for report in reports)]
