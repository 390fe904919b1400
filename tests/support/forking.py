"""Runs the command in a real process, forked from one that has already done the imports.

That saves a second or two each time. Kafka workers, and in CI the manual's examples, start the usual way.
"""

import atexit
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import chdir
from multiprocessing import get_context
from pathlib import Path

from gridvigil.cli.main import main
from tests.support.clocks import shifted_clock

_context = get_context("forkserver")
_context.set_forkserver_preload([__name__, "tests.support.preloaded"])


class ForkedCommand:
    """As much of `subprocess.Popen` as the tests use. Output is appended to the files named."""

    def __init__(self, arguments, cwd, stdout, stderr):
        self.args = ["gridvigil", *map(str, arguments)]
        given = self.args, dict(os.environ), Path(cwd).resolve(), stdout, stderr
        self._process = _context.Process(target=_run, args=given, daemon=True)
        # The first call starts the server, which finds these modules from its working folder.
        with chdir(Path(__file__).parents[2]):
            self._process.start()
        self.pid = self._process.pid

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.returncode is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def run_forked(arguments, cwd=".", timeout=None):
    with tempfile.TemporaryDirectory() as folder:
        outputs = Path(folder, "stdout"), Path(folder, "stderr")
        process = ForkedCommand(arguments, cwd, *outputs)
        try:
            status = process.wait(timeout)
        finally:
            process.kill()
        return subprocess.CompletedProcess(process.args, status, *(path.read_text() for path in outputs))


def _run(argv, environment, cwd, stdout, stderr):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    sys.argv, tempfile.tempdir = argv, None
    for descriptor, path in ((1, stdout), (2, stderr)):
        with path.open("ab") as file:
            os.dup2(file.fileno(), descriptor)
    try:
        with shifted_clock():
            main()
    finally:
        # multiprocessing leaves without calling these.
        atexit._run_exitfuncs()
