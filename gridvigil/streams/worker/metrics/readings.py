"""The newest readings of the worst assets, so that a dashboard can show what is behind a score."""

from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gridvigil.models.samples import TEST_CONDITIONS
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.processing.totals import NETWORK
from gridvigil.streams.store.redis_fleet import RedisFleet

# Far below the series cap, as each asset's history is loaded at every scrape.
READINGS_CAP = 50


class ReadingsCollector(Collector):
    def __init__(self, fleet: RedisFleet, series_cap: int) -> None:
        self._fleet, self._cap = fleet, min(series_cap, READINGS_CAP)

    def describe(self) -> Iterator[Metric]:
        return iter(())

    def collect(self) -> Iterator[Metric]:
        feed = ["asset", "kind", "component", "source"]
        values = GaugeMetricFamily(
            "gridvigil_asset_reading", "The newest reading, as sent and unconfirmed", labels=[*feed, "field"]
        )
        times = GaugeMetricFamily("gridvigil_asset_reading_time_seconds", "When it was taken", labels=feed)
        for asset in self._fleet.assets_named(self._fleet.names([NETWORK], 0, self._cap)[0]):
            resets = EvidenceResets(asset.counted, asset.profile)
            for key in asset.counted.series:
                if series := resets.present_series(*key):
                    component = series.component or (MAIN_TANK if series.kind in ("dga", "oil") else "")
                    labels = [asset.history.asset, series.kind, component, series.source]
                    times.add_metric(labels, series.times_s[-1])
                    for field, value in series.row(-1).items():
                        if field not in TEST_CONDITIONS:
                            values.add_metric([*labels, field], float(value))
        yield from (values, times)
