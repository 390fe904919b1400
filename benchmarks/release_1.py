"""Times this version and release 1 side by side, each as the real command. It needs the git history.

python -m benchmarks.release_1 [start] [files] [tick] [--assets N] [--rounds N] [--events FILE]...
"""

import argparse
import compileall
import os
import random
import subprocess
import sys
import time
import uuid
from functools import partial
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from benchmarks.stream import fleet
from benchmarks.stream.rig import durable_redis, seconds_to_tick, spread
from gridvigil.models.ages import DAY_S, YEAR_S
from tests.support.manual import ROOT
from tests.support.releases import FORMAT_1, Release
from tests.support.services import Kafka

PARTS = "start", "files", "tick"


def compare(what, measure, releases, rounds):
    """`measure` gives a release's seconds. The ratio is taken within each round."""
    old, new = zip(*([measure(release) for release in releases] for _ in range(rounds)), strict=True)
    ratios = [before / after for before, after in zip(old, new, strict=True)]
    figures = f"{spread(new, '{:.2f}')} s against {spread(old, '{:.2f}')} s: {spread(ratios, '{:.1f}x')}"
    print(f"{what:<56} {figures}", flush=True)


def command_s(arguments, release):
    start_s = time.perf_counter()
    subprocess.run([*release.command, *map(str, arguments)], capture_output=True, check=True)
    return time.perf_counter() - start_s


def post(node, events):
    for start in range(0, len(events), 2000):
        node.http.post("/api/v1/events", content=b"\n".join(events[start : start + 2000])).raise_for_status()


def service_s(events, release):
    """A single node replies once it has processed and stored the events."""
    with release.node() as node:
        node.wait_ready()
        start_s = time.perf_counter()
        post(node, events)
        return time.perf_counter() - start_s


def histories(now_s, assets):
    """By what they are: the events of some transformers, asset by asset."""
    daily, lab, noise = [], [], random.Random(1)
    with_gas = (each for each in count(0, 10) if fleet.feed_of(each).kind == "dga")
    for place, number in enumerate(islice(with_gas, 4 * assets)):
        registration = fleet.registration(number, now_s - 21 * YEAR_S, now_s)
        if place < assets:
            daily += registration, *fleet.daily_history(number, now_s, 1095)
        lab.append(registration)
        for year in range(20, 0, -1):
            lab += fleet.lab_samples(number, round(now_s - (year + noise.uniform(-0.1, 0.1)) * YEAR_S), noise)
    return {"daily readings": daily, "lab samples": lab}


def tick_s(kafka, size, release):
    """Loads a fleet two days ago, and times a worker until it has ticked and published every asset."""
    then_s, events = time.time() - 2 * DAY_S, []
    for number in range(size):
        events += fleet.registration(number, then_s - YEAR_S, then_s), *fleet.short_past(number, then_s)
    with durable_redis() as redis:
        with (
            mock.patch.dict(os.environ, TEST_CLOCK_SHIFT_S=str(-2 * DAY_S)),
            release.node("--redis", redis.url) as node,
        ):
            post(node.wait_ready(), events)
            seconds_to_tick(redis.client(), time.time() - 2 * DAY_S + 5)
        with release.node(
            "--kafka", kafka.hosts, "--redis", redis.url, "--topic-prefix", uuid.uuid4().hex
        ) as worker:
            worker.wait_ready()
            ticked_s, published_s = seconds_to_tick(redis.client(), time.time() - 600)
    print(f"Ticked in {ticked_s:.1f} s, and published in {published_s:.1f} s", file=sys.stderr)
    return published_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--assets", type=int, default=10_000, help="for the tick")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--events", type=Path, action="append", help="JSON Lines, in place of made-up histories"
    )
    given = parser.parse_args()
    parts = given.parts or PARTS
    with TemporaryDirectory() as folder:
        releases = Release(FORMAT_1, folder), Release(None, ROOT)
        for each in (folder, ROOT):
            compileall.compile_dir(Path(each, "gridvigil"), quiet=1)
        for flag in ("--version", "--help") if "start" in parts else ():
            compare(flag, partial(command_s, [flag]), releases, 3 * given.rounds)
        if "files" in parts:
            own = {path.name: path.read_bytes().splitlines() for path in given.events or ()}
            for name, events in (own or histories(time.time(), 50)).items():
                (path := Path(folder, "events.jsonl")).write_bytes(b"\n".join(events))
                what = f"{len(events):,} events, {name}, through"
                compare(f"{what} assess", partial(command_s, ["assess", path]), releases, given.rounds)
                compare(f"{what} the service", partial(service_s, events), releases, given.rounds)
        if "tick" in parts:
            with Kafka(heap_mb=1024, quick_start=False) as kafka:
                what = f"Ticking and publishing {given.assets:,} assets"
                compare(what, partial(tick_s, kafka, given.assets), releases, 1)


if __name__ == "__main__":
    main()
