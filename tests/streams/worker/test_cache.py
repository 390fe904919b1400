import random

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.events.event import Event
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.store.loading import StoredAsset
from gridvigil.streams.worker.cache import Cache


def test_a_fleet_a_little_over_the_budget_is_still_mostly_found():
    random.seed(1)
    asset = Asset.new("T1", load_profile())
    asset.history.fold(Event("T1", "dga", 0.0, "", "online", 0, {"h2_ppm": 1.0}))
    cache, stored, misses = Cache(4_000_000), StoredAsset(asset), []
    for name in range(1000):
        cache.keep(f"gone {name}", stored)
    room = len(cache.assets)
    assert 100 < room < 1000

    for _ in range(30):
        misses.append(0)
        for name in map(str, range(room + room // 10)):
            if name not in cache.assets:
                misses[-1] += 1
                cache.keep(name, stored)

    # Dropping the oldest would miss every one.
    assert misses[-1] < room / 2
    assert len(cache.assets) <= room + 1
