"""The command behind `make chaos`, with a few faults."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.services import program, wait_until

pytestmark = pytest.mark.services


@pytest.fixture
def chaos(tmp_path):
    for name in ("java", "redis-server", "redis-sentinel"):
        program(name)
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", "tests.chaos", "--verbose", *arguments]
        options = {"cwd": Path(__file__).parents[2], "env": os.environ | {"TMPDIR": str(tmp_path)}}
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.terminate()


def processes_in(folder):
    """Each server runs in a folder of its own."""
    return [cwd for cwd in Path("/proc").glob("[0-9]*/cwd") if _target(cwd).startswith(str(folder))]


def _target(link):
    try:
        return str(link.readlink())
    except OSError:
        return ""


@pytest.mark.timeout(900)
def test_a_few_mixed_faults_lose_and_hide_nothing(chaos, tmp_path):
    # A worker freezes and one is killed, a broker is killed, Redis goes back, and the webhook loses replies.
    process = chaos("--faults", "5", "--seed", "45")
    output, _ = process.communicate()

    assert process.returncode == 0, output
    assert output.count("is followed by progress") == 5
    assert "Redis went back" in output and "Repeats dropped by the webhook: 0" not in output
    assert int(re.search(r"calls for: (\d+)", output)[1]) >= 5
    assert not list(tmp_path.iterdir()) and not processes_in(tmp_path)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_run_that_is_cut_short_leaves_no_server_running(chaos, tmp_path, ending):
    process = chaos()
    wait_until(lambda: len(processes_in(tmp_path)) >= 2, what="servers to start")

    process.send_signal(ending)

    assert process.wait(60) != 0
    wait_until(lambda: not processes_in(tmp_path), what="the servers to end")
