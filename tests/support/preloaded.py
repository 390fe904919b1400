"""What the fork server does once, so that no forked command has to. Importing this does it."""

import openpyxl  # noqa: F401
import scipy.optimize  # noqa: F401

import gridvigil.app

gridvigil.assess([{"asset": "T1", "kind": "asset", "time": "2024-01-01", "type": "transformer"}])
