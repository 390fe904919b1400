"""Which of an asset's changes reach a person together."""

from collections.abc import Sequence

from msgspec.structs import replace

from gridvigil.streams.alerts.alert import Alert, digest
from gridvigil.streams.alerts.finding import RANK


def as_one_notification(changes: Sequence[Alert]) -> list[Alert]:
    """Names the changes of one moment by the news in them, so that other news never gets the same id.

    Which changes from history notify depends on where the load paused. Only their severity enters the id.
    """
    told = [alert for alert in changes if alert.notify]
    rank = max((RANK[alert.severity] for alert in told if alert.state == "firing"), default=0)
    news = [alert for alert in changes if alert.state == "firing"] if rank else told
    notification = digest(str(rank), *sorted(alert.id for alert in news))
    return [replace(alert, notification=notification) if alert.notify else alert for alert in changes]


def by_notification(released: Sequence[Alert]) -> list[list[Alert]]:
    """The changes in order, in runs that each hold at most one notification."""
    runs: list[list[Alert]] = [[]]
    current = None
    for alert in released:
        if alert.notification and current not in (None, alert.notification):
            before, joined = runs[-1], list[Alert]()
            while not before[-1].notification and before[-1].time == alert.time:
                joined.insert(0, before.pop())
            runs.append(joined)
        current = alert.notification or current
        runs[-1].append(alert)
    return runs
