"""Watches a folder, and sends what is new in its files. The files are never changed or moved.

A changed file is read whole, since only the whole column settles a date's order. If it still begins with
the bytes that were sent, only its later rows are sent.
"""

import codecs
import hashlib
import logging
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import NamedTemporaryFile

import msgspec

from gridvigil.ingest.bridges.delivery import BridgeError, one_line
from gridvigil.ingest.bridges.patterns import PathPattern, captured_by
from gridvigil.ingest.files.reader import ReadOptions, Report, Unreadable, read_entries
from gridvigil.ingest.files.spool import Entry, Spool, send_spool
from gridvigil.ingest.files.tables.limits import MEGABYTE
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.imports.causes import causes_of, described
from gridvigil.ingest.senders import Sender
from gridvigil.streams.events.event import Rejection
from gridvigil.system import clock
from gridvigil.system.atomic_write import replacing

_log = logging.getLogger(__name__)
_STATE_NAME = ".gridvigil-sent.json"
_BY_LINE = (".csv", ".tsv", ".txt", ".dat", ".log", ".jsonl", ".ndjson")
_WHOLE = (".xlsx", ".xlsm", ".xls", ".ods", ".json")
_MAX_BYTES = 128 * MEGABYTE
_CAUSES_LOGGED = 20

# Size and time of modification.
_Version = tuple[int, int]


class _Sent(msgspec.Struct):
    # None while an unfinished last line is held back.
    version: _Version | None = None
    # The finished lines: their length and digest, and the line of the last good row among them.
    length: int = 0
    digest: str = ""
    line: int = 0


class _State(msgspec.Struct):
    # Other options may read the files differently, and another service has none of them.
    settings: str
    files: dict[str, _Sent] = {}


class FolderBridge:
    def __init__(
        self,
        folder: Path,
        patterns: list[PathPattern],
        options: ReadOptions,
        sender: Sender,
        destination: str,
        state_file: Path | None,
        settle_s: float,
        register: Callable[[], Register] = Register,
    ) -> None:
        if not folder.is_dir():
            raise BridgeError(f"{folder} is not a folder")
        self._folder, self._patterns, self._options, self._sender = folder, patterns, options, sender
        self._state_file, self._settle_s = state_file or folder / _STATE_NAME, settle_s
        self._register = register
        self._state = self._load(_digest(repr((options, [p.text for p in patterns], destination)).encode()))
        self._save()
        # Each file's version and since when it has had it; and the version last read, and if it had rested.
        self._seen: dict[str, tuple[_Version, float]] = {}
        self._tried: dict[str, tuple[_Version, bool]] = {}
        self._described: set[str] = set()
        self.rejected = 0

    def look(self, stop: threading.Event) -> None:
        present, saved_s, changed = set(), time.monotonic(), False
        for path, name, parts in self._files():
            if stop.is_set():
                break
            present.add(name)
            given = self._options
            asset, component = parts.get("asset", given.asset), parts.get("component", given.component)
            try:
                changed |= self._look_at(path, name, replace(given, asset=asset, component=component))
            except OSError as error:
                self.rejected += 1
                _log.warning("%s", one_line(f"{name}: {error.strerror}"))
            if changed and time.monotonic() - saved_s > 1:
                self._save()
                saved_s, changed = time.monotonic(), False
        if present and not stop.is_set():  # A share that is not mounted looks empty.
            for record in (self._state.files, self._seen, self._tried):
                for name in record.keys() - present:
                    del record[name]
        if changed:
            self._save()

    def look_once(self, stop: threading.Event) -> None:
        """A file that may be unfinished is given its time to rest, not left for the next run."""
        self.look(stop)
        sent = {name: record.version for name, record in self._state.files.items()}
        restless = [name for name, (version, _) in self._seen.items() if sent.get(name) != version]
        if any(self._tried.get(name) != (self._seen[name][0], True) for name in restless):
            _log.info("Waiting %g s for files that may be unfinished", self._settle_s)
            if not stop.wait(self._settle_s):
                self.look(stop)

    def _files(self) -> Iterator[tuple[Path, str, dict[str, str]]]:
        def complain(error: OSError) -> None:
            _log.warning("%s", one_line(f"{error.filename}: {error.strerror}"))

        for root, folders, names in os.walk(self._folder, onerror=complain):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            for path in (Path(root, name) for name in sorted(names) if not name.startswith((".", "~$"))):
                name = os.fsencode(path.relative_to(self._folder)).decode("utf-8", "backslashreplace")
                known: dict[str, str] | None = {} if path.suffix.lower() in _BY_LINE + _WHOLE else None
                parts = captured_by(self._patterns, name) if self._patterns else known
                if parts is None or path.is_symlink() or not path.is_file():
                    continue
                if path.absolute() != self._state_file.absolute():
                    yield path, name, parts

    def _look_at(self, path: Path, name: str, options: ReadOptions) -> bool:
        status = path.stat()
        version, sent = (status.st_size, status.st_mtime_ns), self._state.files.get(name, _Sent())
        if sent.version == version:
            return False
        if name not in self._seen or self._seen[name][0] != version:
            # A file met for the first time is as old as it says. After that, trust no other machine's clock.
            since_s = time.time() if name in self._seen else min(status.st_mtime, time.time())
            self._seen[name] = version, since_s
        rested = time.time() - self._seen[name][1] >= self._settle_s
        if self._tried.get(name) == (version, rested) or (not rested and name.lower().endswith(_WHOLE)):
            return False
        try:
            if status.st_size > _MAX_BYTES:
                raise Unreadable(f"{name} is over {_MAX_BYTES // MEGABYTE} MB. Use `gridvigil send`.")
            self._state.files[name] = self._send(name, path.read_bytes(), version, rested, sent, options)
        except Unreadable as error:
            if rested:  # Until then it may only be unfinished.
                self.rejected += 1
                _log.warning("%s", one_line(f"{error} (It is read again when it changes.)"))
        self._tried[name] = version, rested
        return True

    def _send(
        self, name: str, content: bytes, version: _Version, rested: bool, sent: _Sent, options: ReadOptions
    ) -> _Sent:
        finished = 0 if name.lower().endswith(_WHOLE) else _end_of_lines(content)
        unfinished = finished < len(content)
        after = sent.line if _digest(content[: sent.length]) == sent.digest else 0
        report, lines = Report(), [after, after]
        with NamedTemporaryFile(prefix="gridvigil-") as copy:
            copy.write(content if rested else content[:finished])
            copy.flush()
            entries = _later(read_entries(Path(copy.name), options, report, name), after, lines)
            with Spool(entries, clock.now_s(), register=self._register) as spool:
                refused = [each for _, batch in send_spool(spool, self._sender) for each in batch]
        for warning in spool.joining.to_check()[:_CAUSES_LOGGED]:
            _log.warning("%s", one_line(f"{name}: {warning}"))
        self._tell(name, report, spool.accepted - len(refused), spool.rejected + refused)
        # A last line that was taken unfinished may yet grow, and is then sent again as a correction.
        line = lines[0] if unfinished and rested else lines[1]
        held_back = unfinished and not rested
        return _Sent(None if held_back else version, finished, _digest(content[:finished]), finished and line)

    def _tell(self, name: str, report: Report, sent: int, rejected: list[Rejection]) -> None:
        layout = repr([(each.heading, each.describe()) for table in report.tables for each in table.columns])
        for line in report.lines() if layout not in self._described else report.notes():
            _log.info("%s", one_line(line))
        self._described.add(layout)
        for cause in causes_of(rejected)[:_CAUSES_LOGGED]:
            _log.warning("%s", one_line(described(cause)))
        _log.info("%s", one_line(f"{name}: sent {sent} events; {len(rejected)} rejected"))
        self.rejected += len(rejected)

    def _load(self, settings: str) -> _State:
        try:
            state = msgspec.json.decode(self._state_file.read_bytes(), type=_State)
        except FileNotFoundError:
            return _State(settings)
        except (OSError, msgspec.DecodeError) as error:
            raise BridgeError(
                f"{self._state_file} is not a bridge's record ({error}). Remove it to send all again."
            ) from None
        return state if state.settings == settings else _State(settings)

    def _save(self) -> None:
        try:
            with replacing(self._state_file) as file:
                file.write(msgspec.json.encode(self._state))
        except OSError as error:
            raise BridgeError(f"cannot write {self._state_file}: {error.strerror}. Pass --state.") from None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _end_of_lines(content: bytes) -> int:
    newline = b"\n\0" if content.startswith(codecs.BOM_UTF16_LE) or content[1:2] == b"\0" else b"\n"
    at = content.rfind(newline)
    return 0 if at < 0 else at + len(newline)


def _later(entries: Iterable[Entry], after: int, last_two: list[int]) -> Iterator[Entry]:
    """The entries past a line. `last_two` is left holding the lines of the last two good rows."""
    for entry in entries:
        line = (entry if isinstance(entry, Rejection) else entry[1]).line or 0
        if line > after or not after:
            if line > last_two[1] and not isinstance(entry, Rejection):
                last_two[:] = last_two[1], line
            yield entry
