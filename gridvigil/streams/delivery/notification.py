"""Which of an asset's changes, released together, make up one notification."""

from collections.abc import Sequence

from gridvigil.streams.alerts.alert import Alert


def notified(released: Sequence[Alert]) -> list[Alert]:
    """The alerts that notify, and the joined rules that fired with them. Empty if none notifies."""
    times = {alert.time for alert in released if alert.notify and alert.state == "firing"}
    return [alert for alert in released if alert.notify or (alert.joins and alert.time in times)]


def alarm_in(released: Sequence[Alert]) -> str | None:
    """The notification's id, if it is of a warning or worse that is firing."""
    alarms = (each for each in released if each.notify and each.state == "firing" and each.severity != "info")
    return next((each.notification or each.id for each in alarms), None)
