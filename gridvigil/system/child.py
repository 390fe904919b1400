"""How the service starts one of its own modules as a process, with a pipe each way."""

import os
import subprocess
import sys
from typing import Any


def child_command(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def child_options() -> dict[str, Any]:
    return {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "env": os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        # A separate group keeps Ctrl-C from the child. A separate session would too, but Linux schedules
        # sessions equally, which would undo the child's low priority.
        "process_group": 0,
    }
