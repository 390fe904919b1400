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

from gridvigil.ingest.bridges.core.errors import BridgeError, one_line
from gridvigil.ingest.bridges.core.status import BridgeStatus
from gridvigil.ingest.bridges.messages.patterns import PathPattern, captured_by
from gridvigil.ingest.files.cells.grid import TablePlace
from gridvigil.ingest.files.formats.limits import MEGABYTE
from gridvigil.ingest.files.reader import FileReport, ReadOptions, Unreadable, read_entries
from gridvigil.ingest.files.spool import FileEntry, Spool
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.imports.batches import send_spool
from gridvigil.ingest.imports.causes import causes_of, describe_cause
from gridvigil.ingest.senders import Sender
from gridvigil.streams.events.event import Rejection
from gridvigil.system import clock
from gridvigil.system.atomic_write import atomic_write

_log = logging.getLogger(__name__)
_STATE_NAME = ".gridvigil-sent.json"
_BY_LINE = (".csv", ".tsv", ".txt", ".dat", ".log", ".jsonl", ".ndjson")
_WHOLE = (".xlsx", ".xlsm", ".xls", ".ods", ".json")
_MAX_BYTES = 128 * MEGABYTE
_CAUSES_LOGGED = 20

# Size and time of modification.
_Version = tuple[int, int]


class _SentFile(msgspec.Struct):
    # None while an unfinished last line is held back.
    version: _Version | None = None
    # The finished lines: their length and digest, and the line of the last good row among them.
    length: int = 0
    digest: str = ""
    line: int = 0


class _StateFile(msgspec.Struct):
    # A digest of the options and the destination. If either changes, every file is sent again.
    settings: str
    files: dict[str, _SentFile] = {}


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
        status: BridgeStatus | None = None,
        is_dry_run: bool = False,
    ) -> None:
        if not folder.is_dir():
            raise BridgeError(f"{folder} is not a folder")
        self._folder, self._patterns, self._options, self._sender = folder, patterns, options, sender
        self._state_file, self._settle_s = state_file or folder / _STATE_NAME, settle_s
        self._register, self._is_dry_run = register, is_dry_run
        self._status = status or BridgeStatus(str(folder), "folder")
        # With no points list the digest is that of earlier releases, so that an upgrade sends nothing again.
        settings = (options, [p.text for p in patterns], destination, *filter(None, [options.points]))
        self._state = _StateFile("") if is_dry_run else self._load(_digest(repr(settings).encode()))
        self._save()
        # By file: its version, and the time since which it has not changed.
        self._seen: dict[str, tuple[_Version, float]] = {}
        # By file: the version that was last read, and whether it had settled by then.
        self._tried: dict[str, tuple[_Version, bool]] = {}
        self._logged_layouts: set[str] = set()
        self.rejected = 0

    def poll(self, stop: threading.Event) -> None:
        present, saved_s, changed = set(), time.monotonic(), False
        self._status.set_source(str(self._folder), None if self._folder.is_dir() else "it is not there")
        for path, name, parts in self._files():
            if stop.is_set():
                break
            present.add(name)
            given = self._options
            asset, component = parts.get("asset", given.asset), parts.get("component", given.component)
            try:
                changed |= self._poll_file(path, name, replace(given, asset=asset, component=component))
            except OSError as error:
                self._reject(1)
                self._status.set_problem(name, error.strerror)
            if changed and time.monotonic() - saved_s > 1:
                self._save()
                saved_s, changed = time.monotonic(), False
        if present and not stop.is_set():  # A share that is not mounted looks empty.
            for record in (self._state.files, self._seen, self._tried):
                for name in record.keys() - present:
                    del record[name]
                    self._status.set_problem(name, None)
        if changed:
            self._save()

    def poll_once(self, stop: threading.Event) -> None:
        """Waits for files that may be unfinished to settle, so that they are not left for the next run."""
        self.poll(stop)
        sent = {name: record.version for name, record in self._state.files.items()}
        unsent = [name for name, (version, _) in self._seen.items() if sent.get(name) != version]
        if any(self._tried.get(name) != (self._seen[name][0], True) for name in unsent):
            _log.info("Waiting %g s for files that may be unfinished", self._settle_s)
            if not stop.wait(self._settle_s):
                self.poll(stop)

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

    def _poll_file(self, path: Path, name: str, options: ReadOptions) -> bool:
        status = path.stat()
        version, sent = (status.st_size, status.st_mtime_ns), self._state.files.get(name, _SentFile())
        if sent.version == version:
            return False
        if name not in self._seen or self._seen[name][0] != version:
            # The file's own time comes from another machine's clock, so it is used only on first sight.
            since_s = time.time() if name in self._seen else min(status.st_mtime, time.time())
            self._seen[name] = version, since_s
        settled = time.time() - self._seen[name][1] >= self._settle_s
        if self._tried.get(name) == (version, settled) or (not settled and name.lower().endswith(_WHOLE)):
            return False
        try:
            if status.st_size > _MAX_BYTES:
                raise Unreadable.about(name, f"is over {_MAX_BYTES // MEGABYTE} MB. Use `gridvigil send`.")
            self._state.files[name] = self._send(name, path.read_bytes(), version, settled, sent, options)
        except Unreadable as error:
            if settled:  # Until then it may only be unfinished.
                self._reject(1)
                self._status.set_problem(
                    name, f"{error.message_within(TablePlace(name))} (It is read again when it changes.)"
                )
        else:
            self._status.set_problem(name, None)
        self._tried[name] = version, settled
        return True

    def _send(
        self,
        name: str,
        content: bytes,
        version: _Version,
        settled: bool,
        sent: _SentFile,
        options: ReadOptions,
    ) -> _SentFile:
        finished = 0 if name.lower().endswith(_WHOLE) else _end_of_lines(content)
        unfinished = finished < len(content)
        after = sent.line if _digest(content[: sent.length]) == sent.digest else 0
        report, lines = FileReport(), [after, after]
        with NamedTemporaryFile(prefix="gridvigil-") as copy:
            copy.write(content if settled else content[:finished])
            copy.flush()
            entries = _entries_after(read_entries(Path(copy.name), options, report, name), after, lines)
            with Spool(entries, clock.now_s(), register=self._register) as spool:
                refused = [each for _, batch in send_spool(spool, self._sender) for each in batch]
        for warning in spool.joining.to_check()[:_CAUSES_LOGGED]:
            _log.warning("%s", one_line(f"{name}: {warning}"))
        self._log_outcome(name, report, spool.accepted - len(refused), spool.rejected + refused)
        # A last line that was taken unfinished may yet grow, and is then sent again as a correction.
        line = lines[0] if unfinished and settled else lines[1]
        held_back = unfinished and not settled
        return _SentFile(
            None if held_back else version, finished, _digest(content[:finished]), finished and line
        )

    def _log_outcome(self, name: str, report: FileReport, sent: int, rejected: list[Rejection]) -> None:
        layout = repr([(each.heading, each.describe()) for table in report.tables for each in table.columns])
        for line in report.lines() if layout not in self._logged_layouts else report.notes():
            _log.info("%s", one_line(line))
        self._logged_layouts.add(layout)
        for cause in causes_of(rejected)[:_CAUSES_LOGGED]:
            _log.warning("%s", one_line(describe_cause(cause)))
        _log.info("%s", one_line(f"{name}: sent {sent} events; {len(rejected)} rejected"))
        self._reject(len(rejected))

    def _reject(self, count: int) -> None:
        self.rejected += count
        self._status.count("bad_values", count)

    def _load(self, settings: str) -> _StateFile:
        try:
            state = msgspec.json.decode(self._state_file.read_bytes(), type=_StateFile)
        except FileNotFoundError:
            return _StateFile(settings)
        except (OSError, msgspec.DecodeError) as error:
            raise BridgeError(
                f"{self._state_file} is not a bridge's record ({error}). Remove it to send all again."
            ) from None
        return state if state.settings == settings else _StateFile(settings)

    def _save(self) -> None:
        if self._is_dry_run:
            return
        try:
            with atomic_write(self._state_file) as file:
                file.write(msgspec.json.encode(self._state))
        except OSError as error:
            raise BridgeError(f"cannot write {self._state_file}: {error.strerror}. Pass --state.") from None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _end_of_lines(content: bytes) -> int:
    newline = b"\n\0" if content.startswith(codecs.BOM_UTF16_LE) or content[1:2] == b"\0" else b"\n"
    at = content.rfind(newline)
    return 0 if at < 0 else at + len(newline)


def _entries_after(entries: Iterable[FileEntry], after: int, last_two: list[int]) -> Iterator[FileEntry]:
    """The entries past a line. `last_two` is left holding the lines of the last two good rows."""
    for entry in entries:
        line = (entry if isinstance(entry, Rejection) else entry[1]).line or 0
        if line > after or not after:
            if line > last_two[1] and not isinstance(entry, Rejection):
                last_two[:] = last_two[1], line
            yield entry
