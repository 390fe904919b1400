"""The measures of ISA-18.2, read from the journal. Only one worker exports them."""

import time
from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gridvigil.streams.alerts.performance import AlarmPerformance, MeasureName
from gridvigil.streams.store.redis_fleet import RedisFleet

# The figures are kept for this many times as long as they took, so a long journal costs a scrape little.
_KEPT_TIMES = 200
_MEASURES: dict[MeasureName, tuple[str, str]] = {
    "rate": ("rate_per_period", "The mean number of alarms in a period of ten minutes"),
    "peak": ("peak_per_period", "The most alarms in one period"),
    "time_in_flood_pct": ("time_in_flood_pct", "The share of the periods that were in a flood"),
    "standing": ("standing_assets", "Assets with a warning or worse that has fired for over a day"),
    "chattering": ("chattering_alerts", "Alerts that came again and again"),
    "worst_ten_pct": ("worst_ten_pct", "The share of the alarms that came from the ten most frequent"),
}


class AlarmCollector(Collector):
    def __init__(self, fleet: RedisFleet) -> None:
        self._fleet = fleet
        self._kept: tuple[AlarmPerformance, float] | None = None

    def describe(self) -> Iterator[Metric]:
        return iter(())

    def collect(self) -> Iterator[Metric]:
        found = self._performance()
        for measure, (name, help) in _MEASURES.items():
            if (value := found.measures[measure].value) is not None:
                yield GaugeMetricFamily(f"gridvigil_alarm_{name}", help, value)
        yield GaugeMetricFamily("gridvigil_alarm_flood", "1 during a flood of alarms", found.in_flood)
        yield _family(
            "notifications",
            "Notifications in the last 30 days",
            ["severity"],
            {(each.severity,): each.notifications for each in found.by_severity},
        )
        yield _family(
            "time_to_acknowledge_seconds",
            "From a notification until someone answered it",
            ["severity", "statistic"],
            {
                (each.severity, statistic): value
                for each in found.by_severity
                for statistic, value in (("median", each.median_seconds), ("p90", each.p90_seconds))
                if value is not None
            },
        )
        yield _family(
            "worst_alarms",
            "The alarms of each of the ten most frequent alerts",
            ["asset", "rule", "subject"],
            {(each.asset, each.rule, each.subject): each.times for each in found.worst},
        )

    def _performance(self) -> AlarmPerformance:
        if not self._kept or time.monotonic() > self._kept[1]:
            started_s = time.thread_time()
            found = self._fleet.alarm_performance(self._fleet.profile.alerting.performance.least_days)
            self._kept = found, time.monotonic() + _KEPT_TIMES * (time.thread_time() - started_s)
        return self._kept[0]


def _family(name: str, help: str, labels: list[str], values: dict[tuple[str, ...], float]) -> Metric:
    family = GaugeMetricFamily(f"gridvigil_alarm_{name}", help, labels=labels)
    for label_values, value in values.items():
        family.add_metric(label_values, value)
    return family
