"""Each function yields (what was measured, the figure in words)."""

import random
import re
import statistics
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import psutil

from benchmarks import console
from benchmarks.stream import rivals
from benchmarks.stream.fleet import (
    daily_history,
    mixed_traffic,
    name_of,
    new_feeds,
    reading,
    unmonitored_transformers,
)
from benchmarks.stream.rig import Backlog, Fleet, durable_redis, seconds_to_tick, spread
from benchmarks.stream.traffic import Traffic
from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import HOUR_S, YEAR_S
from gridvigil.streams.parsing.parse import Parser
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
    """Of the worker's own process, and what its helper has besides the libraries that they share."""
    process = psutil.Process(worker.process.pid)
    helpers = [each for each in process.children() if "helper" in " ".join(each.cmdline())]
    return process.memory_info().rss / 1e6, sum(each.memory_full_info().uss for each in helpers) / 1e6


def _memory(worker):
    own, helper = _resident_mb(worker)
    metrics = worker.http.get("/metrics").raise_for_status().text
    cached = float(re.search(r"^gridvigil_cache_used_bytes (\S+)", metrics, re.MULTILINE)[1]) / 1e6
    return (
        f"{own + helper:.0f} MB, {helper:.0f} of it the helper's; "
        f"{cached:.0f} MB cached, {_evictions(worker):,.0f} evictions"
    )


def _evictions(worker):
    metrics = worker.http.get("/metrics").raise_for_status().text
    return float(re.search(r"^gridvigil_cache_evictions_total (\S+)", metrics, re.MULTILINE)[1])


def _latency(traffic, seconds):
    """Of three spells. On a shared host, time that the hypervisor gave to others explains a bad one."""
    before = psutil.cpu_times()
    spells = [traffic.alert_latencies_ms(seconds) for _ in range(3)]
    after, every = psutil.cpu_times(), np.concatenate(spells)
    stolen = (getattr(after, "steal", 0) - getattr(before, "steal", 0)) / (sum(after) - sum(before))
    p99 = [np.percentile(each, 99) for each in spells]
    return (
        f"p50 {np.median(every):.0f} ms, p99 {np.percentile(every, 99):.0f} ms "
        f"({min(p99):.0f} to {max(p99):.0f}), {stolen:.0%} of the processor stolen"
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


def _one_round(kafka, fleet, backlogs):
    """Our rate and the rival's, by traffic. The machine's speed drifts, so they run back to back."""
    rates = {}
    for name, traffic in backlogs.items():
        backlog = Backlog(kafka, fleet, traffic)
        with durable_redis() as redis:
            theirs = rivals.usual_faust_rate(backlog, redis)
        with _working(fleet, backlog) as (_, ours, _):
            rates[name] = ours, theirs
        print(f"A round of {name}: {ours:,.0f} against {theirs:,.0f}", file=sys.stderr)
    return rates


def stream(kafka, size, rounds, soak_minutes):
    backlogs = {"mixed traffic": mixed_traffic, "new feeds": new_feeds}
    with Fleet(size, HOURS) as fleet:
        rates = [_one_round(kafka, fleet, backlogs) for _ in range(rounds)]
        for name in backlogs if rates else ():
            ours, theirs = np.transpose([each[name] for each in rates])
            yield f"Events a second, {name}", spread(ours)
            yield "  the usual Faust agent", spread(theirs)
            yield "  ratio", spread(ours / theirs, "{:.1f}x")
        backlog = Backlog(kafka, fleet, mixed_traffic)
        with _working(fleet, backlog) as (worker, _, client):
            yield from _live(worker, client, Traffic(backlog), min(20, size // 5000), soak_minutes)


def _live(worker, client, traffic, seconds, soak_minutes):
    with ThreadPoolExecutor() as pool:
        tick = pool.submit(seconds_to_tick, client, time.time())
        # Until every monitor's new cadence has been learnt, each of its readings rewrites its state.
        _warm_up(client, traffic, 6.5 * seconds)
        yield "Event to alert at 1,000 events/s, while assessments are published", _latency(traffic, seconds)
        yield (
            "Ticking the fleet, and publishing it, partly under that load",
            "{:.0f} s, {:.0f} s".format(*tick.result()),
        )
    yield "Event to alert at 1,000 events/s", _latency(traffic, seconds)
    yield "A /metrics scrape", _median_ms(lambda: worker.http.get("/metrics").raise_for_status())
    yield "Worker memory", _memory(worker)
    yield "Redis memory", f"{client.info('memory')['used_memory'] / 1e6:.0f} MB"
    yield "The console's fleet page", console.measure(worker.url)
    with _asking(worker):
        yield "Event to alert, during forecasts and a scrape every 5 s", _latency(traffic, seconds)
    with _backfilling(worker, traffic.size) as sent:
        yield "Event to alert, during a backfill", _latency(traffic, seconds)
        yield "  old readings taken meanwhile", f"{sent():,}"
    if soak_minutes:
        readings = []
        for _ in range(4):
            traffic.run(soak_minutes * 15)
            readings.append(f"{sum(_resident_mb(worker)):.0f}")
        yield f"Worker memory at each quarter of a {soak_minutes:g}-minute soak", ", ".join(readings) + " MB"
        yield "Event to alert, after the soak", _latency(traffic, seconds)
        yield "  worker memory", _memory(worker)


@contextmanager
def _backfilling(worker, size):
    """Posts three years of each of some daily monitors, as `send` does, for as long as the block lasts."""
    done, now_s, counts = threading.Event(), time.time(), [0]

    def post():
        for number in unmonitored_transformers(size, now_s // HOUR_S * HOUR_S, size):
            if done.is_set():
                break
            events = daily_history(number, now_s, 1095)
            worker.http.post("/api/v1/events", content=b"\n".join(events)).raise_for_status()
            counts.append(len(events))

    with ThreadPoolExecutor() as pool:
        posting = pool.submit(post)
        try:
            yield lambda: sum(counts)
        finally:
            done.set()
            posting.result()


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
