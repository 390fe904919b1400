"""Recognises the errors of a full disk or an exceeded quota."""

import errno
import os
import sqlite3
import tempfile

_ERRNOS = (errno.ENOSPC, errno.EDQUOT)


def is_full(error: BaseException) -> bool:
    if isinstance(error, sqlite3.Error):
        return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
    if not isinstance(error, OSError):
        return False
    # `tempfile` tries a write in each possible folder, and hides why they all failed.
    return error.errno in _ERRNOS or str(error.strerror).startswith("No usable temporary directory")


def mentions_full_disk(text: str) -> bool:
    """Whether another program's message blames a full disk."""
    return any(os.strerror(number) in text for number in _ERRNOS)


def explain_full(error: BaseException) -> str:
    """The message for a full-disk error that reached the top without a message of our own."""
    if isinstance(error, OSError) and error.errno not in _ERRNOS:
        return "every disk for temporary files is full or read-only: make room, or set TMPDIR"
    if isinstance(error, OSError) and error.filename:
        return f"the disk that holds {error.filename} is full: make room on it"
    folder = tempfile.tempdir or os.environ.get("TMPDIR", "/tmp")
    return f"a disk is full: make room for the output, and for temporary files in {folder}"
