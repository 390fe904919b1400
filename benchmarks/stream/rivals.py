"""Runs the usual Faust agent on a backlog."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# It is measured over this long, and not to the end of the backlog.
_LONGEST_S = 15


def usual_faust_rate(backlog, redis):
    command = [
        sys.executable,
        "-m",
        "benchmarks.stream.usual_faust",
        backlog.kafka.hosts,
        backlog.topic,
        redis.url,
    ]
    with tempfile.TemporaryDirectory() as folder, (counts := Path(folder, "counts")).open("w") as output:
        rival = subprocess.Popen(
            command, cwd=folder, stdout=output, env=os.environ | {"PYTHONPATH": str(ROOT)}
        )

        def taken():
            if rival.poll() is not None:
                raise RuntimeError(f"the usual Faust agent stopped with status {rival.returncode}")
            return int(re.findall(r"^(\d+)\n", "0\n" + counts.read_text(), re.MULTILINE)[-1])

        try:
            return backlog.rate(taken, _LONGEST_S)
        finally:
            rival.kill()
            rival.wait()
