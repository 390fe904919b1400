"""A text file's encoding, and its lines."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gridvigil.ingest.files.cells.grid import Unreadable, shown
from gridvigil.ingest.files.formats import limits

# UTF-32 first: its mark begins as UTF-16's does.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "gbk", "cp932", "cp949", "big5"]
_SAMPLE_BYTES = 64 * 1024


@dataclass(frozen=True)
class TextFile:
    path: Path
    name: str
    encoding: str
    # Set when the encoding is a guess.
    note: str | None = None

    def lines(self) -> Iterator[str | None]:
        """Each line, or None for one that is too long. A byte that does not decode becomes U+FFFD."""
        with self.path.open(encoding=self.encoding, errors="replace") as file:
            while line := file.readline(limits.MAX_LINE_CHARACTERS):
                if len(line) < limits.MAX_LINE_CHARACTERS:
                    # Files joined end to end have a mark in the middle, and DOS ends one with Ctrl-Z.
                    yield line.lstrip("\ufeff\x1a")
                    continue
                while line and not line.endswith("\n"):
                    line = file.readline(limits.MAX_LINE_CHARACTERS)
                yield None

    def start(self) -> str:
        with self.path.open(encoding=self.encoding, errors="replace") as file:
            return file.read(_SAMPLE_BYTES).lstrip("\ufeff \t\n")


def open_text(path: Path, name: str, encoding: str | None) -> TextFile:
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, marked in _MARKS:
        if start.startswith(mark):
            return TextFile(path, name, marked)
    if encoding:
        return TextFile(path, name, encoding)
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return TextFile(path, name, "utf-16-le" if odd > even else "utf-16-be")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > max(4, len(start) / 20):
        raise Unreadable.about(name, "is not a text file or a workbook. Save it as CSV or XLSX.")
    sample = _beyond_ascii(path)
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) >= 2 * broken:
        return TextFile(path, name, "utf-8")
    guess = _code_page(sample)
    example = re.search(r"\w*[^\0-\x7f]+\w*", sample.decode(guess, "replace"))
    word = shown(example and example[0])
    note = f"not UTF-8: read as {guess}, giving {word}. If that is wrong, pass --encoding."
    return TextFile(path, name, guess, note)


def _beyond_ascii(path: Path) -> bytes:
    """Lines that are not plain ASCII, from anywhere in the file."""
    found = b""
    with path.open("rb") as file:
        while len(found) < _SAMPLE_BYTES and (block := file.read(_SAMPLE_BYTES) + file.readline(4096)):
            if not block.isascii():
                found += b"".join(line for line in block.splitlines(keepends=True) if not line.isascii())
    return found


def _code_page(sample: bytes) -> str:
    # Western languages have an accent here and there, and on so little a detector does worse than this.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
