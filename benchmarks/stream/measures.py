"""Each function yields (what was measured, the figure in words)."""

import math
import random
import re
import statistics
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil

from benchmarks import console
from benchmarks.stream import rivals
from benchmarks.stream.fleet import name_of, reading
from benchmarks.stream.rig import Backlog, Fleet, durable_redis
from benchmarks.stream.traffic import Traffic
from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import HOUR_S, YEAR_S
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import RedisSettings, connect
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.engine import Engine
from tests.support.running import Node
from tests.support.services import Redis, wait_until

# Three days, so that the work done once a day for each feed is counted.
HOURS = 72


@contextmanager
def _working(fleet, backlog):
    """A worker that has taken the backlog, with its rate and its Redis."""
    with fleet.copy() as redis, Node.worker(backlog.kafka, redis, backlog.prefix) as worker:
        client = redis.client()
        yield worker, backlog.rate(lambda: _taken(client)), client


def _taken(client):
    return int(client.hget(keys.META, "events_processed") or 0)


def _resident_mb(worker):
    return psutil.Process(worker.process.pid).memory_info().rss / 1e6


def _peak_mb(worker):
    status = Path(f"/proc/{worker.process.pid}/status")
    return (
        int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e6 if status.exists() else math.nan
    )


def _evictions(worker):
    metrics = worker.http.get("/metrics").raise_for_status().text
    return float(re.search(r"^gridvigil_cache_evictions_total (\S+)", metrics, re.MULTILINE)[1])


def _latency(worker, traffic, seconds):
    """Of three spells. On a shared host, time that the hypervisor gave to others explains a bad one."""
    evictions, before = _evictions(worker), psutil.cpu_times()
    p50, p99 = np.transpose([np.percentile(traffic.alert_latencies_ms(seconds), [50, 99]) for _ in range(3)])
    after = psutil.cpu_times()
    stolen = (getattr(after, "steal", 0) - getattr(before, "steal", 0)) / (sum(after) - sum(before))
    return (
        f"p50 {np.median(p50):.0f} ms, p99 {_spread(p99)} ms, {stolen:.0%} of the processor stolen, "
        f"{_evictions(worker) - evictions:,.0f} evictions"
    )


def _warm_up(client, traffic, seconds):
    before = _taken(client)
    sent = traffic.run(seconds)
    wait_until(lambda: _taken(client) >= before + sent, 600, "the worker to catch up")


def _median_ms(action, times=7):
    def timed():
        start_s = time.perf_counter()
        action()
        return (time.perf_counter() - start_s) * 1000

    return f"{statistics.median(timed() for _ in range(times)):.0f} ms"


def _settle(client):
    """Waits for the ticks that the backlog held up, and for their assessments to be published."""
    schedule = Schedule(client)
    shards = schedule.shards()
    wait_until(
        lambda: (
            not schedule.due(shards, time.time() - 10, 1) and not any(schedule.unpublished(shards).values())
        ),
        timeout_s=3600,
        interval_s=1,
    )


def _spread(figures, form="{:,.0f}"):
    low, median, high = (form.format(pick(figures)) for pick in (min, statistics.median, max))
    return f"{median} ({low} to {high})"


def _one_round(kafka, small, old, large):
    """Rates by name. The machine's speed drifts, so what is compared runs back to back."""

    def ours(fleet, backlog=None):
        with _working(fleet, backlog or Backlog(kafka, fleet)) as (worker, rate, _):
            return rate, _resident_mb(worker)

    backlog, runs = Backlog(kafka, large), {}
    with durable_redis() as redis:
        theirs = {"the usual Faust agent": rivals.usual_faust_rate(backlog, redis)}
    before = ours(small)
    runs[f"{large.size:,} assets"] = ours(large, backlog)
    runs[f"{small.size:,} assets"] = tuple(np.mean([before, ours(small)], axis=0))
    runs[f"{old.size:,} assets with ten years of history"] = ours(old)
    theirs["Quix Streams"] = rivals.quix_rate(backlog, "plain")
    theirs["Quix Streams with our cache and log"] = rivals.quix_rate(backlog, "cached")
    rates = {name: rate for name, (rate, _) in runs.items()} | theirs
    print("A round:", "; ".join(f"{name} {rate:,.0f}" for name, rate in rates.items()), file=sys.stderr)
    return runs, theirs


def stream(kafka, size, rounds, soak_minutes):
    with Fleet(size, HOURS) as large:
        if rounds:
            with Fleet(size // 10, HOURS) as small, Fleet(size // 10, HOURS, years=10) as old:
                yield from _rates([_one_round(kafka, small, old, large) for _ in range(rounds)])
        backlog = Backlog(kafka, large)
        with _working(large, backlog) as (worker, _, client):
            yield from _live(worker, client, Traffic(backlog), min(20, size // 5000), soak_minutes)


def _rates(rounds):
    """Each ratio is taken within a round, and then the median of the rounds."""
    large, small, old = rounds[0][0]
    rates = {name: np.array([runs[name][0] for runs, _ in rounds]) for name in (small, old, large)}
    for name, each in rates.items():
        yield f"Readings a second, {name}", _spread(each)
        yield "  worker memory, MB", _spread([runs[name][1] for runs, _ in rounds])
        if name != small:
            yield f"  against {small}", _spread(each / rates[small], "{:.2f}x")
    for name in rounds[0][1]:
        each = np.array([theirs[name] for _, theirs in rounds])
        yield f"Readings a second, {name}", _spread(each)
        yield f"  ours with {large}, against it", _spread(rates[large] / each, "{:.1f}x")


def _live(worker, client, traffic, seconds, soak_minutes):
    start_s = time.monotonic()
    # Until every monitor's new cadence has been learnt, each of its readings is evaluated.
    _warm_up(client, traffic, 6.5 * seconds)
    yield "Event to alert at 1,000 events/s, while the whole fleet ticks", _latency(worker, traffic, seconds)
    _settle(client)
    yield "Ticking and publishing the whole fleet", f"{time.monotonic() - start_s:.0f} s"
    yield "Event to alert at 1,000 events/s", _latency(worker, traffic, seconds)
    yield "A /metrics scrape", _median_ms(lambda: worker.http.get("/metrics").raise_for_status())
    yield "The console's fleet page", console.measure(worker.url)
    with _asking(worker):
        yield (
            "Event to alert, during a fleet forecast and a scrape every 5 s",
            _latency(worker, traffic, seconds),
        )
    yield "Worker memory", f"{_resident_mb(worker):.0f} MB, at most {_peak_mb(worker):.0f}"
    yield "Redis memory", f"{client.info('memory')['used_memory'] / 1e6:.0f} MB"
    if soak_minutes:
        readings = []
        for _ in range(4):
            traffic.run(soak_minutes * 15)
            readings.append(f"{_resident_mb(worker):.0f}")
        yield f"Worker memory at each quarter of a {soak_minutes:g}-minute soak", ", ".join(readings) + " MB"
        yield "Event to alert, after the soak", _latency(worker, traffic, seconds)
        # The same state with room for every monitor tells the cache's share of a slowdown.
        worker.stop()
        worker.arguments += ["--cache-mb", "1000"]
        worker.start().wait_ready()
        _warm_up(client, traffic, 3 * seconds)
        yield "  restarted with --cache-mb 1000", _latency(worker, traffic, seconds)
        yield "  worker memory", f"{_resident_mb(worker):.0f} MB"


@contextmanager
def _asking(worker):
    done = threading.Event()

    def scrape():
        while not done.wait(5):
            worker.http.get("/metrics").raise_for_status()

    def forecast():
        while not done.is_set():
            worker.http.post("/api/v1/studies/forecast", json={}, timeout=1800).raise_for_status()

    threads = [threading.Thread(target=scrape), threading.Thread(target=forecast)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        done.set()
        for thread in threads:
            thread.join()


def ten_years_in_redis(units=5):
    """Every hourly reading, a day at a time, through the engine."""
    with Redis() as redis:
        client, parser, noise = connect(RedisSettings(redis.url)), Parser(), random.Random(3)
        engine, start_s = Engine(client, load_profile()), time.time() - 10 * YEAR_S
        for day in range(int(10 * YEAR_S / HOUR_S / 24)):
            batch = Batch(start_s + (day + 1) * 24 * HOUR_S)
            for hour in range(day * 24, day * 24 + 24):
                for number in range(0, units * 10, 10):
                    batch.read(parser, reading(number, start_s + hour * HOUR_S, noise), (None,) * 5)
            engine.take(batch)
        shared = (
            sum(client.memory_usage(key, samples=0) for key in client.scan_iter() if b"A00" not in key)
            / units
        )
        own = [
            sum(client.memory_usage(key, samples=0) for key in client.keys(f"*:{name_of(number)}"))
            for number in range(0, units * 10, 10)
        ]
        words = f"{(statistics.mean(own) + shared) / 1000:.0f} KB (most {(max(own) + shared) / 1000:.0f})"
        yield "Redis memory for a monitored asset, after ten years of hourly readings", words
