"""A bridge's file: the events that wait for the service, and what it must remember over a restart."""

import os
import sqlite3
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from gridvigil.ingest.bridges.core.errors import BridgeError
from gridvigil.ingest.bridges.core.status import BridgeStatus

DEFAULT_LIMIT_MB = 256
_FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"gvBr")
_NOT_A_BUFFER = "is not a bridge's buffer. Move it, or give another --buffer-file."
_DESTINATION = "destination"
_TABLES = """
CREATE TABLE IF NOT EXISTS events (id INTEGER PRIMARY KEY AUTOINCREMENT, is_gas INTEGER, raw BLOB);
CREATE TABLE IF NOT EXISTS states (name BLOB PRIMARY KEY, state BLOB);
"""


class BufferUnusable(BridgeError):
    """The file cannot be made or opened."""


class BufferedEvent(NamedTuple):
    id: int
    raw: bytes


def state_folder() -> Path:
    folder = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111
    return Path(folder, "gridvigil")


class Buffer:
    """Safe to share between threads. With no path it is in memory. Its methods may raise `sqlite3.Error`."""

    def __init__(self, path: Path | None, limit_bytes: int, destination: str, status: BridgeStatus) -> None:
        self.path, self._limit_bytes, self._status = path, limit_bytes, status
        self._lock = threading.Lock()
        self.events = self._bytes = 0
        try:
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(path or ":memory:", timeout=1, check_same_thread=False)
            self._prepare(destination)
        except OSError as error:
            raise BufferUnusable(f"cannot write {path}: {error.strerror}") from None
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise BridgeError(f"another bridge is using {path}. Give each its own --name.") from None
            if error.sqlite_errorcode in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
                raise BridgeError(f"{path} {_NOT_A_BUFFER}") from None
            raise BufferUnusable(f"cannot write {path}: {error}") from None
        status.count("buffer_limit_bytes", limit_bytes)

    def _prepare(self, destination: str) -> None:
        db = self._db
        # The lock is held until the process ends, so that two bridges never share a file.
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        application, pages = (
            db.execute(f"PRAGMA {each}").fetchone()[0] for each in ("application_id", "page_count")
        )
        if pages > 1 and application != _APPLICATION_ID:
            raise BridgeError(f"{self.path} {_NOT_A_BUFFER}")
        if db.execute("PRAGMA user_version").fetchone()[0] > _FORMAT:
            raise BridgeError(f"{self.path} was written by a later release. Run that one.")
        db.executescript(
            "PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
            f"PRAGMA journal_size_limit = {4 << 20}; PRAGMA user_version = {_FORMAT};"
            f"PRAGMA application_id = {_APPLICATION_ID}; {_TABLES}"
        )
        if self.states(_DESTINATION) != {"": destination.encode()}:
            # Another service has had none of the values that were sent. The events that wait go to it.
            db.execute("DELETE FROM states")
            self.add([], {_DESTINATION: destination.encode()})
        self._note(*db.execute("SELECT count(*), coalesce(sum(length(raw)), 0) FROM events").fetchone())

    def states(self, prefix: str) -> dict[str, bytes]:
        """By the rest of their names."""
        with self._lock:
            found = [
                (name.decode(errors="surrogatepass"), state)
                for name, state in self._db.execute("SELECT * FROM states")
            ]
        return {name.removeprefix(prefix): state for name, state in found if name.startswith(prefix)}

    def add(self, events: Sequence[tuple[bool, bytes]], states: Mapping[str, bytes]) -> None:
        """In one durable step, so that a value is never remembered as sent unless its event is kept.

        Each event comes with whether it is a gas analysis.
        """
        with self._lock:
            with self._db:
                self._db.executemany("INSERT INTO events (is_gas, raw) VALUES (?, ?)", events)
                named = ((name.encode(errors="surrogatepass"), state) for name, state in states.items())
                self._db.executemany("REPLACE INTO states VALUES (?, ?)", named)
            self._note(len(events), sum(len(raw) for _, raw in events))
        if self._bytes > self._limit_bytes:
            self._make_room()

    def oldest(self, most: int) -> list[BufferedEvent]:
        with self._lock:
            rows = self._db.execute("SELECT id, raw FROM events ORDER BY id LIMIT ?", [most])
            return [BufferedEvent(*row) for row in rows]

    def newest_id(self) -> int:
        with self._lock:
            return int(self._db.execute("SELECT coalesce(max(id), 0) FROM events").fetchone()[0])

    def remove(self, through_id: int, is_gas: bool | None = None) -> int:
        """Says how many."""
        where = f"FROM events WHERE id <= {through_id}" + (
            "" if is_gas is None else f" AND is_gas = {is_gas:d}"
        )
        with self._lock:
            with self._db:
                count, size = self._db.execute(
                    f"SELECT count(*), coalesce(sum(length(raw)), 0) {where}"
                ).fetchone()
                self._db.execute(f"DELETE {where}")
            self._note(-count, -size)
        return int(count)

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def _make_room(self) -> None:
        """Gas analyses go last, as there are few and each matters."""
        for is_gas in (False, True):
            excess_bytes, through_id = self._bytes - self._limit_bytes * 0.98, 0
            if self._bytes <= self._limit_bytes:
                break
            with self._lock:
                rows = self._db.execute(
                    "SELECT id, length(raw) FROM events WHERE is_gas = ? ORDER BY id", [is_gas]
                )
                while excess_bytes > 0 and (row := rows.fetchone()):
                    through_id, excess_bytes = row[0], excess_bytes - row[1]
                rows.close()
            self._status.count("events_lost", self.remove(through_id, is_gas))
        self._status.set_problem(
            "The buffer", "it is full, so its oldest events are dropped. Raise --buffer-mb."
        )

    def _note(self, events: int, size_bytes: int) -> None:
        self.events, self._bytes = self.events + events, self._bytes + size_bytes
        self._status.count("events_waiting", events)
        self._status.count("buffer_bytes", size_bytes)
        if not self.events:
            self._status.set_problem("The buffer", None)
