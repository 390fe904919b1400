"""What the fork server does once, so that no forked command has to. Importing this does it."""

import openpyxl  # noqa: F401
import scipy.optimize  # noqa: F401

import gridvigil.app
from gridvigil.cli.commands import COMMANDS, load_command

for name in COMMANDS:
    load_command(name)

gridvigil.assess([{"asset": "T1", "kind": "asset", "time": "2024-01-01", "type": "transformer"}])
