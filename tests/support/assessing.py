"""Events in, results out."""

import os
import subprocess
import sys

from gridvigil.studies.python.functions import assess
from gridvigil.studies.python.inputs import InputReader
from tests.support.forking import run_forked

__all__ = ["COMMAND", "assess", "fleet_from", "gridvigil"]

COMMAND = [sys.executable, "-m", "gridvigil"]


def fleet_from(events, as_of=None, profile=None):
    return InputReader(events).fleet(as_of, profile)


def gridvigil(*arguments, env=None, **options):
    """Runs the real command, and returns its exit status and output."""
    if not env:
        return run_forked(arguments, **options)
    # Python and the libraries read some variables only as they start.
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | env, **options)
