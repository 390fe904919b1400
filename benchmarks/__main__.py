"""Runs the benchmarks on real Kafka and Redis, one after another. Use a machine that is otherwise idle.

python -m benchmarks [stream] [release_1] [state] [forecast] [files] [heat] [modbus]
    [--assets N] [--rounds N] [--soak-minutes N]
"""

import argparse
import os
import platform
import subprocess
import sys

from benchmarks.stream import measures
from tests.support.services import Kafka

PARTS = ("stream", "release_1", "state", "forecast", "files", "heat", "modbus")


def show(rows):
    for what, figure in rows:
        print(f"{what:<80} {figure}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--assets", type=int, default=100_000, help="at least 10,000")
    parser.add_argument("--rounds", type=int, default=3, help="of the comparisons of speed")
    parser.add_argument("--soak-minutes", type=float, default=20)
    arguments = parser.parse_args()
    if strays := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(strays)}")
    parts = arguments.parts or PARTS
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}", flush=True)
    if "stream" in parts:
        with Kafka(heap_mb=1024, quick_start=False) as kafka:
            show(measures.stream(kafka, arguments.assets, arguments.rounds, arguments.soak_minutes))
    if "state" in parts:
        show(measures.ten_years_in_redis())
    if "forecast" in parts:
        subprocess.run(
            [sys.executable, "-m", "benchmarks.forecast", str(arguments.assets), "--plan"], check=True
        )
    if "files" in parts:
        subprocess.run(
            [sys.executable, "-m", "benchmarks.files", "--rows", str(10 * arguments.assets)], check=True
        )
    for part in ("release_1", "heat", "modbus"):
        if part in parts:
            subprocess.run([sys.executable, "-m", f"benchmarks.{part}"], check=True)


if __name__ == "__main__":
    main()
