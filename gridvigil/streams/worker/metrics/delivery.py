"""The state of delivery to each receiver, read from the store. Only one worker exports it."""

from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from gridvigil.streams.delivery.receiver_state import ReceiverStates
from gridvigil.streams.store.server.connection import StoreUnavailable
from gridvigil.streams.worker.assignment import Assignment

_FAMILIES = (
    ("up", GaugeMetricFamily, "receiver_up", "Whether the last try to reach the receiver went well"),
    ("delivered", CounterMetricFamily, "notifications_delivered", "Notifications that the receiver took"),
    ("refused", GaugeMetricFamily, "notifications_refused", "Notifications set aside until someone acts"),
)


class DeliveryCollector(Collector):
    def __init__(self, receivers: ReceiverStates, assignment: Assignment) -> None:
        self._receivers, self._assignment = receivers, assignment

    def describe(self) -> Iterator[Metric]:
        return iter(())

    def collect(self) -> Iterator[Metric]:
        try:
            statuses = self._receivers.statuses() if self._assignment.exports_fleet_metrics else []
        except StoreUnavailable:
            return
        for field, kind, name, help in _FAMILIES if statuses else ():
            family = kind(f"gridvigil_{name}", help, labels=["destination"])
            for status in statuses:
                if (value := getattr(status, field)) is not None:
                    family.add_metric([status.name], value)
            yield family
