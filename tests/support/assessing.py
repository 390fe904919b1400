"""Events in, results out."""

import os
import subprocess
import sys

from gridvigil.studies.assess import assess, fleet_from
from tests.support.forking import run_forked

__all__ = ["COMMAND", "assess", "fleet_from", "gridvigil"]

COMMAND = [sys.executable, "-m", "gridvigil"]


def gridvigil(*arguments, env=None, **options):
    """Runs the real command, and returns its exit status and output."""
    if not env:
        return run_forked(arguments, **options)
    # Python and the libraries read some variables only as they start.
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | env, **options)
