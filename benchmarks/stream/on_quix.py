"""Our parser, models and alert rules on Quix Streams, with the assets in its own state store.

Run as: python -m benchmarks.stream.on_quix HOSTS TOPIC SIZE UNTIL_S (plain|cached)
`plain` reads and writes the asset for each event, as Quix's state API has it. `cached` borrows our
tricks too: assets stay in memory, and most events only add to a short log.
"""

import sys
import time
import uuid

from quixstreams import Application

from benchmarks.stream.fleet import monitored, seeded_assets
from gridvigil.calibration.loader import load_profile
from gridvigil.streams.codec import to_json, to_msgpack
from gridvigil.streams.history.snapshot import history_from, log_of, snapshot_of
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.state import state_from

hosts, topic, size, until_s, manner = sys.argv[1:]
profile, parser, taken, cache = load_profile(), Parser(), 0, {}
seeds = {
    asset.history.asset: (snapshot_of(asset.history), to_msgpack(asset.state))
    for asset in seeded_assets(monitored(int(size)), float(until_s), years=1)
}


def assess(value, state):
    global taken
    now_s = time.time()
    event = parser.parse(value, now_s)
    if (asset := cache.get(event.asset)) is None:
        snapshot, asset_state = seeds[event.asset]
        history = history_from(event.asset, state.get_bytes("snapshot", snapshot))
        asset = Asset(history, state_from(state.get_bytes("asset_state", asset_state)), profile)
    asset.take(event, now_s)
    changes = asset.settle(now_s)
    if manner == "cached":
        cache[event.asset], log = asset, state.get_bytes("log", b"") + log_of(changes.events)
        state.set_bytes("log", log if len(log) <= 4000 else b"")
    if manner == "plain" or len(log) > 4000:
        state.set_bytes("snapshot", snapshot_of(asset.history))
    if changes.state_changed:
        state.set_bytes("asset_state", to_msgpack(asset.state))
    taken += 1
    if taken % 100 == 0:
        print(taken, flush=True)
    return [to_json(alert) for alert in changes.alerts]


app = Application(
    hosts, consumer_group=f"quix-{uuid.uuid4()}", auto_offset_reset="earliest", loglevel="ERROR"
)
alerts = app.topic(f"{topic}-quix-alerts", value_serializer="bytes")
app.dataframe(app.topic(topic, value_deserializer="bytes")).apply(
    assess, stateful=True, expand=True
).to_topic(alerts)
app.run()
