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
from typing import IO

from gridvigil.streams.store.server.embedded.program import EmbeddedStoreError
from gridvigil.streams.store.server.embedded.room import full_disk_message, is_short_of_room, refuses_writes
from gridvigil.system.full_disk import says_full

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

# A server that wants a replica refuses every write. Expiry still writes, and under `always` a write that
# fails ends the server. Each step waits for the one before, so no write is acknowledged without a sync.
_REFUSE_WRITES = (b"CONFIG SET min-replicas-to-write 1", b"CONFIG SET appendfsync no")
_TAKE_WRITES = (b"CONFIG SET appendfsync always", b"CONFIG SET min-replicas-to-write 0")


def ask(socket_path: Path, command: bytes) -> bytes | None:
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


class Server:
    """One thread starts and restarts the process: Linux ties the death signal to the starting thread."""

    def __init__(self, program: str, directory: Path, socket_path: Path, *, persistent: bool) -> None:
        self._program, self._directory, self._socket_path = program, directory, socket_path
        self._persistent = persistent
        self._full = persistent and is_short_of_room(directory)
        self._output: _Output | None = None
        self._stopping = threading.Event()
        self._settled = threading.Event()
        self._failure: str | None = None
        self._thread = threading.Thread(target=self._supervise, name="embedded-valkey", daemon=True)

    def start(self) -> None:
        self._thread.start()
        self._settled.wait()
        if self._failure is not None:
            reason = full_disk_message(self._directory) if _blames_the_disk(self._failure) else self._failure
            raise EmbeddedStoreError(f"The store in {self._directory} did not open: {reason}")

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def is_out_of_room(self) -> bool:
        """A client learns of the server's death before the supervising thread does."""
        return self._full or (self._output is not None and _blames_the_disk(self._output.last_words()))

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
                reason = self._run()
            except OSError as error:
                reason = str(error)
            if not self._settled.is_set():
                self._failure = reason
                self._settled.set()
                return
            if self._stopping.is_set():
                return
            log.error("The embedded store stopped, and is being started again: %s", reason)
            if self._stopping.wait(0.5):
                return

    def _run(self) -> str:
        """Run the server until it dies or is no longer wanted, and return its last words."""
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
        self._output = output = _Output(process.stdout)
        refusing: bool | None = self._full
        looked_s = time.monotonic()
        while process.poll() is None and not self._stopping.wait(0.2 if self._settled.is_set() else 0.01):
            output.last_words()  # Or the pipe would fill.
            if not self._settled.is_set():
                if (ask(self._socket_path, b"PING") or b"").startswith((b"+PONG", b"-MISCONF")):
                    self._settled.set()
            elif self._persistent and time.monotonic() > looked_s + 1:
                refusing, looked_s = self._follow_the_disk(refusing), time.monotonic()
        process.terminate()
        try:
            process.wait(STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        last_words = output.close()
        self._full = self._full or (self._persistent and _blames_the_disk(last_words))
        return f"exit status {process.returncode}. {last_words}"

    def _follow_the_disk(self, refusing: bool | None) -> bool | None:
        """Whether the server now refuses writes. None if it did not take a step, which is tried again."""
        self._full = is_short_of_room(self._directory) or (self._full and refuses_writes(self._directory))
        if refusing == self._full:
            return refusing
        steps = _REFUSE_WRITES if self._full else _TAKE_WRITES
        return self._full if all(ask(self._socket_path, step) == b"+OK\r\n" for step in steps) else None


def _blames_the_disk(last_words: str) -> bool:
    """The server gives no reason for a write that fitted only in part."""
    return says_full(last_words) or "Short write while writing to the AOF" in last_words


class _Output:
    """The end of what the server has printed. It comes by a pipe, as a file might be on the full disk."""

    def __init__(self, pipe: IO[bytes]) -> None:
        os.set_blocking(pipe.fileno(), False)
        self._pipe, self._end, self._lock = pipe, b"", threading.Lock()

    def last_words(self) -> str:
        with self._lock, suppress(BlockingIOError):
            while not self._pipe.closed and (more := os.read(self._pipe.fileno(), 65536)):
                self._end = (self._end + more)[-_KEPT_OUTPUT_BYTES:]
        return " ".join(self._end.decode(errors="replace").splitlines()[-3:])

    def close(self) -> str:
        last_words = self.last_words()
        with self._lock:
            self._pipe.close()
        return last_words
