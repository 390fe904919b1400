"""Seeded, mixed faults under load on three brokers, Redis with Sentinel, and two workers."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from tests.chaos.process_group import run_in_own_group
from tests.chaos.run import run


def main():
    parser = argparse.ArgumentParser(prog="make chaos", description=__doc__)
    parser.add_argument("--faults", type=int, default=20, help="how many (default: 20)")
    parser.add_argument("--seed", type=int, default=1, help="chooses the faults and the traffic (default: 1)")
    parser.add_argument("--verbose", action="store_true", help="print the schedule as it goes")
    options = parser.parse_args()
    if options.faults < 0:
        parser.error("--faults must be 0 or more")
    folder, passed = Path(tempfile.mkdtemp(prefix=f"gridvigil-chaos-{options.seed}-")), False
    (servers := folder / "servers").mkdir()
    try:
        passed = run_in_own_group(run, options.seed, options.faults, options.verbose, folder, servers)
    finally:
        shutil.rmtree(folder if passed else servers, ignore_errors=True)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
