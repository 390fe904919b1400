"""Keeps the server's process running, and stops it taking writes while its disk is full."""

import logging
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from gridvigil.streams.store.server.embedded.disk_space import (
    full_disk_message,
    is_nearly_full,
    refuses_writes,
)
from gridvigil.streams.store.server.embedded.program import EmbeddedStoreError
from gridvigil.system.full_disk import is_full, mentions_full_disk

log = logging.getLogger(__name__)

STOP_TIMEOUT_S = 30
_KEPT_OUTPUT_BYTES = 4096

# Asks Linux for SIGKILL when the parent dies, then becomes the server. It is a program of its own because
# code run between fork and exec can deadlock in a process that has threads.
_DIE_WITH_PARENT = """
import ctypes, os, sys
PR_SET_PDEATHSIG, SIGKILL = 1, 9
ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, SIGKILL)
if os.getppid() == int(sys.argv[1]):
    os.execv(sys.argv[2], sys.argv[2:])
"""

# Requiring a replica makes the server refuse every client's write. Key expiry still writes, and under
# `appendfsync always` a failed write ends the server, so that is turned off too. The order of the commands
# ensures that no write is acknowledged without a sync.
_REFUSE_WRITES = (b"CONFIG SET min-replicas-to-write 1", b"CONFIG SET appendfsync no")
_ACCEPT_WRITES = (b"CONFIG SET appendfsync always", b"CONFIG SET min-replicas-to-write 0")


def send_command(socket_path: Path, command: bytes) -> bytes | None:
    """The start of the reply: empty if the server hung up, and None if there is no server."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(STOP_TIMEOUT_S)
        try:
            connection.connect(str(socket_path))
        except OSError:
            return None
        with suppress(OSError):
            connection.sendall(command + b"\r\n")
            return connection.recv(256)
        return b""


class _Exit(NamedTuple):
    """Why the server stopped, or could not be started."""

    reason: str
    disk_full: bool


class ServerSupervisor:
    """One thread starts and restarts the process: Linux ties the death signal to the starting thread."""

    def __init__(self, program: str, directory: Path, socket_path: Path, *, persistent: bool) -> None:
        self._program, self._directory, self._socket_path = program, directory, socket_path
        self._persistent = persistent
        self._full = persistent and is_nearly_full(directory)
        self._output: _OutputTail | None = None
        self._stopping = threading.Event()
        self._start_finished = threading.Event()
        self._failure: _Exit | None = None
        self._thread = threading.Thread(target=self._supervise, name="embedded-valkey", daemon=True)

    def start(self) -> None:
        self._thread.start()
        self._start_finished.wait()
        if self._failure is not None:
            reason = full_disk_message(self._directory) if self._failure.disk_full else self._failure.reason
            raise EmbeddedStoreError(f"The store in {self._directory} did not open: {reason}")

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def is_disk_full(self) -> bool:
        """Also reads the server's output, as a client can see it die before the supervising thread does."""
        return self._full or (self._output is not None and _reports_full_disk(self._output.last_lines()))

    def _command(self) -> list[str]:
        options = {
            "port": "0",
            "unixsocket": str(self._socket_path),
            "unixsocketperm": "600",
            "save": "",
            "appendonly": "yes" if self._persistent else "no",
            "appendfsync": "no" if self._full else "always",
            "min-replicas-to-write": "1" if self._full else "0",
            "aof-load-truncated": "yes",
            "maxmemory-policy": "noeviction",
            "loglevel": "warning",
        }
        command = [self._program, *(word for name, value in options.items() for word in (f"--{name}", value))]
        if sys.platform == "linux":
            command[:0] = [sys.executable, "-I", "-S", "-c", _DIE_WITH_PARENT, str(os.getpid())]
        return command

    def _supervise(self) -> None:
        while True:
            try:
                ended = self._run()
            except OSError as error:
                ended = _Exit(str(error), is_full(error))
            if not self._start_finished.is_set():
                self._failure = ended
                self._start_finished.set()
                return
            if self._stopping.is_set():
                return
            log.error("The embedded store stopped, and is being started again: %s", ended.reason)
            if self._stopping.wait(0.5):
                return

    def _run(self) -> _Exit:
        """Runs the server until it dies or is stopped."""
        process = subprocess.Popen(
            self._command(),
            cwd=self._directory,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            umask=0o077,
            start_new_session=True,  # Ctrl-C must not reach it before our last write has.
        )
        assert process.stdout
        self._output = output = _OutputTail(process.stdout)
        refusing: bool | None = self._full
        checked_s = time.monotonic()
        while process.poll() is None and not self._stopping.wait(
            0.2 if self._start_finished.is_set() else 0.01
        ):
            output.last_lines()  # Or the pipe would fill.
            if not self._start_finished.is_set():
                if (send_command(self._socket_path, b"PING") or b"").startswith((b"+PONG", b"-MISCONF")):
                    self._start_finished.set()
            elif self._persistent and time.monotonic() > checked_s + 1:
                refusing, checked_s = self._refuse_writes_if_full(refusing), time.monotonic()
        process.terminate()
        try:
            process.wait(STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        last_lines = output.close()
        ended = _Exit(f"exit status {process.returncode}. {last_lines}", _reports_full_disk(last_lines))
        self._full = self._full or (self._persistent and ended.disk_full)
        return ended

    def _refuse_writes_if_full(self, refusing: bool | None) -> bool | None:
        """Returns whether the server now refuses writes. None if a command failed, so must be tried again."""
        self._full = is_nearly_full(self._directory) or (self._full and refuses_writes(self._directory))
        if refusing == self._full:
            return refusing
        steps = _REFUSE_WRITES if self._full else _ACCEPT_WRITES
        return (
            self._full if all(send_command(self._socket_path, step) == b"+OK\r\n" for step in steps) else None
        )


def _reports_full_disk(last_lines: str) -> bool:
    """The server gives no reason for a write that fitted only in part."""
    return mentions_full_disk(last_lines) or "Short write while writing to the AOF" in last_lines


class _OutputTail:
    """The end of what the server has printed. It comes by a pipe, as a file might be on the full disk."""

    def __init__(self, pipe: IO[bytes]) -> None:
        os.set_blocking(pipe.fileno(), False)
        self._pipe, self._tail, self._lock = pipe, b"", threading.Lock()

    def last_lines(self) -> str:
        with self._lock, suppress(BlockingIOError):
            while not self._pipe.closed and (more := os.read(self._pipe.fileno(), 65536)):
                self._tail = (self._tail + more)[-_KEPT_OUTPUT_BYTES:]
        return " ".join(self._tail.decode(errors="replace").splitlines()[-3:])

    def close(self) -> str:
        last_lines = self.last_lines()
        with self._lock:
            self._pipe.close()
        return last_lines
