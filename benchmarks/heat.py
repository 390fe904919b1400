"""The time and the state that one transformer's minute readings of load, ambient and top oil take.

python -m benchmarks.heat [--days 365] [--json]
"""

import argparse
import json
import math
import random
import time
from itertools import chain, product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.files import measured
from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.store.server.connection import RedisSettings, connect
from gridvigil.streams.store.server.embedded import embedded_valkey
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.engine import Engine
from tests.support.running import Node

START_S = seconds("2022-01-01")
REGISTRATION = {
    "asset": "T1",
    "kind": "asset",
    "time": "2020-01-01",
    "type": "transformer",
    "installed": "2000-01-01",
    "rating_mva": 100,
}


def readings(days):
    """A daily cycle between 45 and 95 % load, through the seasons."""
    noise, oil_c = random.Random(1), 50.0
    for minute in range(days * 1440):
        swing = math.sin(2 * math.pi * minute / 1440)
        load = 0.7 + 0.25 * swing + noise.gauss(0, 0.01)
        air_c = 10 - 8 * math.cos(2 * math.pi * minute / 525_600) + 4 * swing
        oil_c += (air_c + 48 * ((1 + 6 * load**2) / 7) ** 0.8 - oil_c) / 75
        yield (
            iso(START_S + 60 * minute),
            round(100 * load, 1),
            round(air_c, 1),
            round(noise.gauss(oil_c, 0.2), 1),
        )


def events_of(reading, with_oil=True):
    moment, mva, air_c, oil_c = reading
    sent = {"asset": "T1", "time": moment, "source": "online"}
    yield json.dumps(sent | {"kind": "load", "demand_mva": mva, "ambient_temp_c": air_c})
    if with_oil:
        yield json.dumps(sent | {"kind": "temperature", "top_oil_c": oil_c})


def lines_of(days, form, with_oil):
    if form == "jsonl":
        return (each for reading in readings(days) for each in events_of(reading, with_oil))
    rows = chain([("time", "demand_mva", "ambient_temp_c", "top_oil_c")], readings(days))
    return (
        ",".join(map(str, ("T1" if line else "asset", *row[: 3 + with_oil]))) for line, row in enumerate(rows)
    )


def write_readings(path, days, with_oil=True):
    with path.open("w") as text:
        text.writelines(f"{line}\n" for line in lines_of(days, path.suffix[1:], with_oil))


def heat_of(assessment):
    return {key: assessment["thermal"][key] for key in ("covered_hours", "life_used_hours")}


def from_files(days):
    """The real `assess`, from its start to its end."""
    with TemporaryDirectory() as name:
        register, output = Path(name, "register.jsonl"), Path(name, "assessed")
        register.write_text(json.dumps(REGISTRATION))
        as_of = iso(START_S + days * DAY_S)
        for form, with_oil in product(("jsonl", "csv"), (False, True)):
            file = f"{'with top oil' if with_oil else 'load and ambient'}.{form}"
            write_readings(Path(name, file), days, with_oil)
            run = measured(output, "assess", str(register), f"{name}/{file}", "--as-of", as_of, "--json")
            yield file, run | heat_of(json.loads(output.read_bytes())["assets"]["T1"])


def imported(days):
    """The real `send` to a real service, which first compares the file with what it holds."""
    with TemporaryDirectory() as name, Node() as node:
        node.wait_ready().post([REGISTRATION])
        write_readings(path := Path(name, "with top oil.csv"), days)
        run = measured(Path(name, "sent"), "send", str(path), "--url", node.url)
        yield path.name, run | heat_of(node.get("assets/T1"))


def in_a_service(days):
    """Three times as many days through the engine, a day to a batch, with the state's size on the way."""
    with embedded_valkey() as url, connect(RedisSettings(url)) as client:
        engine, parser, rows, spent_s = Engine(client, load_profile()), Parser(), readings(3 * days), 0.0
        for day in range(1, 3 * days + 1):
            sent = [json.dumps(REGISTRATION)] if day == 1 else []
            sent += [each for _ in range(1440) for each in events_of(next(rows))]
            started_s, batch = time.perf_counter(), Batch(START_S + day * DAY_S)
            for each in sent:
                batch.read(parser, each.encode(), (None,) * 5)
            assert not engine.take(batch)
            spent_s += time.perf_counter() - started_s
            if day % days == 0:
                size = sum(client.memory_usage(key, samples=0) for key in client.keys("*:T1"))
                yield f"{day} days", {"seconds": round(spent_s, 1), "state_kb": round(size / 1000)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    ways = {"assess": from_files, "service": in_a_service, "send": imported}
    found = {way: dict(runs(given.days)) for way, runs in ways.items()}
    if given.json:
        print(json.dumps(found))
        return
    for way, runs in found.items():
        for name, run in runs.items():
            print(f"{way}, {name}: {', '.join(f'{key} {value:,}' for key, value in run.items())}")


if __name__ == "__main__":
    main()
