"""The state of bridges. A bridge exports its own, and one worker exports those that report to the service."""

from collections.abc import Callable, Iterator, Sequence
from typing import get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gridvigil.streams.store.bridges import BridgeState, KnownBridge
from gridvigil.streams.store.server.connection import StoreUnavailable

_FIGURES = (
    ("sources", GaugeMetricFamily, "Devices, servers, brokers or folders that the bridge reads"),
    ("sources_up", GaugeMetricFamily, "Those of them that answer"),
    ("bad_values", CounterMetricFamily, "Values and messages that could not be used"),
    ("events_sent", CounterMetricFamily, "Events that the service has taken"),
    ("events_waiting", GaugeMetricFamily, "Events that the bridge holds for the service"),
    ("events_lost", CounterMetricFamily, "Events dropped from a full buffer, or by the source unread"),
    ("buffer_bytes", GaugeMetricFamily, "The size of the events in the buffer on disk"),
    ("buffer_limit_bytes", GaugeMetricFamily, "The size at which the oldest are dropped"),
)


class BridgeCollector(Collector):
    def __init__(self, bridges: Callable[[], Sequence[KnownBridge]]) -> None:
        self._bridges = bridges

    def describe(self) -> Iterator[Metric]:
        return iter(())

    def collect(self) -> Iterator[Metric]:
        try:
            bridges = self._bridges()
        except StoreUnavailable:
            return
        if not bridges:
            return
        states = GaugeMetricFamily("gridvigil_bridge_state", "1 for its state", labels=["bridge", "state"])
        for bridge in bridges:
            for state in get_args(BridgeState):
                states.add_metric([bridge.name, state], bridge.state == state)
        yield states
        for field, kind, help in _FIGURES:
            family = kind(f"gridvigil_bridge_{field}", help, labels=["bridge"])
            for bridge in bridges:
                family.add_metric([bridge.name], getattr(bridge, field))
            yield family
