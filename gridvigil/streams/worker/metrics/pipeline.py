"""What one worker has done since it started. Sum these over workers."""

import logging
import time
from collections import Counter as Tally
from collections.abc import Iterator, Mapping, Sequence

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
)
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.events.kinds import KINDS
from gridvigil.streams.kafka.topic_checks import TopicWarning

_log = logging.getLogger(__name__)
_BUCKETS_S = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 600)
_MOST_UNKNOWN_FIELDS = 200


class _TopicWarnings(Collector):
    def __init__(self) -> None:
        self.now: Sequence[TopicWarning] = ()

    def collect(self) -> Iterator[Metric]:
        family = GaugeMetricFamily(
            "gridvigil_topic_warning", "1 while a topic fails this check", labels=["topic", "check"]
        )
        for warning in self.now:
            family.add_metric([warning.topic, warning.check], 1)
        yield family


class PipelineMetrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        disable_created_metrics()  # type: ignore[no-untyped-call]
        ProcessCollector(registry=registry)
        self._events = Counter("gridvigil_events", "Events read, by kind", ["kind"], registry=registry)
        self._rejected = Counter("gridvigil_events_rejected", "Events set aside", registry=registry)
        self._unknown = Counter("gridvigil_unknown_fields", "Unknown fields passed over", registry=registry)
        self._alerts = Counter(
            "gridvigil_alert_changes", "Alerts fired and resolved", ["state"], registry=registry
        )
        self._lag = Gauge(
            "gridvigil_consumer_lag_events", "Events not yet taken", ["partition"], registry=registry
        )
        self._batch = Histogram(
            "gridvigil_batch_duration_seconds",
            "From reading a batch to its commit",
            buckets=_BUCKETS_S,
            registry=registry,
        )
        self._latency = Histogram(
            "gridvigil_event_latency_seconds",
            "From the sending of a batch's oldest event to its commit",
            buckets=_BUCKETS_S,
            registry=registry,
        )
        self.topic_warnings = _TopicWarnings()
        registry.register(self.topic_warnings)
        for kind in KINDS:
            self._events.labels(kind)
        for state in ("firing", "resolved"):
            self._alerts.labels(state)
        self._partitions: set[int] = set()
        # Since the start, as 'kind.field'.
        self.unknown_fields: Tally[str] = Tally()

    def committed(self, kinds: Mapping[str, int], rejected: int, started_s: float, sent_s: float) -> None:
        now_s = time.time()
        for kind, count in kinds.items():
            self._events.labels(kind).inc(count)
        self._rejected.inc(rejected)
        self._batch.observe(now_s - started_s)
        self._latency.observe(max(now_s - sent_s, 0))

    def released(self, alerts: Sequence[Alert]) -> None:
        for alert in alerts:
            self._alerts.labels(alert.state).inc()

    def note_unknown(self, fields: Tally[str]) -> None:
        """Takes the counts out of `fields`."""
        while fields:
            name, count = fields.popitem()
            self._unknown.inc(count)
            if name not in self.unknown_fields:
                if len(self.unknown_fields) >= _MOST_UNKNOWN_FIELDS:
                    continue
                _log.warning("Passing over the unknown field %r", name)
            self.unknown_fields[name] += count

    def show_lag(self, lag: Mapping[int, int]) -> None:
        for partition in self._partitions - lag.keys():
            self._lag.remove(str(partition))
        for partition, behind in lag.items():
            self._lag.labels(str(partition)).set(behind)
        self._partitions = set(lag)
