"""Knows a full disk or a spent quota by its errors."""

import errno
import os
import sqlite3
import tempfile

_NUMBERS = (errno.ENOSPC, errno.EDQUOT)


def is_full(error: BaseException) -> bool:
    if isinstance(error, sqlite3.Error):
        return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
    if not isinstance(error, OSError):
        return False
    # Python tries a write in each folder that might serve, and hides why they all failed.
    return error.errno in _NUMBERS or str(error.strerror).startswith("No usable temporary directory")


def says_full(text: str) -> bool:
    """For another program's message."""
    return any(os.strerror(number) in text for number in _NUMBERS)


def explain_full(error: BaseException) -> str:
    """For an error that the code which wrote did not put in its own words."""
    if isinstance(error, OSError) and error.errno not in _NUMBERS:
        return "every disk for temporary files is full or read-only: make room, or set TMPDIR"
    if isinstance(error, OSError) and error.filename:
        return f"the disk that holds {error.filename} is full: make room on it"
    folder = tempfile.tempdir or os.environ.get("TMPDIR", "/tmp")
    return f"a disk is full: make room for the output, and for temporary files in {folder}"
