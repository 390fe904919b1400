"""Which of an asset's changes, released together, make up one notification."""

from collections.abc import Sequence

from gridvigil.streams.alerts.alert import Alert


def notified(released: Sequence[Alert]) -> list[Alert]:
    """The alerts that notify, and the joined rules that fired with them. Empty if none notifies."""
    times = {alert.time for alert in released if alert.notify and alert.state == "firing"}
    return [alert for alert in released if alert.notify or (alert.joins and alert.time in times)]
