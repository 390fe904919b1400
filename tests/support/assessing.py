"""Events in, results out."""

import os
import subprocess
import sys

from gridvigil.studies.assess import assess, fleet_from

__all__ = ["COMMAND", "assess", "fleet_from", "gridvigil"]

COMMAND = [sys.executable, "-m", "gridvigil"]


def gridvigil(*arguments, env=None, **options):
    """Runs the real command, and returns its exit status and output."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        **options,
    )
