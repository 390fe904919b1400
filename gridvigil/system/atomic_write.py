"""Writes a file whole or not at all, so that a full disk or a crash leaves the earlier one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def replacing(path: Path, private: bool = False) -> Iterator[BinaryIO]:
    """What is written takes the file's place once it is on disk. Only its owner can read a `private` one."""
    if path.exists() and not (path.is_file() and os.access(path.resolve().parent, os.W_OK)):
        # A pipe, a device, or a file in a folder that has no place for a draft.
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    draft = path.with_name(f".gridvigil-{os.urandom(6).hex()}.part")
    try:
        draft.touch(0o600 if private else 0o666, exist_ok=False)
        with draft.open("wb") as file:
            if path.exists() and not private:
                draft.chmod(path.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
