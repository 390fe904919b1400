"""Opens a file by what it holds, whatever its name ends in."""

import re
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from gridvigil.ingest.files.cells.grid import Grid, Unreadable
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.formats import limits
from gridvigil.ingest.files.formats.delimited import delimited_grid
from gridvigil.ingest.files.formats.json_documents import is_json, json_grid
from gridvigil.ingest.files.formats.text import TextFile, open_text
from gridvigil.ingest.files.formats.workbooks.grids import workbook_format, workbook_grids
from gridvigil.system.full_disk import is_full

STANDARD_INPUT = "-"
# A file, or a table that is already in memory.
TableSource = Path | Grid
_MARKUP = re.compile(r"<(\?xml|!doctype|html|table|meta)\b", re.IGNORECASE)
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed. Unpack it first.",
    b"%PDF": "a PDF. Ask the laboratory for CSV or XLSX.",
}


@dataclass(frozen=True)
class OpenFile:
    source: TableSource
    name: str
    notation: Notation
    scratch: Path
    # None for a workbook or a data frame.
    text: TextFile | None
    # "XLSX", "XLS", "ODS" or "a data frame". None for text.
    format: str | None = None

    def grids(self, recognised: Callable[[str], bool]) -> list[Grid]:
        if isinstance(self.source, Grid):
            return [self.source]
        if self.text is None:
            return workbook_grids(
                self.source, self.name, self.format or "XLSX", self.notation.sheet, self.scratch
            )
        return [json_grid(self.text) if is_json(self.text) else delimited_grid(self.text, recognised)]


@contextmanager
def open_file(source: TableSource, notation: Notation, name: str | None = None) -> Iterator[OpenFile]:
    name = name or (source.name if isinstance(source, Grid) else str(source))
    with TemporaryDirectory(prefix="gridvigil-") as folder:
        if isinstance(source, Grid):
            yield OpenFile(source, name, notation, Path(folder), None, "a data frame")
            return
        try:
            path = _rereadable(source, name, Path(folder))
            with path.open("rb") as file:
                start = file.read(64)
            for mark, what in _OTHER_FORMATS.items():
                if start.startswith(mark):
                    raise Unreadable.about(name, f"is {what}")
            format = workbook_format(path, start)
            text = None if format else open_text(path, name, notation.encoding)
            if text and not text.start():
                raise Unreadable.about(name, "is empty")
            # Web applications often give such a file a name that ends in .xls.
            if text and _MARKUP.match(text.start()):
                raise Unreadable.about(
                    name, "is HTML or XML. Open it in a spreadsheet program, and save it as XLSX or CSV."
                )
        except OSError as error:
            if is_full(error):
                raise  # The fault is with the folder for temporary files, not with the input.
            raise Unreadable(str(error.strerror), name) from None
        except UnicodeError as error:
            raise Unreadable.about(name, f"is not in {notation.encoding}: {error}") from None
        yield OpenFile(path, name, notation, Path(folder), text, format)


def _rereadable(path: Path, name: str, scratch: Path) -> Path:
    """A table is read twice, so a pipe is first copied."""
    piped = str(path) == STANDARD_INPUT
    if piped or not stat.S_ISREG(path.stat().st_mode):
        copy = scratch / "input"
        with nullcontext(sys.stdin.buffer) if piped else path.open("rb") as source, copy.open("wb") as target:
            while target.tell() <= limits.MAX_FILE_BYTES and (block := source.read(limits.MEGABYTE)):
                target.write(block)
        path = copy
    if path.stat().st_size > limits.MAX_FILE_BYTES:
        raise Unreadable.about(
            name, f"is over the limit of {limits.MAX_FILE_BYTES // limits.MEGABYTE} MB. Split it."
        )
    return path
