"""The fleet's alert changes in the order in which people could first see them.

An alert's own times are those of its evidence. A sample of last week that is entered today is today's news.
"""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence

import msgspec

from gridvigil.streams.alerts.alert import Alert, Change
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.events.fields.quantities import microseconds_after, seconds


class JournalEntry(msgspec.Struct, frozen=True, array_like=True):
    """The order of these fields is part of the stored format."""

    time_s: float
    change: Change
    # The id of the rule's change. An operator's entry has the id of the change that it answers.
    alert: str
    episode: str
    asset: str
    site: str | None
    rule: str
    subject: str
    severity: Severity
    # Null if it woke nobody.
    notification: str | None = None

    @classmethod
    def of(
        cls, alert: Alert, change: Change, time_s: float, notification: str | None = None
    ) -> "JournalEntry":
        about = alert.asset, alert.site, alert.rule, alert.subject, alert.severity
        return cls(time_s, change, alert.id, alert.episode, *about, notification)


journal_entry_from: Callable[[bytes | str], JournalEntry] = msgspec.json.Decoder(JournalEntry).decode


def entries_for_changes(
    released: Sequence[Alert], firing_ids: Container[str], old_before_s: float, now_s: float
) -> Iterator[JournalEntry]:
    """Of loaded history, only how it stands now is news, and each alert of it counts as raised."""
    unseen = set()
    for place, alert in enumerate(released):
        is_unseen_end = alert.state == "resolved" and alert.episode in unseen
        is_recent = seconds(alert.time) >= old_before_s and not is_unseen_end
        if alert.notify or alert.id in firing_ids or is_recent:
            is_first = alert.episode in unseen and alert.state == "firing"
            unseen.discard(alert.episode)
            # A microsecond apart, so that they keep their order.
            time_s = microseconds_after(now_s, place)
            yield JournalEntry.of(alert, "raised" if is_first else alert.change, time_s, alert.notification)
        elif alert.change == "raised":
            unseen.add(alert.episode)


def entries_for_answers(before: Mapping[str, Alert], after: Mapping[str, Alert]) -> Iterator[JournalEntry]:
    """Both are an asset's firing alerts. An entry has its command's time, so a replay only repeats it."""
    for key, alert in after.items():
        for change in ("acknowledged", "shelved", "closed"):
            if (mark := getattr(alert, change)) and mark != getattr(before.get(key), change, None):
                yield JournalEntry.of(alert, change, seconds(mark.time))
