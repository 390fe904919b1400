"""The backup file: gzipped JSON Lines, a header first and a count last. It needs no particular server."""

import gzip
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal

import msgspec

from gridvigil.streams.store.server.keys import FORMAT
from gridvigil.system.atomic_write import atomic_write

_LONGEST_LINE_BYTES = 256 << 20


class BadBackup(Exception):
    """The message names the file, and says what is wrong with it."""


class Header(msgspec.Struct, tag="gridvigil backup"):
    # The format of the file, and of the assets in it.
    format: int
    time: str
    counts: dict[str, int]
    topic_id: str | None
    offsets: dict[int, int]
    # Newest first.
    rejections: list[str]
    imports: list[str] = []
    # These hold the hashes of the same names.
    mappings: dict[str, str] = {}
    deleted: dict[str, str] = {}
    fingerprints: dict[str, str] = {}
    profile_changes: dict[str, str] = {}


class SavedAsset(msgspec.Struct, tag="asset"):
    name: str
    state: bytes = msgspec.field(name="standing")
    snapshot: bytes
    log: bytes


class SavedOutboxEntry(msgspec.Struct, tag="owed"):
    destination: str
    id: str
    fields: dict[str, bytes]


class SavedTrailRows(msgspec.Struct, tag="trail"):
    """Some members of the audit trail or of the journal, with their times."""

    trail: Literal["audit", "journal"]
    rows: dict[str, float]


class _End(msgspec.Struct, tag="end"):
    lines: int


class _Version(msgspec.Struct, tag="gridvigil backup"):
    format: int


Line = Header | SavedAsset | SavedOutboxEntry | SavedTrailRows
_decode = msgspec.json.Decoder(Line | _End).decode


def write_lines(path: Path, lines: Iterable[Line]) -> None:
    """Only its owner can read the file, and an earlier one stays until this one is whole and on disk."""
    if path.exists() and not path.is_file():
        raise BadBackup(f"{path}: is not a regular file. Name the file to write.")
    try:
        with atomic_write(path, private=True) as raw, gzip.GzipFile("", "wb", 3, raw) as file:
            count = sum(bool(file.write(msgspec.json.encode(line) + b"\n")) for line in lines)
            file.write(msgspec.json.encode(_End(count)) + b"\n")
    except OSError as error:
        raise BadBackup(f"{path}: {error.strerror}") from error


def read_lines(path: Path) -> Iterator[Line]:
    """The header, then the rest. Damage may come to light only at the end."""
    number = 0
    try:
        with gzip.open(path) as file:
            while raw := file.readline(_LONGEST_LINE_BYTES):
                if not number and (found := msgspec.json.decode(raw, type=_Version).format) > FORMAT:
                    raise BadBackup(
                        f"{path}: has format {found}, and this release reads {FORMAT}: upgrade gridvigil"
                    )
                line = _decode(raw)
                if isinstance(line, _End):
                    # gzip checks its checksum only on reading past the end.
                    if line.lines == number and not file.read(1):
                        return
                    break
                number += 1
                yield line
        cause = "lines are missing"
    except (gzip.BadGzipFile, EOFError, zlib.error, msgspec.DecodeError) as error:
        cause = str(error)
    except OSError as error:
        raise BadBackup(f"{path}: {error.strerror}") from error
    what = f"is damaged after line {number}" if number else "is not a file from `gridvigil backup`"
    raise BadBackup(f"{path}: {what} ({cause})")
