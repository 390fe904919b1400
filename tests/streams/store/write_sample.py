"""Writes the stored sample of this release's format: python -m tests.streams.store.write_sample

A sample stands for what users hold, so once its format is released it is never written again.
"""

import base64
import gzip
import json
import tempfile
from pathlib import Path

from gridvigil.calibration.loader import load_profile
from gridvigil.ingest.simulation.fleet import FAULTY_TRANSFORMER, WET_BAY, SimulatedFleet
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.store.commit import KAFKA
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import RedisSettings, connect
from gridvigil.streams.store.server.embedded import embedded_valkey
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.engine import Engine
from gridvigil.streams.worker.recovery.backup import back_up

SAMPLES = Path(__file__).with_name("samples")
_START_S = seconds("2025-03-10T12:00:00Z")
_NOW_S = _START_S + 60


def _events():
    fleet, recent = SimulatedFleet(_START_S, seed=1), iso(_START_S - 3 * 86400)
    yield from (
        event
        for event in fleet.past()
        if event["time"] > recent or not (event.get("source") == "online" or event["kind"] == "load")
    )
    for second in range(25):
        yield from fleet.present(_START_S + second)
    spare = {"asset": "Spare", "kind": "asset", "time": "2020-01-01"}
    yield spare | {"type": "reactor", "installed": "1990-01-01"}
    yield spare | {"time": "2024-01-01", "retired": True}
    sample = {"asset": "Unregistered", "kind": "dga", "time": "2024-01-01", "h2_ppm": 900}
    yield from (sample, sample | {"h2_ppm": 9, "revision": 1}, sample | {"time": "2024-02-01"})
    yield sample | {"time": "2024-02-01", "withdrawn": True, "revision": 1}
    # Enough readings, over enough commits, that the older rows are stored compressed.
    monitor = {"asset": "Monitored", "kind": "dga", "source": "online"}
    for hour in range(400, 0, -1):
        yield monitor | {"time": iso(_START_S - hour * 3600), "h2_ppm": 10 + hour % 7, "co_ppm": 200}
    oil = {"asset": "Imported", "kind": "oil", "time": "2024-01-01", "import_id": "lab"}
    summary = {"type": "import", "id": "lab", "time": iso(_START_S), "by": "Bo", "files": ["lab.csv"]}
    summary |= {"events": 3, "assets": 1, "counts": None, "rejected_total": 0, "causes": []}
    yield oil | {"breakdown_kv": 44, "breakdown_method": "d877", "import_summary": summary}
    yield oil | {"kind": "asset", "serial": "SN-1", "aliases": ["imported 1"]}
    yield oil | {"kind": "temperature", "top_oil_c": 61}
    yield oil | {"breakdown_kv": 4, "import_id": "typo"}
    command = {"time": iso(_START_S + 30), "by": "Ada"}
    work = command | {"asset": "Monitored", "signed_in": True}
    yield work | {"kind": "assign", "owner": "Raj", "work_order": "WO-1"}
    yield work | {"kind": "note", "text": "Seen"}
    yield work | {"kind": "outage", "until": "2025-04-01T00:00:00Z", "reason": "painting"}
    yield sample | {"asset": "Closed", "time": iso(_START_S), "c2h2_ppm": 100}
    yield command | {"asset": "Closed", "kind": "close", "outcome": "bad_data"}
    yield command | {"asset": FAULTY_TRANSFORMER, "kind": "acknowledge"}
    yield command | {"asset": WET_BAY, "kind": "shelve", "until": "2025-04-01T00:00:00Z"}


def _commands(client, key):
    """What makes this key again, on any server."""
    match client.type(key):
        case b"string":
            return [["SET", key, client.get(key)]]
        case b"hash":
            return [["HSET", key, *item] for item in client.hgetall(key).items()]
        case b"set":
            return [["SADD", key, *client.smembers(key)]]
        case b"list":
            return [["RPUSH", key, *client.lrange(key, 0, -1)]]
        case b"zset":
            return [["ZADD", key, repr(at), name] for name, at in client.zrange(key, 0, -1, withscores=True)]
    return [["XADD", key, at, *(w for item in row.items() for w in item)] for at, row in client.xrange(key)]


def write():
    events, parser = list(_events()), Parser()
    messages = [json.dumps(event).encode() for event in events] + [b"not an event"]
    with tempfile.TemporaryDirectory() as folder, embedded_valkey() as url:
        # Under a name of its own, so that reading the sample always reassesses it.
        (calibration := Path(folder, "sample.toml")).write_text('name = "sample"\n')
        client, profile = connect(RedisSettings(url)), load_profile(calibration)
        engine, schedule = Engine(client, profile, [KAFKA]), Schedule(client)
        for start in range(0, len(messages), 50):
            chunk = messages[start : start + 50]
            batch = Batch(_NOW_S, offsets={3: (start or None, start + len(chunk))})
            for offset, raw in enumerate(chunk, start):
                batch.read(parser, raw, (None, None, "gridvigil.events", 3, offset))
            rejected = engine.take(batch)
            assert all(each.offset == len(events) for each in rejected), rejected
        schedule.use_profile(schedule.shards(), profile.label)
        while names := schedule.due(schedule.shards(), _NOW_S + 10, 100):
            engine.tick(names, _NOW_S + 10)
        commands = [
            [
                base64.b64encode(word if isinstance(word, bytes) else word.encode()).decode()
                for word in command
            ]
            for key in sorted(client.scan_iter())
            for command in _commands(client, key)
        ]
        SAMPLES.mkdir(exist_ok=True)
        back_up(client, SAMPLES / f"backup-{keys.FORMAT}.gz")
    sample = json.dumps({"events": events, "commands": commands}).encode()
    (SAMPLES / f"redis-{keys.FORMAT}.json.gz").write_bytes(gzip.compress(sample, mtime=0))


if __name__ == "__main__":
    write()
