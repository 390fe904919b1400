"""A data directory, with its lock, its socket and its server."""

import fcntl
import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote

import redis

from gridvigil.streams.store.server.embedded.disk_space import full_disk_message, is_nearly_full
from gridvigil.streams.store.server.embedded.program import EmbeddedStoreError, program_for
from gridvigil.streams.store.server.embedded.supervisor import STOP_TIMEOUT_S, ServerSupervisor, send_command
from gridvigil.streams.store.server.errors import explained_by, is_short_of_replicas
from gridvigil.system.full_disk import explain_full, is_full

_LONGEST_SOCKET_PATH = 100  # sun_path holds 104 bytes on macOS and 108 on Linux.


@contextmanager
def embedded_valkey(data_dir: Path | None = None) -> Iterator[str]:
    """Run a server and give its URL. Every write reaches the disk in `data_dir` before its reply.

    With no directory nothing is persisted. A server that dies is started again at the same URL.
    """
    with ExitStack() as stack:
        try:
            directory = data_dir or Path(
                stack.enter_context(tempfile.TemporaryDirectory(prefix="gridvigil-"))
            )
            directory = directory.resolve()
            directory.mkdir(mode=0o700, parents=True, exist_ok=True)
            directory.chmod(0o700)
            stack.enter_context(_locked(directory))
            socket_path = stack.enter_context(_socket_path(directory))
            program = program_for(directory, persistent=data_dir is not None)
        except OSError as error:
            if is_full(error):
                raise EmbeddedStoreError(
                    full_disk_message(data_dir) if data_dir else explain_full(error)
                ) from error
            raise EmbeddedStoreError(
                f"Cannot keep data in {error.filename or data_dir}: {error.strerror}. "
                "Pass --data-dir a folder of your own."
            ) from error
        _stop_orphan(socket_path)
        supervisor = ServerSupervisor(program.path, directory, socket_path, persistent=data_dir is not None)
        stack.callback(supervisor.stop)
        supervisor.start()
        stack.enter_context(_explaining_full_disk(directory, supervisor.is_disk_full))
        yield f"unix://{quote(str(socket_path))}"


@contextmanager
def shared_valkey(data_dir: Path) -> Iterator[str]:
    """The server that another process of this user is running on `data_dir`, or else one of our own."""
    directory = data_dir.resolve()
    path = _socket_of(directory)
    try:
        ours = path.lstat().st_uid == directory.stat().st_uid
    except OSError:
        ours = False
    if ours and send_command(path, b"PING"):
        with _explaining_full_disk(directory, lambda: is_nearly_full(directory)):
            yield f"unix://{quote(str(path))}"
    else:
        with embedded_valkey(data_dir) as url:
            yield url


def _explaining_full_disk(directory: Path, is_disk_full: Callable[[], bool]) -> AbstractContextManager[None]:
    """Names a full disk as the cause. To a client it looks like a dead server, or too few replicas."""

    def explain(error: redis.RedisError) -> str | None:
        refused = is_short_of_replicas(error) or "MISCONF" in str(error)
        full = refused or (isinstance(error, redis.ConnectionError) and is_disk_full())
        return full_disk_message(directory) if full else None

    return explained_by(explain)


def _socket_of(directory: Path) -> Path:
    path = directory / "valkey.sock"
    if len(bytes(path)) <= _LONGEST_SOCKET_PATH:
        return path
    return Path("/tmp") / f"gridvigil-{hashlib.sha256(bytes(directory)).hexdigest()[:24]}" / path.name


@contextmanager
def _locked(directory: Path) -> Iterator[None]:
    # The lock is on the folder itself, so there is no lock file to go stale.
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise EmbeddedStoreError(
                f"{directory} is in use by another gridvigil process. Stop it, or pass another --data-dir."
            ) from None
        yield
    finally:
        os.close(descriptor)


@contextmanager
def _socket_path(directory: Path) -> Iterator[Path]:
    """The path is the same at each start, so that an orphaned server can be found. Its folder is private."""
    with ExitStack() as stack:
        path = _socket_of(directory)
        if (folder := path.parent) != directory:
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            if found.st_uid != os.getuid() or found.st_mode & 0o077:
                raise EmbeddedStoreError(f"{folder} is open to another user. Remove it and start again.")
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
        stack.callback(path.unlink, missing_ok=True)
        yield path


def _stop_orphan(socket_path: Path) -> None:
    """We hold the lock, so a server that answers has outlived its parent, as it can outside Linux."""
    deadline = time.monotonic() + STOP_TIMEOUT_S
    while send_command(socket_path, b"SHUTDOWN NOSAVE") is not None:
        if time.monotonic() > deadline:
            raise EmbeddedStoreError(f"An earlier server on {socket_path} will not stop. End it first.")
        time.sleep(0.05)
