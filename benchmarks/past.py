"""What late history and order cost, and how nearly a thinned monitor's past is kept.

python -m benchmarks.past [order] [delay] [--monitors FILES_OR_FOLDERS...]
"""

import argparse
import random
import threading
import time
from contextlib import redirect_stdout
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.alerts import read_units
from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.recall import with_peaks
from gridvigil.streams.store.server.connection import RedisSettings, connect
from gridvigil.streams.store.server.embedded import embedded_valkey
from gridvigil.studies.past.fleet import PastFleet
from tests.support.cluster import Cluster
from tests.support.fleets import ARCING, QUIET, START, Bench, event, monitor, transformer
from tests.support.running import Node
from tests.support.services import Kafka, Redis, wait_until

NOW = 900
BATCH = 2000
PARTS = ("order", "delay")


def hourly(count, until=NOW):
    return monitor(QUIET, [until - hour / 24 for hour in range(count, 0, -1)])


def one_gas_each(readings):
    return [
        {name: value for name, value in each.items() if name == gas or name not in QUIET}
        for each in readings
        for gas in QUIET
    ]


def interruptions(count):
    breaker = event("asset", 0, type="circuit_breaker", installed="2000-01-01", fault_rating_ka=40)
    days = (NOW - 2 - number / 24 for number in range(count, 0, -1))
    return [breaker, *(event("interruption", day, short_circuit=True, current_ka=2) for day in days)]


ORDERS = {
    "In time order": lambda count: [transformer(), *hourly(count)],
    "A backfill": lambda count: [transformer(), *hourly(48), *hourly(count, NOW - 2)],
    "Newest first": lambda count: [transformer(), *hourly(count)[::-1]],
    "Sent twice": lambda count: [transformer(), *hourly(count // 2) * 2],
    "Shuffled": lambda count: [transformer(), *random.Random(1).sample(hourly(count), count)],
    "One gas to a message": lambda count: [transformer(), *one_gas_each(hourly(count // len(QUIET)))],
    "A breaker's interruptions": lambda count: interruptions(count - 1),
    "The same, newest first": lambda count: interruptions(count - 1)[::-1],
}


def load(client, *loads, day=NOW):
    """Each load in batches and then a pause, in which any replay runs."""
    client.flushall()
    bench = Bench(client)
    for number, events in enumerate(loads):
        for start in range(0, len(events), BATCH):
            assert bench.take(events[start : start + BATCH], day + number / 1000) == []
        bench.tick(day + (number + 1) / 1000)
    return bench


def order(client):
    load(client, ORDERS["A backfill"](500))
    for name, events_of in ORDERS.items():
        taken_s = []
        for events in (events_of(2000), events_of(20_000)):
            started_s = time.process_time()
            load(client, events)
            taken_s.append(time.process_time() - started_s)
        few_s, many_s = taken_s
        yield (
            f"{name}: 2,000 and 20,000 events",
            f"{few_s:.2f} s and {many_s:.2f} s, {many_s / few_s:.1f} times",
        )


def delay():
    """Critical samples of other assets are posted throughout a backfill and its replay."""
    today = (datetime.now(UTC) - START).total_seconds() / DAY_S
    with Node() as node:
        node.wait_ready().post([transformer(), *hourly(48, today)])
        late = monitor(ARCING, [today - 30 - hour / 24 for hour in range(20_000, 0, -1)])
        backfill, waits_s = threading.Thread(target=node.post, args=[late]), []
        backfill.start()
        while backfill.is_alive() or not node.get("alert-history/T1")["total"]:
            name, started_s = f"Other {len(waits_s)}", time.monotonic()
            node.post([transformer(name, today - 0.5), event("dga", today, name, **ARCING)])
            wait_until(lambda name=name: node.get(f"alert-history/{name}")["total"], what="the alert")
            waits_s.append(time.monotonic() - started_s)
            time.sleep(0.1)
    waits_s.sort()
    figures = f"median {waits_s[len(waits_s) // 2]:.2f} s, worst {waits_s[-1]:.2f} s, of {len(waits_s)}"
    yield "Another asset's critical alert, during 20,000 late readings", figures


def delay_on_kafka():
    """The sample is sent right after the backfill, so the worker must read all of that first."""
    today = (datetime.now(UTC) - START).total_seconds() / DAY_S
    with Kafka() as kafka, Redis() as redis, Cluster(kafka, redis, "past") as cluster, redirect_stdout(None):
        worker = cluster.worker().wait_ready()
        cluster.send([transformer(), *hourly(48, today), transformer("Other", today - 0.5)])
        worker.wait_processed(50)
        late = monitor(ARCING, [today - 30 - hour / 24 for hour in range(20_000, 0, -1)])
        cluster.send([*late, event("dga", today, "Other", **ARCING)], partition=lambda: 0)
        started_s = time.monotonic()
        wait_until(lambda: worker.get("alert-history/Other")["total"], what="the alert")
        waited_s = time.monotonic() - started_s
        cluster.close()
    yield "The same on Kafka, behind them all on one partition", f"{waited_s:.2f} s"


def monitors(client, paths):
    for unit, readings in read_units(paths, r"[_-]part[_-]?\d+$").items():
        events = [
            {"asset": "T1", "kind": "dga", "time": iso(each.time_s), "source": "online", **each.fields}
            for each in readings
        ]
        days = [(each.time_s - START.timestamp()) / DAY_S for each in readings]
        register = transformer(day=days[0])
        bench = load(client, [register, *events], day=days[-1] + 0.01)
        first, asset = _changes(bench), bench.live.asset("T1")
        peak = max(each.fields.get("c2h2_ppm", 0) for each in readings)
        kept = asset.history.series["dga", "", "online"]
        drawn = [np.nanmax(rows.column("c2h2_ppm")) for rows in (kept.samples(), with_peaks(kept))]
        yield (
            f"{unit}: highest acetylene as sent, as scored and as drawn",
            f"{peak:g}, {drawn[0]:g}, {drawn[1]:g}",
        )
        yield (
            f"{unit}: past days with the EoL and the urgency that it then had",
            _as_it_was(bench, register, events, days),
        )
        bench = load(client, [register, *events[-150:]], events[:-150], day=days[-1] + 0.01)
        late = _changes(bench)
        figures = f"{len(first & late)} of {len(first)}, and {len(late - first)} others"
        yield f"{unit}: past alerts found when all but 150 readings come late", figures


def _changes(bench):
    history = bench.live.asset("T1").state.past_alerts()
    return {(each.time, each.rule, each.change, each.severity) for each in history if not each.superseded}


def _as_it_was(finished, register, events, days):
    """Against an asset that took each reading on its day."""
    same_eol = same_urgency = checked = 0
    with embedded_valkey() as url:
        live = Bench(connect(RedisSettings(url)))
        live.take([register], days[0])
        for number, (each, day) in enumerate(zip(events, days, strict=True)):
            live.tick(day)
            live.take([each], day)
            if number % 7 == 0:
                (then,) = live.live.summaries()
                (past,) = PastFleet(finished.live, START.timestamp() + day * DAY_S + 0.001).summaries()
                same_eol += abs(then.figures.eol - past.figures.eol) < 0.01
                same_urgency, checked = same_urgency + (then.urgency == past.urgency), checked + 1
    return f"{same_eol} and {same_urgency}, of {checked}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all, unless --monitors")
    parser.add_argument("--monitors", nargs="+", type=Path, help="real monitors' exports, or folders of them")
    arguments = parser.parse_args()
    if strays := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(strays)}")
    with embedded_valkey() as url:
        client = connect(RedisSettings(url))
        measures = {"order": order(client), "delay": chain(delay(), delay_on_kafka())}
        chosen = [measures[part] for part in arguments.parts or (() if arguments.monitors else PARTS)]
        for rows in [*chosen, monitors(client, arguments.monitors or [])]:
            for what, figure in rows:
                print(f"{what:<80} {figure}", flush=True)


if __name__ == "__main__":
    main()
