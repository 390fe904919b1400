"""Sets gridvigil's clock, in this process and in those that it starts."""

import os
import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from gridvigil.models.ages import DAY_S
from gridvigil.system import clock

SHIFT_FOLDER = Path(__file__).with_name("clock_shift")


def shifted_clock():
    """The clock that the environment asks for."""
    shift_s = float(os.environ.get("TEST_CLOCK_SHIFT_S", 0))
    return clock.using(lambda: time.time() + shift_s)


@contextmanager
def clock_at_noon():
    """Sets it back to the last noon, from where it runs on.

    Ages change at midnight UTC, and a live fleet follows over the next hour. A test that ran across
    midnight would find it different from what `assess` gives.
    """
    shift_s = -((time.time() - DAY_S / 2) % DAY_S)
    path = os.pathsep.join(filter(None, [str(SHIFT_FOLDER), os.environ.get("PYTHONPATH")]))
    with mock.patch.dict(os.environ, TEST_CLOCK_SHIFT_S=str(shift_s), PYTHONPATH=path), shifted_clock():
        yield
