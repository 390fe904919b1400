"""Whether a worker's monitored assets fit in its memory."""

from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gridvigil.streams.worker.cache import Cache


class CacheCollector(Collector):
    def __init__(self, cache: Cache) -> None:
        self._cache = cache

    def collect(self) -> Iterator[Metric]:
        cache = self._cache
        yield GaugeMetricFamily("gridvigil_cache_used_bytes", "Monitored assets in memory", cache.used_bytes)
        yield GaugeMetricFamily("gridvigil_cache_limit_bytes", "Set by --cache-mb", cache.budget_bytes)
        yield CounterMetricFamily(
            "gridvigil_cache_evictions", "Assets dropped for want of room", cache.evictions
        )
