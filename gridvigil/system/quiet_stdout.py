"""Keeps what a C library prints out of standard output, which holds a command's result."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_STDOUT = 1


@contextmanager
def quiet_stdout() -> Iterator[None]:
    """For the whole process, so no other thread may write its result meanwhile."""
    flush_c_streams, kept = ctypes.CDLL(None).fflush, os.dup(_STDOUT)
    flush_c_streams(None)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), _STDOUT)
        yield
    finally:
        flush_c_streams(None)
        os.dup2(kept, _STDOUT)
        os.close(kept)
