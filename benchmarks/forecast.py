"""A 40-year forecast of a large fleet: its time and peak memory, and optionally those of a plan.

Run from the repository's root: python -m benchmarks.forecast [ASSETS] [--plan]

A real service takes a seeded fleet over HTTP, which is timed apart. The forecast is then one request,
so its time includes starting the study's process and reading every asset's figures from Redis.
"""

import argparse
import random
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, islice
from typing import Any

import psutil

from tests.support.running import Node

# How common each type is, and about what one costs.
TYPES = {
    "transformer": (3, 2.5e6),
    "reactor": (1, 1.5e6),
    "circuit_breaker": (10, 3.5e5),
    "cable": (3, 3e6),
    "conductor": (20, 2e5),
    "fittings": (30, 1e4),
    "tower": (33, 1.8e5),
}
_serial = count()


def fleet(assets: int) -> Iterator[dict[str, Any]]:
    seeded = random.Random(18)
    for number, kind in enumerate(seeded.choices(list(TYPES), [n for n, _ in TYPES.values()], k=assets)):
        length = {"length_km": seeded.uniform(0.3, 3)} if kind in ("cable", "conductor") else {}
        yield {
            "asset": f"A{number}",
            "kind": "asset",
            "time": "2024-01-01",
            "type": kind,
            "site": f"S{number // 200}",
            "installed": f"{seeded.randint(1960, 2020)}-{seeded.randint(1, 12):02}-01",
            "replacement_cost": round(TYPES[kind][1] * seeded.uniform(0.6, 1.6)),
            "parallel_circuits": seeded.choices((1, 2, 3), (1, 30, 10))[0],
            "demand_mw": seeded.randint(5, 300),
            **length,
        }


def post_one_s(node: Node) -> float:
    start_s, (coast_km, number) = time.perf_counter(), divmod(next(_serial), 100)
    node.post([{"asset": f"A{number}", "kind": "asset", "time": "2024-01-02", "coast_km": coast_km}])
    return time.perf_counter() - start_s


def measure(node: Node, name: str, question: dict[str, Any]) -> Any:
    peak_bytes, posts_s, start_s = 0, [], time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        asked = pool.submit(node.http.post, f"/api/v1/studies/{name}", json=question, timeout=None)
        while not asked.done():
            posts_s.append(post_one_s(node))
            for child in psutil.Process(node.process.pid).children():
                with suppress(psutil.Error):
                    if child.cmdline()[-1:] == ["gridvigil.studies.own_process.child"]:
                        peak_bytes = max(peak_bytes, child.memory_info().rss)
            time.sleep(0.05)
    seconds, result = time.perf_counter() - start_s, asked.result().raise_for_status().json()
    print(
        f"{name}: {seconds:.1f} s and {peak_bytes / 1e6:.0f} MB for {result['assets']['ageing']:,} assets "
        f"over {result['horizon_years']} years. "
        f"An event meanwhile: {1000 * statistics.median(posts_s):.0f} ms."
    )
    return result


def main(assets: int, with_plan: bool) -> None:
    with Node() as node:
        node.wait_ready()
        start_s, events = time.perf_counter(), fleet(assets)
        while batch := list(islice(events, 2000)):
            node.post(batch)
        print(f"Registered and assessed {assets:,} assets in {time.perf_counter() - start_s:.1f} s.")
        print(f"An event alone: {1000 * statistics.median(post_one_s(node) for _ in range(20)):.0f} ms.")
        measure(node, "forecast", {"years": 40, "by": "site"})
        if with_plan:
            plan = measure(node, "plan", {"budget": 5000 * assets})
            chosen = len(plan["interventions"])
            print(
                f"Chose {chosen:,} of {plan['candidates']:,} options, within {plan['gap']:.4%} of the best."
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assets", type=int, nargs="?", default=100_000)
    parser.add_argument("--plan", action="store_true", help="also choose work for a budget")
    arguments = parser.parse_args()
    main(arguments.assets, arguments.plan)
