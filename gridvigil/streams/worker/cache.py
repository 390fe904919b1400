"""The monitored assets that a worker keeps in memory. It keeps nothing that it cannot reload."""

import random

from gridvigil.streams.assets.no_effect import is_feed_reading
from gridvigil.streams.store.loading import StoredAsset

# The measured memory of an asset apart from its series: its objects and prefilters.
_OVERHEAD_BYTES = 10_000


class Cache:
    """Over budget, it drops assets at random. Monitors report in turn, so the oldest is needed next."""

    def __init__(self, budget_bytes: int) -> None:
        self.budget_bytes = budget_bytes
        self.used_bytes = self.evictions = 0
        self._sizes: dict[str, int] = {}
        self.assets: dict[str, StoredAsset] = {}

    def keep(self, name: str, stored: StoredAsset) -> None:
        """Call it when an asset was loaded or may have grown."""
        self.drop(name)
        history = stored.asset.history
        # An asset with no feed gets a few events a year, so it is not worth caching.
        if not any(is_feed_reading(series.kind, series.source) for series in history.series.values()):
            return
        for series in history.series.values():
            series.pack()
        rows = sum(series.size_bytes + 700 * len(series.versions) for series in history.series.values())
        if stored.asset.state.ahead:
            # The view without the events dated ahead holds a copy of their feed, and its own prefilters.
            rows += rows + _OVERHEAD_BYTES
        size = _OVERHEAD_BYTES + rows + 8 * history.record_bytes + 3 * stored.state_bytes
        size += history.provenance.size_bytes if history.provenance else 0
        size += history.heat.size_bytes if history.heat else 0
        self.assets[name], self._sizes[name] = stored, size
        self.used_bytes += size
        while self.used_bytes > self.budget_bytes:
            # Many at once, as listing them takes a while.
            for evicted in random.sample(list(self._sizes), 1 + len(self._sizes) // 200):
                self.drop(evicted)
                self.evictions += 1

    def drop(self, name: str) -> None:
        self.assets.pop(name, None)
        self.used_bytes -= self._sizes.pop(name, 0)

    def clear(self) -> None:
        self.used_bytes = 0
        self._sizes.clear()
        self.assets.clear()
