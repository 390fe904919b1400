"""Writes a file whole or not at all, so that a full disk or a crash leaves the earlier one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_write(path: Path, private: bool = False) -> Iterator[BinaryIO]:
    """Writes to a temporary file, which then replaces `path`. Only the owner can read a `private` file."""
    if path.exists() and not (path.is_file() and os.access(path.resolve().parent, os.W_OK)):
        # Write directly to a pipe, a device, or a file in a folder where we cannot create another.
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    temporary = path.with_name(f".gridvigil-{os.urandom(6).hex()}.part")
    try:
        temporary.touch(0o600 if private else 0o666, exist_ok=False)
        with temporary.open("wb") as file:
            if path.exists() and not private:
                temporary.chmod(path.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
