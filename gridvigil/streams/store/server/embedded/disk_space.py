"""Whether the disk under a data directory is full."""

import os
import tempfile
from pathlib import Path

from gridvigil.system.full_disk import is_full

# Writes are refused below this much free space. On a full disk the server would exit and have to reload.
_MIN_FREE_BYTES = 4 << 20


def full_disk_message(directory: Path) -> str:
    return f"the disk that holds {directory} is full: make room on it"


def is_nearly_full(directory: Path) -> bool:
    try:
        disk = os.statvfs(directory)
    except OSError:
        return False
    free_blocks = disk.f_bavail if os.geteuid() else disk.f_bfree
    # Some network file systems report no size at all.
    return disk.f_blocks > 0 and free_blocks * disk.f_frsize < _MIN_FREE_BYTES


def refuses_writes(directory: Path) -> bool:
    """Tries a write, because a quota does not show in the free space."""
    try:
        with tempfile.TemporaryFile(dir=directory) as trial:
            trial.write(os.urandom(_MIN_FREE_BYTES))  # A disk may compress zeros away.
            trial.flush()
            os.fsync(trial.fileno())
    except OSError as error:
        return is_full(error)
    return False
