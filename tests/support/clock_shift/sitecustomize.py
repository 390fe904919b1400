"""Python imports this at start, in each process that a test starts while the clock is set to noon."""

import os
import time

_shift_s, _real_time = float(os.environ.get("TEST_CLOCK_SHIFT_S", 0)), time.time


def _now_s():
    return _real_time() + _shift_s


try:
    from gridvigil.system import clock
except ImportError:
    # Release 1 has no clock to replace.
    time.time = _now_s
else:
    # Kept, as the clock is put back if this is collected.
    _shifted = clock.using(_now_s)
    _shifted.__enter__()
