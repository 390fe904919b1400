"""Runs a function so that no process that it starts outlives it, however either side ends."""

import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing import get_context, parent_process


def run_in_own_group(function, *arguments):
    """Whether `function` returned a true value. It runs in a child that leads a new process group."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    child = get_context("spawn").Process(target=_lead_group, args=(function, arguments))
    child.start()
    try:
        child.join()
    finally:
        try:
            child.terminate()
            child.join(10)  # Time to report, and to keep its logs.
        finally:
            child.kill()
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
    return child.exitcode == 0


def _lead_group(function, arguments):
    os.setsid()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    threading.Thread(target=_end_group_with_parent, daemon=True).start()
    sys.exit(0 if function(*arguments) else 1)


def _end_group_with_parent():
    parent_process().join()
    os.killpg(0, signal.SIGKILL)
